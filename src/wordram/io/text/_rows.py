"""Tokenized rows of a text, with the checks that name a bad line."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from wordram._native import I32, I64, U8
from wordram._runtime import Runner, offsets_of
from wordram.io._source import LONGEST_LINE
from wordram.io.text import _tokenizer as tokenizer
from wordram.io.text._text import NotUtf8, Text
from wordram.io.text._tokenizer import Number

_Result = TypeVar("_Result")
Fields = I64

CHUNK_BYTES = 1 << 19
_COUNT = re.compile(r"[0-9]{1,19}(\.0*)?")


class Syntax(NamedTuple):
    separator: str = ""  # empty for runs of blanks
    comment_letter: str = ""
    comments: bool = True


class Line(NamedTuple):
    start: int
    end: int
    fields: list[str]

    @property
    def filled(self) -> list[str]:
        return [field for field in self.fields if field]


class Rows:
    """Row i starts at positions[i], and has the fields firsts[i] to firsts[i] + lengths[i]."""

    def __init__(self, text: Text, start: int, stop: int, syntax: Syntax) -> None:
        if stop - start > LONGEST_LINE + CHUNK_BYTES:
            raise text.error(stop - 1, f"a line longer than {LONGEST_LINE >> 20} MB")
        self.text, self.start, self.stop = text, start, stop
        separator, comment_letter = (ord(character or "\0") for character in syntax[:2])
        self._spans, firsts, self.positions, bad_quote = tokenizer.split(
            text.data, start, stop, separator, comment_letter, syntax.comments
        )
        if bad_quote >= 0:
            raise text.error(bad_quote, "a quoted field must be closed, just before a separator")
        self.firsts, self.lengths = firsts[:-1], np.diff(firsts)

    def keep(self, wanted: NDArray[np.bool_]) -> None:
        if not wanted.all():
            self.firsts, self.lengths = self.firsts[wanted], self.lengths[wanted]
            self.positions = self.positions[wanted]

    def drop_blank(self) -> None:
        """Drop the rows that have no fields, or only empty ones."""
        self.keep(self.lengths > 0)
        if self.is_empty(self.firsts).any():
            filled = offsets_of(~self.is_empty(np.arange(len(self._spans))))
            self.keep(filled[self.firsts + self.lengths] > filled[self.firsts])

    def drop_empty_ends(self) -> None:
        """Shorten rows by the empty cells that a spreadsheet pads them with."""
        filled = ~self.is_empty(np.arange(len(self._spans)))
        ends = np.r_[0, np.maximum.accumulate(filled * np.arange(1, len(filled) + 1))]
        self.lengths = np.maximum(ends[self.firsts + self.lengths] - self.firsts, 0)

    def reject_rows(self, bad: NDArray[np.bool_], problem: str) -> None:
        if bad.any():
            raise self.text.error(int(self.positions[bad.argmax()]), problem)

    def position(self, field: int) -> int:
        return int(self._spans[field, 0])

    def reject_fields(self, fields: Fields, bad: NDArray[np.bool_], problem: str) -> None:
        if bad.any():
            raise self.text.error(self.position(fields[bad.argmax()]), problem)

    def columns(self, *columns: int) -> Fields:
        """These fields of every row, row by row. The rows must be long enough."""
        return np.stack([self.firsts + column for column in columns], axis=1).ravel()

    def filled_from(self, column: int) -> tuple[Fields, I64]:
        """The fields from this column on that are not empty, and how many each row has."""
        offsets = offsets_of(np.maximum(self.lengths - column, 0))
        fields = np.repeat(self.firsts + column - offsets[:-1], np.diff(offsets)) + np.arange(offsets[-1])
        filled = ~self.is_empty(fields)
        return fields[filled], np.diff(offsets_of(filled)[offsets])

    def is_empty(self, fields: Fields) -> NDArray[np.bool_]:
        return tokenizer.are_empty(self.text.data, self._spans, fields)

    def is_letter(self, fields: Fields, letters: bytes) -> NDArray[np.bool_]:
        begins, ends = self._spans[fields].T
        initials = np.frombuffer(self.text.data, np.uint8)[begins]
        return np.asarray(np.isin(initials, list(letters)) & (ends - begins == 1))

    def numbers(self, fields: Fields) -> tuple[U8, I64]:
        """Each field's `Number` kind, and its value where it is whole."""
        return tokenizer.read_numbers(self.text.data, self._spans, fields)

    def from_one(self, fields: Fields, count: int, name: str = "vertex") -> NDArray[Any]:
        """Read things numbered 1 to `count`, and number them from 0: as int32 if they all fit."""
        kinds, values = self.numbers(fields)
        bad = ((kinds != Number.SIGNED) & (kinds != Number.PADDED)) | (values < 1) | (values > count)
        self.reject_fields(fields, bad, f"a {name} must be a whole number from 1 to {count:,}")
        return (values - 1).astype(np.int32 if count < 2**31 else np.int64, copy=False)

    def names(self, fields: Fields, numbers: dict[Any, int]) -> I32:
        """Number the fields' texts through the dictionary."""
        with self._decoding():
            return tokenizer.number_names(self.text.data, self._spans, fields, numbers)

    def strings(self, row: int) -> list[str]:
        spans = self._spans[self.firsts[row] : self.firsts[row] + self.lengths[row]]
        with self._decoding():
            return [tokenizer.read_text(self.text.data, begin, end) for begin, end in spans.tolist()]

    @contextmanager
    def _decoding(self) -> Iterator[None]:
        try:
            yield
        except UnicodeDecodeError as error:
            position = self.text.data.find(error.object, self.positions[0])
            raise NotUtf8(*self.text.error(position, "not UTF-8").args) from None


def map_rows(
    text: Text, start: int, syntax: Syntax, read: Callable[[Rows], _Result], runner: Runner
) -> list[_Result]:
    """Read the text from `start` on, a chunk of whole lines at a time. The first bad line is reported."""
    cuts = [start]
    while cuts[-1] < len(text.data):
        cuts.append(text.line_end(cuts[-1] + CHUNK_BYTES))
    return runner.run(lambda begin, end: read(Rows(text, begin, end, syntax)), cuts, report=True)


def leading_lines(text: Text, syntax: Syntax, start: int = 0) -> Iterator[Line]:
    """The rows that are not blank, one by one: for headers, not for bodies."""
    while start < len(text.data):
        stop = text.line_end(start + 1024)
        rows = Rows(text, start, stop, syntax)
        rows.drop_blank()
        for row, position in enumerate(rows.positions.tolist()):
            yield Line(text.data.rfind(b"\n", 0, position) + 1, text.line_end(position), rows.strings(row))
        start = stop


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
