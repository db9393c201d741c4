"""Arrow's columns, from any library, as NumPy arrays over their own buffers."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._data.door.arrow_kernel import Chunk, Field, buffer_of, import_chunks
from wordram._data.numbering import StringNumbering
from wordram._data.string_table import StringTable
from wordram._native import I32, I64
from wordram._runtime import Runner, costs, even_cuts, offsets_of

_NUMBERS = dict(zip("cCsSiIlLefg", "i1 u1 i2 u2 i4 u4 i8 u8 f2 f4 f8".split(), strict=True))  # noqa: SIM905
_STRINGS = ("u", "U", "vu")
_OFFSETS = {"u": np.int32, "U": np.int64, "+l": np.int32, "+L": np.int64}


class ArrowColumn(NamedTuple):
    field: Field
    chunks: list[Chunk]
    native: Callable[[], Any] | None  # gives the library's own column, for a type that is not read here
    outer_nulls: NDArray[np.bool_] | None = None  # of the struct that it is a member of

    @staticmethod
    def of(data: Any) -> "ArrowColumn":
        return ArrowColumn(*import_chunks(data), lambda: data)

    @property
    def length(self) -> int:
        return sum(chunk.length for chunk in self.chunks)

    @property
    def is_struct(self) -> bool:
        return self.field.format == "+s"

    @property
    def is_list(self) -> bool:
        return self.field.format.startswith(("+l", "+L", "+w:"))

    def _starts(self) -> I64:
        """The first row of each chunk, and then the length."""
        return offsets_of(np.array([chunk.length for chunk in self.chunks], np.int64))

    def head(self, rows: int) -> "ArrowColumn":
        chunks = [
            _sliced(chunk, 0, min(chunk.length, rows - start))
            for chunk, start in zip(self.chunks, self._starts().tolist(), strict=False)
            if start < rows
        ]
        return ArrowColumn(
            self.field,
            chunks,
            self.native and partial(_first_rows, self.native, rows),
            None if self.outer_nulls is None else self.outer_nulls[:rows],
        )

    def member(self, position: int, native: Callable[[], Any] | None) -> "ArrowColumn":
        """One column of a struct."""
        chunks = [_sliced(each.children[position], each.offset, each.length) for each in self.chunks]
        return ArrowColumn(self.field.children[position], chunks, native, self.nulls())

    def nulls(self) -> NDArray[np.bool_] | None:
        if self.field.format == "n":
            return np.ones(self.length, bool)
        if not any(chunk.null_count and chunk.buffers[0] for chunk in self.chunks):
            return self.outer_nulls
        nulls = ~np.concatenate([_bits(chunk, 0) for chunk in self.chunks])
        return nulls if self.outer_nulls is None else nulls | self.outer_nulls

    def numbers(self) -> NDArray[Any]:
        """The values of a numeric or Boolean column, or the indices of a dictionary column."""
        if self.field.format == "b":
            return np.concatenate([np.empty(0, bool), *(_bits(chunk, 1) for chunk in self.chunks)])
        dtype = _NUMBERS.get(self.field.format, "i1")
        if self.field.format == "n":
            return np.zeros(self.length, dtype)
        parts = [_entries(chunk, dtype) for chunk in self.chunks]
        return parts[0] if len(parts) == 1 else np.concatenate([np.empty(0, dtype), *parts])

    def codes(self, strings: StringNumbering, runner: Runner) -> I32:
        """The codes of a column of strings."""
        codes = np.empty(self.length, np.int32)
        starts = self._starts()

        def number(start: int, stop: int) -> None:
            for index in range(starts.searchsorted(start, "right") - 1, starts.searchsorted(stop)):
                first, last = max(start, int(starts[index])), min(stop, int(starts[index + 1]))
                part = _sliced(self.chunks[index], first - int(starts[index]), last - first)
                strings.add(partial(self._number, part, codes[first:last]), codes[first:last])

        runner.run(number, even_cuts(len(codes), costs.HASH))
        strings.settle(runner)
        return codes

    def _number(self, chunk: Chunk, codes: I32, table: StringTable) -> None:
        if self.field.format == "vu":
            views = buffer_of(chunk, 1, np.uint32, 4 * (chunk.offset + chunk.length)).reshape(-1, 4)
            sizes = buffer_of(chunk, len(chunk.buffers) - 1, np.int64, len(chunk.buffers) - 3)
            table.number_views(np.array(chunk.buffers[2:-1], np.uint64), sizes, views[chunk.offset :], codes)
        else:
            offsets = _entries(chunk, _OFFSETS[self.field.format], extra=1)
            data = buffer_of(chunk, 2, np.uint8, max(int(offsets[-1]), 0))
            table.number_spans(data, offsets[:-1], offsets[1:], codes)

    def dictionaries(self) -> Iterator[tuple["ArrowColumn", "ArrowColumn"]]:
        """The indices and the dictionary of each run of chunks that share one."""
        assert self.field.dictionary is not None
        runs: list[list[Any]] = []
        for chunk in self.chunks:
            if not runs or _storage(runs[-1][0].dictionary) != _storage(chunk.dictionary):
                runs.append([])
            runs[-1].append(chunk)
        for run in runs:
            yield (
                ArrowColumn(self.field._replace(dictionary=None), run, None),
                ArrowColumn(self.field.dictionary, [run[0].dictionary], None),
            )

    def flattened(self) -> tuple[I64, "ArrowColumn"]:
        """The offsets and the elements of a column of lists. A null list may have elements too."""
        lengths, elements = [np.empty(0, np.int64)], []
        for chunk in self.chunks:
            if self.field.format in _OFFSETS:
                offsets = _entries(chunk, _OFFSETS[self.field.format], extra=1)
            else:
                offsets = int(self.field.format[3:]) * (chunk.offset + np.arange(chunk.length + 1))
            lengths.append(np.diff(offsets))
            if (
                lengths[-1].min(initial=0) < 0
                or not 0 <= offsets[0] <= offsets[-1] <= chunk.children[0].length
            ):
                raise ValueError("the offsets of a column of lists are damaged")
            elements.append(_sliced(chunk.children[0], int(offsets[0]), int(offsets[-1] - offsets[0])))
        return offsets_of(np.concatenate(lengths)), ArrowColumn(self.field.children[0], elements, None)

    def objects(self, name: str) -> NDArray[Any]:
        """The values as the library itself gives them to Python."""
        native = self.native and self.native()
        if self.field.format.startswith("t") and hasattr(native, "__array__"):
            return np.asarray(native)
        convert = getattr(native, "to_pylist", None) or getattr(native, "to_list", None)
        if convert is None:
            raise TypeError(
                f"{name} has the Arrow type {self.field.format!r}; cast it to integers or strings"
            )
        return np.fromiter(convert(), object, self.length)


def holds_strings(field: Field) -> bool:
    return field.format in _STRINGS


def is_readable(field: Field) -> bool:
    """Whether its values are read here, and not by the library."""
    if field.dictionary is not None:
        return field.format in _NUMBERS and is_readable(field.dictionary)
    return field.format in (*_NUMBERS, *_STRINGS, "b", "n")


def _first_rows(native: Callable[[], Any], rows: int) -> Any:
    return native()[:rows]


def _sliced(chunk: Chunk, start: int, length: int) -> Chunk:
    return chunk._replace(offset=chunk.offset + start, length=length)


def _storage(chunk: Any) -> tuple[Any, ...]:
    return chunk.buffers, chunk.offset, chunk.length, chunk.dictionary


def _entries(chunk: Chunk, dtype: Any, extra: int = 0) -> NDArray[Any]:
    if not chunk.length:  # Its buffers may then be absent.
        return np.zeros(extra, dtype)
    return buffer_of(chunk, 1, dtype, chunk.offset + chunk.length + extra)[chunk.offset :]


def _bits(chunk: Chunk, buffer: int) -> NDArray[np.bool_]:
    if not chunk.buffers[buffer]:
        return np.ones(chunk.length, bool)
    skipped, bit = divmod(chunk.offset, 8)
    packed = buffer_of(chunk, buffer, np.uint8, -(-(chunk.offset + chunk.length) // 8))[skipped:]
    return np.unpackbits(packed, bitorder="little")[bit : bit + chunk.length].view(bool)
