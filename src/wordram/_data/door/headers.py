"""What the names of a table's columns say about them."""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

Ends: TypeAlias = tuple[int, int]

_NOUN = r"(?:node|vertex|id|gene|protein|user|author|name|item|label)(?:id)?"
_SET_NOUNS = "set|geneset|group|basket|transaction|order|invoice|user|customer|doc|document|pathway|key"
_ELEMENT_NOUNS = "element|item|member|gene|product|token|word|tag|value"
_DIRECTIONS = re.compile(r"(source|src|from|origin)|target|tgt|dst|destination|dest|to")
_MARKS = {"direction": _DIRECTIONS, "number": re.compile("(1)|2"), "letter": re.compile("(a)|b")}
_OPPOSITES = "u:v head:tail subject:object parent:child citing:cited follower:followee sender:receiver"
_OPPOSITES += " sender:recipient caller:callee left:right regulator:target tf:target"
_POLARS_DEFAULTS = ["column0", "column1"], ["column1", "column2"]
_MEASURE = "weight|score|rating|probability|confidence|correlation|similarity|distance|cost|capacity"
_ATTRIBUTE = re.compile(
    rf"(edge)?({_MEASURE}|time|timestamp|date|datetime|year|count|value|quantity|qty|amount|price|sign|type"
    r"|relation|relationship|interaction|predicate|start|end|lat|lon)[12ab]?"
)
_ROW_NUMBERS = re.compile(r"|Unnamed: \d+(\.\d+)?|__index_level_\d+__|\.\.\.1")
_COUNTER = re.compile(r"(edge|row|link|record)?(id|index|idx|no|nr|number|name|names)?|level0|x")


def plain(name: str) -> str:
    """In lower case, without punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def is_measure(name: str) -> bool:
    return bool(re.fullmatch(f"(edge)?({_MEASURE})", plain(name)))


def is_attribute(name: str) -> bool:
    """Whether the name is of something said about a pair, such as its weight or its date."""
    return bool(_ATTRIBUTE.fullmatch(plain(name)))


def is_unnamed_index(name: str) -> bool:
    return bool(_ROW_NUMBERS.fullmatch(name))


def may_name_rows(name: str) -> bool:
    return bool(_COUNTER.fullmatch(plain(name)))


def twin_names(names: Sequence[str]) -> list[Ends]:
    """The pairs of names that differ only as an edge's two ends do, such as drug_a and drug_b."""
    plains = list(map(plain, names))
    sides: dict[tuple[str, ...], dict[bool, int]] = {}
    for column, name in enumerate(plains):
        if not is_attribute(name) and not name.isdigit():
            for family, marks in _MARKS.items():
                for mark in marks.finditer(name):
                    rest = family, name[: mark.start()], name[mark.end() :]
                    sides.setdefault(rest, {}).setdefault(bool(mark[1]), column)
    pairs = {(found[True], found[False]) for found in sides.values() if len(found) == 2}
    for first, second in (opposites.split(":") for opposites in _OPPOSITES.split()):
        if first in plains and second in plains:
            pairs.add((plains.index(first), plains.index(second)))
    return sorted(pairs)


class Subject(NamedTuple):
    """What the rows of a table are."""

    noun: str
    column_names: tuple[re.Pattern[str], re.Pattern[str]]  # of plain names
    is_one_kind: bool  # whether both columns hold the same things
    is_ordered: bool = True  # whether it matters which column comes first

    def candidates(self, names: Sequence[str]) -> tuple[list[int], list[int]]:
        """The columns whose names are well known for the first end, and for the second."""
        plains = list(map(plain, names))
        firsts, seconds = (
            [column for column, name in enumerate(plains) if pattern.fullmatch(name)]
            for pattern in self.column_names
        )
        return firsts, seconds

    def named_columns(self, names: Sequence[str]) -> Ends | None:
        """Two columns with well-known names, and if possible names that belong together."""
        firsts, seconds = self.candidates(names)
        if not (firsts and seconds):
            return None
        twins = twin_names(names) if self.is_one_kind else []
        return next(((a, b) for a, b in twins if a in firsts and b in seconds), (firsts[0], seconds[0]))

    def is_header(self, names: Sequence[str]) -> bool:
        """Whether these names alone show that their row is a header."""
        return self.named_columns(names) is not None or is_default_header(names)


def is_default_header(names: Sequence[str]) -> bool:
    return list(map(plain, names[:2])) in _POLARS_DEFAULTS


EDGES = Subject(
    "an edge",
    (
        re.compile(rf"(?:source|src|from)(?:{_NOUN})?|{_NOUN}(?:1|a|from|source)"),
        re.compile(rf"(?:target|tgt|dst|dest|destination|to)(?:{_NOUN})?|{_NOUN}(?:2|b|to|target)"),
    ),
    is_one_kind=True,
    is_ordered=False,
)
ARCS = EDGES._replace(noun="a pair", is_ordered=True)
MEMBERSHIPS = Subject(
    "a (set, element) row",
    (
        re.compile(rf"(?:{_SET_NOUNS})s?(?:id|name|no)?"),
        re.compile(rf"(?:{_ELEMENT_NOUNS})s?(?:id|name|no|symbol)?"),
    ),
    is_one_kind=False,
)
