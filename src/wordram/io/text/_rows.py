"""Tokenized rows of a text, with the checks that name a bad line."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from wordram._data.numbering import all_strings
from wordram._data.string_table import StringTable
from wordram._native import I32, I64, U8
from wordram._runtime import Runner, offsets_of, require_memory
from wordram.io.text import _tokenizer as tokenizer
from wordram.io.text._text import Text
from wordram.io.text._tokenizer import Comments, Number, Quotes

_Result = TypeVar("_Result")
Fields = I64

CHUNK_BYTES = 1 << 19
_BUILD_FACTOR = 4  # the memory that building takes, for each byte that has been read
_BYTES_COMPARED_AT_ONCE = 256  # for all rows; the few that match so far are then compared whole
_COUNT = re.compile(r"[0-9]{1,19}(\.0*)?")
# Decimal commas, Fortran's exponents, what is not finite, and truth values.
_ODD_NUMBER = re.compile(
    r"[+-]?(?:(\d+(?:[.,]\d*)?|[.,]\d+)(?:[de][+-]?\d+)?|inf|infinity|nan)", re.IGNORECASE | re.ASCII
)


class Syntax(NamedTuple):
    separator: str = ""  # empty for runs of blanks
    comment_letter: str = ""
    comments: Comments = Comments.AFTER_FIELDS
    quotes: Quotes = Quotes.AS_IN_CSV


class Line(NamedTuple):
    start: int
    end: int
    fields: list[str]

    @property
    def filled(self) -> list[str]:
        return [field for field in self.fields if field]


class Rows:
    """Row i starts at positions[i], and has the fields firsts[i] to firsts[i] + lengths[i]."""

    _every_field: Fields | None = None  # whose spans need no gathering

    def __init__(self, text: Text, start: int, stop: int, syntax: Syntax) -> None:
        self.text, self.start, self.stop, self.syntax = text, start, stop, syntax
        separator, comment_letter = (ord(character or "\0") for character in syntax[:2])
        self._spans, firsts, self.positions, bad_quote = tokenizer.split(
            text.data, start, stop, separator, comment_letter, syntax.comments, syntax.quotes
        )
        if bad_quote >= 0:
            raise text.error(
                bad_quote,
                "a quoted field must be closed, just before a separator, unless you pass quotes=False",
            )
        self.firsts, self.lengths = firsts[:-1], firsts[1:] - firsts[:-1]

    def keep(self, wanted: NDArray[np.bool_]) -> None:
        if not wanted.all():
            self.firsts, self.lengths = self.firsts[wanted], self.lengths[wanted]
            self.positions = self.positions[wanted]

    @cached_property
    def _are_filled(self) -> NDArray[np.bool_] | None:
        """Whether each field has any text, or None if all have."""
        filled = self._spans[:, 0] != self._spans[:, 1]
        return None if filled.all() else filled

    def drop_blank(self) -> None:
        """Drop the rows that have no fields, or only empty ones."""
        self.keep(self.lengths > 0)
        if self._are_filled is not None:
            filled = offsets_of(self._are_filled)
            self.keep(filled[self.firsts + self.lengths] > filled[self.firsts])

    def drop_empty_ends(self) -> None:
        """Shorten rows by the empty cells that a spreadsheet pads them with."""
        if (filled := self._are_filled) is not None:
            ends = np.r_[0, np.maximum.accumulate(filled * np.arange(1, len(filled) + 1))]
            self.lengths = np.maximum(ends[self.firsts + self.lengths] - self.firsts, 0)

    def drop_lines(self, line: bytes) -> None:
        """Drop the rows that are just this line, with its line feed."""
        data = np.frombuffer(self.text.data, np.uint8)
        rows = np.flatnonzero(data.take(self.positions) == line[0])
        for place in range(1, min(len(line), _BYTES_COMPARED_AT_ONCE)):
            if not len(rows):
                return
            rows = rows[data.take(self.positions[rows] + place) == line[place]]
        rows = rows[[self.text.data.startswith(line, position) for position in self.positions[rows].tolist()]]
        wanted = np.ones(len(self.positions), bool)
        wanted[rows] = False
        self.keep(wanted)

    def reject_rows(self, bad: NDArray[np.bool_], problem: str) -> None:
        if bad.any():
            raise self.text.error(int(self.positions[bad.argmax()]), problem)

    def find_comment(self, pattern: re.Pattern[bytes], start: int = 0) -> int | None:
        """Where a pattern that needs a # or a % first matches, from `start` on. Most chunks have neither."""
        data, start = self.text.data, max(start, self.start)
        has_sign = data.find(b"#", start, self.stop) >= 0 or data.find(b"%", start, self.stop) >= 0
        found = pattern.search(data, start, self.stop) if has_sign else None
        return None if found is None else found.start()

    def line_numbers(self) -> I64:
        chunk = np.frombuffer(self.text.data, np.uint8)[self.start : self.stop]
        ends = np.flatnonzero((chunk == ord("\n")) | (chunk == ord("\r")))
        return self.text.line_number(self.start) + ends.searchsorted(self.positions - self.start)

    def position(self, field: int) -> int:
        return int(self._spans[field, 0])

    def reject_fields(self, fields: Fields, bad: NDArray[np.bool_], problem: str) -> None:
        if bad.any():
            raise self.text.error(self.position(fields[bad.argmax()]), problem)

    def columns(self, *columns: int) -> Fields:
        """These fields of every row, row by row. The rows must be long enough."""
        if len(columns) * len(self.firsts) == len(self._spans) and columns == tuple(range(len(columns))):
            self._every_field = np.arange(len(self._spans))
            return self._every_field
        fields = np.empty(len(columns) * len(self.firsts), np.int64)
        for place, column in enumerate(columns):
            np.add(self.firsts, column, out=fields[place :: len(columns)])
        return fields

    def filled_from(self, column: int) -> tuple[Fields, I64]:
        """The fields from this column on that are not empty, and how many each row has."""
        offsets = offsets_of(np.maximum(self.lengths - column, 0))
        fields = np.repeat(self.firsts + column - offsets[:-1], np.diff(offsets)) + np.arange(offsets[-1])
        if self._are_filled is None:
            return fields, np.diff(offsets)
        filled = self._are_filled[fields]
        return fields[filled], np.diff(offsets_of(filled)[offsets])

    def is_empty(self, fields: Fields) -> NDArray[np.bool_]:
        return np.zeros(len(fields), bool) if self._are_filled is None else ~self._are_filled[fields]

    def is_letter(self, fields: Fields, letters: bytes) -> NDArray[np.bool_]:
        begins, ends = self.spans(fields).T
        initials = np.frombuffer(self.text.data, np.uint8)[begins]
        return np.asarray(np.isin(initials, list(letters)) & (ends - begins == 1))

    def trim(self, fields: Fields, mark: bytes) -> None:
        """Take this mark off the end of the fields that have it."""
        begins, ends = self.spans(fields).T
        self._spans[fields, 1] -= (np.frombuffer(self.text.data, np.uint8)[ends - 1] == mark[0]) & (
            ends > begins + 1
        )

    def spans(self, fields: Fields) -> I32:
        if fields is self._every_field:
            return self._spans
        return self._spans.view(np.int64).take(fields).view(np.int32).reshape(-1, 2)

    def meant(self, spans: I32) -> tuple[Any, I32]:
        """Bytes in which these fields are free of escapes, and their spans there."""
        has_quotes = self.syntax.quotes and self.text.data.find(b'"', self.start, self.stop) >= 0
        return tokenizer.unescaped(self.text.data, spans) if has_quotes else (self.text.data, spans)

    def texts(self, fields: Fields) -> list[str]:
        """To look at, not to keep: the encoding is guessed for each."""
        return tokenizer.read_texts(*self.meant(self.spans(fields)))

    def numbers(self, fields: Fields) -> tuple[U8, I64]:
        """Each field's `Number` kind, and its value where it is whole."""
        return tokenizer.read_numbers(self.text.data, self.spans(fields))

    def from_one(self, fields: Fields, count: int, name: str = "vertex") -> NDArray[Any]:
        """Read things numbered 1 to `count`, and number them from 0: as int32 if they all fit."""
        kinds, values = self.numbers(fields)
        bad = ((kinds != Number.SIGNED) & (kinds != Number.PADDED)) | (values < 1) | (values > count)
        self.reject_fields(fields, bad, f"a {name} must be a whole number from 1 to {count:,}")
        return (values - 1).astype(np.int32 if count < 2**31 else np.int64, copy=False)

    def are_nonzero(self, fields: Fields, words: dict[str, bool | None]) -> NDArray[np.bool_]:
        """Read a matrix's entries. `words` has the value of some lower-case words, or None to refuse one."""
        kinds, values = self.numbers(fields)
        nonzero = (kinds == Number.OTHER) | (values != 0)
        if len(odd := fields[kinds == Number.TEXT]):
            table, codes = StringTable(), np.empty(len(odd), np.int32)
            data, spans = self.meant(self.spans(odd))
            table.number_spans(data, spans[:, 0], spans[:, 1], codes)
            spellings = all_strings(table, b"latin-1")
            truths = [words.get(spelling.lower(), _is_nonzero(spelling)) for spelling in spellings]
            self.reject_fields(
                odd, np.array([each is None for each in truths])[codes], "an entry's value must be a number"
            )
            nonzero[kinds == Number.TEXT] = np.array(truths, bool)[codes]
        return np.asarray(nonzero)


def _is_nonzero(spelling: str) -> bool | None:
    number = _ODD_NUMBER.fullmatch(spelling)
    return None if number is None else (number[1] or "1").strip("0.,") != ""


def map_rows(
    text: Text, start: int, syntax: Syntax, read: Callable[[Rows], _Result], runner: Runner
) -> list[_Result]:
    """Read the text from `start` in its head on, a chunk of whole lines at a time.

    The first bad line is reported. Results are arrays, or tuples that hold arrays.
    """

    def read_chunk(block: Text, begin: int, end: int) -> _Result:
        return read(Rows(block, begin, end, syntax))

    results: list[_Result] = []
    held = 0
    with runner.gauge() as show:
        for block in text.blocks():
            cuts, start = [start], 0
            while cuts[-1] < len(block.data):
                cuts.append(block.line_end(cuts[-1] + CHUNK_BYTES))
            new = runner.quiet().run(partial(read_chunk, block), cuts)
            results += new
            held += _bytes_of(tuple(new))
            what = f"the data of {text.name}, even before line {block.first_line:,},"
            require_memory(_BUILD_FACTOR * held, what, "wordram.dask works on larger data")
            show(text.reading.share())
    return results


def _bytes_of(result: Any) -> int:
    if isinstance(result, np.ndarray):
        return result.nbytes
    return sum(map(_bytes_of, result)) if isinstance(result, tuple) else 0


def leading_lines(text: Text, syntax: Syntax, start: int = 0) -> Iterator[Line]:
    """The rows of the head that are not blank, one by one: for samples, not for bodies."""
    size = 1024
    while start < len(text.data):
        stop = text.line_end(start + size)
        rows = Rows(text, start, stop, syntax)
        rows.drop_blank()
        cells = rows.texts(np.arange(rows.firsts[-1] + rows.lengths[-1])) if len(rows.firsts) else []
        for position, first, length in zip(
            rows.positions.tolist(), rows.firsts.tolist(), rows.lengths.tolist(), strict=True
        ):
            yield Line(
                text.data.rfind(b"\n", 0, position) + 1,
                text.line_end(position),
                cells[first : first + length],
            )
        start, size = stop, min(2 * size, 8192)


def header_line(text: Text, syntax: Syntax, if_missing: str) -> Line:
    line = next(leading_lines(text, syntax), None)
    if line is None:
        raise ValueError(f"{text.name}: {if_missing}")
    return line


def declared_counts(text: Text, line: Line, fields: list[str], expected: str, count: int) -> list[int]:
    """Read a header's counts."""
    if len(fields) != count or not all(map(_COUNT.fullmatch, fields)):
        raise text.error(line.start, f"expected {expected}")
    return [int(field.partition(".")[0]) for field in fields]


def joined(parts: list[NDArray[Any]], dtype: type) -> NDArray[Any]:
    return np.concatenate([np.empty(0, dtype), *parts])
