"""Whatever holds pairs: an array, rows of tuples, two columns, or a table that has them among its columns."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data.door import headers
from wordram._data.door.arrow import ArrowColumn
from wordram._data.door.columns import ColumnReader, drop_advice, either, missing_error, plain_array
from wordram._data.door.ends import Choice, checked_pair, choose_ends
from wordram._data.door.foreign import is_array
from wordram._data.door.frames import Frame, as_frame, frame_of_columns, frame_of_rows, is_positions
from wordram._data.door.headers import Ends, Subject
from wordram._data.door.label_types import doubt_mixed_columns
from wordram._data.door.samples import Cells, sample_rows
from wordram._data.doubts import doubt
from wordram._data.label_objects import are_missing, flatten_pairs, labels_from_objects
from wordram._data.labels import Labels, as_labels, join_labels
from wordram._data.numbering import Coded, spelled_out
from wordram._runtime import ONE_THREAD, Runner

Sides: TypeAlias = tuple[Labels | Coded, Labels | Coded]


class PairReading(NamedTuple):
    """One call's way to read pairs. The calls that it names are those that its messages advise."""

    name: str
    subject: Subject | None  # None if there must be just two columns
    call: str = ""  # that takes columns= and drop_missing=
    matrix_call: str = ""
    columns: Any = None
    drop_missing: bool = False
    fractions: bool = False
    runner: Runner = ONE_THREAD
    note_dropped: Callable[[NDArray[np.bool_]], object] | None = None  # is told which rows, if any are

    def interleaved(self, data: Any) -> Labels | Coded:
        """Both labels of each pair in turn, where the two are the same kind of thing."""
        pairs = self._read(data)
        if isinstance(pairs, np.ndarray):
            return pairs
        first, second = pairs
        if isinstance(first, Coded) and isinstance(second, Coded):
            return Coded(_alternating(first.codes, second.codes), first.dictionary, is_scratch=True)
        doubt_mixed_columns(first, second)
        first, second = spelled_out(first), spelled_out(second)
        if first.dtype != second.dtype:
            first, second = np.split(join_labels([first, second]), 2)
        return _alternating(first, second)

    def sides(self, data: Any) -> Sides:
        pairs = self._read(data)
        if isinstance(pairs, np.ndarray):
            return as_labels(pairs[0::2], self.name), as_labels(pairs[1::2], self.name)
        return pairs

    def _read(self, data: Any) -> Labels | Sides:
        table = None if type(data) is list else as_frame(data)
        if isinstance(table, Frame):
            return self._of_frame(table)
        if isinstance(table, ArrowColumn):
            return self._of_rows(table.objects(self.name).tolist())
        if isinstance(data, dict) and self.subject:
            return self._of_frame(self._dictionary_frame(data))
        if is_array(data):
            return self._of_array(*plain_array(data))
        if isinstance(data, str | bytes | dict) or not isinstance(data, Iterable):
            raise TypeError(
                f"{self.name} must be an (m, 2) array or an iterable of pairs, not {type(data).__name__}"
            )
        return self._of_rows(data)

    def _of_array(self, array: NDArray[Any], masked: NDArray[np.bool_] | None) -> Labels | Sides:
        if array.shape == (0,):
            return np.empty(0, np.int64)
        if array.ndim == 1 and array.dtype == object and masked is None:
            return self._of_rows(array.tolist())
        if array.shape[1:] == (2,) and array.dtype.kind in "iu" and masked is None and self.columns is None:
            return as_labels(array.reshape(-1), self.name)
        if array.ndim != 2 or not (
            array.shape[1] == 2 or self.columns is not None or self._is_weighted(array)
        ):
            raise self._shape_error(array.shape)
        columns = array.T if masked is None else np.ma.MaskedArray(array, masked).T
        return self._of_frame(frame_of_columns(None, list(columns)))

    def _is_weighted(self, array: NDArray[Any]) -> bool:
        """Three columns of whole numbers could as well be a matrix, triangles or two long columns."""
        if self.subject is None or array.shape[1] != 3 or array.dtype.kind not in "fO":
            return False
        if array.dtype == object:
            return not len(array) or _has_attribute(array[0].tolist())
        is_whole = (array == np.trunc(array)) | np.isnan(array)
        return bool(is_whole[:, :2].all() and not is_whole.all())

    def _shape_error(self, shape: tuple[int, ...]) -> ValueError:
        advice = ""
        if self.call and len(shape) == 2 and shape[1] > 2:
            advice = f"; {self.call}(data, columns=(0, 1)) reads the first two of each row"
            is_graph = self.call.endswith("Graph")
            if shape[0] == 2 and is_graph:
                advice += f", and {self.call}.from_arrays(sources, targets) reads two rows as the ends"
            elif shape[0] == 2 and self.subject is not headers.MEMBERSHIPS:
                advice += f', and {self.call}({{"source": sources, "target": targets}}) reads two columns'
            elif self.matrix_call and (shape[0] == shape[1] or not is_graph):
                advice += f", and {self.matrix_call} reads a matrix"
        return ValueError(f"an array of {self.name} must have shape (m, 2), not {shape}{advice}")

    def _of_rows(self, data: Iterable[Any]) -> Labels | Sides:
        rows = iter(data)
        first: Any = next(rows, rows)
        if first is rows:
            return np.empty(0, np.int64)
        is_record = isinstance(first, Mapping) or (
            hasattr(first, "_fields") and self.subject is not headers.EDGES
        )
        is_row = (
            hasattr(first, "__len__") and hasattr(first, "__getitem__") and not isinstance(first, str | bytes)
        )
        if self.subject and is_row and (is_record or len(first) > 2 or self.columns is not None):
            return self._of_frame(self._rows_frame([first, *rows]))
        flat = tuple(flatten_pairs(data if type(data) is list else chain([first], rows), self.name))
        try:
            return labels_from_objects(flat, self.fractions)
        except ValueError:
            if not are_missing(list(flat)).any():
                raise
        return self._of_frame(frame_of_columns(None, [flat[0::2], flat[1::2]]))

    def _rows_frame(self, rows: Sequence[Any]) -> Frame:
        width = len(rows[0])
        if set(map(type, rows)) - {tuple, list, dict} or set(map(len, rows)) != {width}:
            for place, row in enumerate(rows):
                if isinstance(row, str | bytes) or not (
                    hasattr(row, "__getitem__") and hasattr(row, "__len__")
                ):
                    raise TypeError(f"{self.name} must be pairs, but item {place} is {row!r}")
                if len(row) != width and not isinstance(row, Mapping):
                    raise ValueError(
                        f"item {place} of {self.name} has {len(row)} members, and item 0 has {width}"
                    )
        is_plain = not (isinstance(rows[0], Mapping) or hasattr(rows[0], "_fields"))
        # Two long items may be two columns, unless they look like rows with attributes.
        are_rows = width <= 4 and all(type(row) in (tuple, list) and _has_attribute(row) for row in rows[:2])
        if len(rows) == 2 and is_plain and self.columns is None and not are_rows:
            raise self._shape_error((2, width))
        return frame_of_rows(rows)

    def _dictionary_frame(self, data: dict[Any, Any]) -> Frame:
        columns = list(data.values())
        is_table = all(
            isinstance(name, str) and hasattr(column, "__len__") and hasattr(column, "__getitem__")
            and not isinstance(column, str | bytes | Mapping)
            for name, column in data.items()
        )  # fmt: skip
        frame = frame_of_columns(list(data), columns)
        if is_table and len(columns) > 1 and len(set(map(len, columns))) == 1:
            names, cells = list(data), frame.sample(sample_rows(len(columns)))
            are_paired = self.subject is not None and self.subject.is_header(names)
            # Lists of neighbours name the keys, and have no repeats.
            are_lists = any(set(names) & set(each) for each in cells) and all(
                len(set(each)) == len(each) for each in cells
            )
            if self.columns is not None or are_paired or not are_lists:
                return frame
        raise TypeError(
            f"a dict of {self.name} must map names to columns of one length; for a dict of lists of "
            "neighbours or elements, pass ((key, x) for key, xs in data.items() for x in xs)"
        )

    def _of_frame(self, frame: Frame) -> Sides:
        ends, reader = self._ends(frame), ColumnReader(self.runner)
        titles = [f"{frame.title(end)} of {self.name}" for end in ends]
        first, second = map(reader.read, frame.take(ends), titles)
        if len(first.values) != len(second.values):
            lengths = f"{len(first.values):,} and {len(second.values):,}"
            raise ValueError(f"the two columns of {self.name} must have one length, not {lengths}")
        dropped = either(first.missing, second.missing)
        if dropped is not None and not self.drop_missing:
            row = int(dropped.argmax())
            title = titles[first.missing is None or not first.missing[row]]
            label = (
                "" if is_positions(frame.row_labels) else f" (index {frame.row_labels[[row]].tolist()[0]!r})"
            )
            raise missing_error(f"{title}, row {row}{label}", drop_advice(self.call))
        if dropped is not None and self.note_dropped:
            self.note_dropped(dropped)
        return (
            first.without(dropped).labels(titles[0], fractions=self.fractions),
            second.without(dropped).labels(titles[1], fractions=self.fractions),
        )

    def _ends(self, frame: Frame) -> Ends:
        if self.columns is not None:
            first, second = map(frame.position, checked_pair(self.columns))
            return checked_pair((first, second))
        if frame.width < 2 or (frame.width > 2 and self.subject is None):
            raise ValueError(f"a data frame of {self.name} must have two columns, not {frame.width}")
        if self.subject is None or (frame.width == 2 and not self.call and self.subject is not headers.ARCS):
            return 0, 1
        names = None if is_positions(frame.names) else list(map(str, frame.names or ()))
        choice = choose_ends(
            self.subject, names, frame.width, lambda: list(map(Cells, frame.sample(sample_rows(frame.width))))
        )
        if choice.layout == "matrix" or (frame.width > 2 and _has_equal_axes(frame)):
            advice = "columns= picks two" if self.call else "pass a BitMatrix"
            if self.matrix_call:
                advice = f"{self.matrix_call} reads that, and {advice}"
            raise ValueError(
                f"{self.name} must have two columns, not {frame.width} that look like a matrix; {advice}"
            )
        if choice.layout == "sif":
            choice = Choice((0, 2), "further columns are left unused" if frame.width > 3 else "")
        settle = (
            f"{self.call}(data, columns={choice.ends}) reads those" if self.call else "select two columns"
        )
        if choice.doubt:
            other = f", and columns={choice.other_ends} the others" if choice.other_ends and self.call else ""
            titles = " and ".join(map(frame.title, choice.ends))
            doubt(f"{titles} are read as {self.name}: {choice.doubt}; {settle}{other}")
        return (0, 1) if frame.width == 2 and not self.subject.is_ordered else choice.ends


def _has_equal_axes(frame: Frame) -> bool:
    labels = frame.row_labels
    return not is_positions(labels) and len(labels) == frame.width and set(labels) == set(frame.names or ())


def _has_attribute(row: Sequence[Any]) -> bool:
    return len(row) > 2 and type(row[-1]) is not type(row[0])


def _alternating(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    both = np.empty(2 * len(first), first.dtype)
    both[0::2], both[1::2] = first, second
    return both


def key_pairs(pairs: Any, *, fractions: bool) -> Labels:
    """The keys of pairs of sets, in turn."""
    return spelled_out(PairReading("key pairs", None, fractions=fractions).interleaved(pairs))
