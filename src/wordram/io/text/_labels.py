"""Reading fields as labels, in one pass: integers if every one is a whole number, and otherwise strings.

A chunk of plainly written integers is kept as numbers, and any other as codes of its spellings. Only at the
end, and only for the distinct labels, is it settled which they all become, and in which encoding.
"""

import re
from collections.abc import Sequence
from itertools import filterfalse, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._data.labels import Labels, as_labels, join_labels
from wordram._data.numbering import Coded, StringNumbering, all_strings, first_appearances, number_labels
from wordram._native import I32, I64, U8
from wordram._runtime import Runner
from wordram.io.text import _tokenizer as tokenizer
from wordram.io.text._findings import Findings
from wordram.io.text._rows import Fields, Rows, joined
from wordram.io.text._text import Text
from wordram.io.text._tokenizer import Number

_WHOLE = re.compile(r"[+-]?(0|[1-9][0-9]{0,18})(\.0*)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,' \xa0\u202f])[0-9]{3}(\1[0-9]{3})?")
_LABELS_PER_STRAY = 10
_SAMPLED_LABELS = 500
# Western text has accented letters one or two at a time, inside words. UTF-8 and other scripts do not.
_UNLIKE_CP1252 = re.compile(
    rb"[\x81-\x84\x86-\x89\x8b\x8d\x8f\x90\x95\x98\x9b\x9d\x9f]"
    rb"|[\x80-\xff](?:[\x80-\xbf]|[\x80-\xff]{2}|(?<![A-Za-z].)[\x80-\xff](?![A-Za-z]))"
)
_FIRST_TEXT = (
    "all labels are read as strings because one here is no plain integer; "
    "pass labels=str if that is right, or skip_rows= for a title"
)
_ROUNDED = (
    "a label looks like a long id that a spreadsheet has rounded, so different ids may have merged; "
    "export them as text, or pass labels=int or labels=str to take them as they are"
)


class Piece(NamedTuple):
    values: NDArray[Any]  # integers, or codes
    is_coded: bool = False


class LabelReader:
    """`label_type` is int, str, None to tell from the fields, or object to do so without a warning."""

    def __init__(self, text: Text, label_type: type | None) -> None:
        self._reading, self._type = text.reading, label_type
        self._strings, self._findings = StringNumbering(), Findings()

    def read(self, rows: Rows, fields: Fields) -> Piece:
        data, spans = rows.text.data, rows.spans(fields)
        if self._type is not str and (integers := tokenizer.plain_integers(data, spans)) is not None:
            return Piece(integers)
        if self._type is int:
            kinds, values = tokenizer.read_numbers(data, spans)
            rows.reject_fields(fields, kinds > Number.PADDED, "a label is not a whole number within 64 bits")
            return Piece(_integers(kinds, values))
        if self._type is not str:
            self._look("text", rows, spans, tokenizer.first_not_whole, _FIRST_TEXT)
            if data.find(b"+", rows.start, rows.stop) >= 0:
                self._look("rounded", rows, spans, tokenizer.first_rounded, _ROUNDED)
        if not _is_utf8(data[rows.start : rows.stop]):
            self._look("not UTF-8", rows, spans, _first_not_utf8, "not UTF-8")
        return self._coded(*rows.meant(spans))

    def _look(self, key: str, rows: Rows, spans: I32, search: Any, problem: str) -> None:
        if self._findings.wants(key, rows) and (field := search(rows.text.data, spans)) >= 0:
            self._findings.add(key, rows, int(spans[field, 0]), problem)

    def _coded(self, data: Any, spans: I32) -> Piece:
        codes = np.empty(len(spans), np.int32)
        self._strings.add(lambda table: table.number_spans(data, spans[:, 0], spans[:, 1], codes), codes)
        return Piece(codes, True)

    def finish(self, pieces: Sequence[Piece], runner: Runner) -> Labels | Coded:
        """The labels of all pieces. If they are strings, their dictionary is in order of first appearance."""
        runner, table = runner.quiet(), self._strings.table
        self._strings.settle(runner)
        if rounded := self._findings.first("rounded"):
            self._reading.doubts.append(rounded)
        if not len(table):
            return join_labels([piece.values for piece in pieces])
        first_text = self._findings.first("text")
        if self._type is not str and not first_text:
            integers = _integers(*tokenizer.read_numbers(*table.spans()))
            return join_labels([integers.take(values) if is_coded else values for values, is_coded in pieces])
        codes = [values if is_coded else self._spelled(values, runner) for values, is_coded in pieces]
        ids, used = first_appearances(joined(codes, np.int32), len(table), in_place=True)
        names = table.take(used, self._encoding())
        if self._type is None and first_text and not rounded and _meant_as_integers(names):
            self._reading.doubts.append(first_text)
        return Coded(ids, names)

    def _spelled(self, integers: Labels, runner: Runner) -> I32:
        ids, distinct = number_labels(integers, runner)
        codes = np.empty(len(distinct), np.int32)
        self._strings.table.number_objects(distinct.astype(str).astype(object), codes)
        return codes.take(ids)

    def _encoding(self) -> bytes | None:
        """None for UTF-8; failing that, Windows-1252 if the labels look like that."""
        if not (error := self._findings.first("not UTF-8")):
            return None
        if _UNLIKE_CP1252.search("\n".join(all_strings(self._strings.table, b"latin-1")).encode("latin-1")):
            raise ValueError(f"{error}; pass encoding=, such as 'cp1252', 'cp1251' or 'gbk'")
        if self._reading.facts.get("encoding") != "cp1252":
            self._reading.doubts.append(f"{error}; the file is read as cp1252, unless you pass encoding=")
        self._reading.note(encoding="cp1252")
        return b"cp1252"


def _integers(kinds: U8, values: I64) -> Labels:
    is_unsigned = kinds == Number.UNSIGNED
    if not is_unsigned.any():
        return values
    if (values[~is_unsigned] >= 0).all():
        return values.view(np.uint64)
    return as_labels(np.where(is_unsigned, values.view(np.uint64), values.astype(object)), "labels")


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _first_not_utf8(data: bytes, spans: I32) -> int:
    fields, new_spans = tokenizer.unescaped(data, spans)
    try:
        fields.tobytes().decode()
    except UnicodeDecodeError as error:
        return int(new_spans[:, 0].searchsorted(error.start, "right")) - 1
    return -1


def _meant_as_integers(distinct: Labels) -> bool:
    """Whether the labels that are not integers are few, such as NA or Total, or are written like 12,345."""
    sample = distinct[:: 1 + len(distinct) // _SAMPLED_LABELS]  # It spares a pass over many words.
    few = len(distinct) // _LABELS_PER_STRAY
    if few and _has_few_words(sample, len(sample) // 2) and _has_few_words(distinct, few):
        return True
    return all(map(_GROUPED.fullmatch, filterfalse(_WHOLE.fullmatch, distinct))) and any(
        map(_GROUPED.fullmatch, distinct)
    )


def _has_few_words(labels: Labels, most: int) -> bool:
    return len(list(islice(filterfalse(_WHOLE.fullmatch, labels), most + 1))) <= most
