"""A box for each symbol that heads a rule: an automaton whose moves follow edges, or call other boxes.

Between the uses of an index, states keep its value. Whatever lies there without using it goes into a box of
its own, so that its work is done once and not for each value. That also lets indexes nest.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import count, groupby
from typing import Any, NamedTuple

from wordram.grammar._syntax import (
    Expression,
    Group,
    Rules,
    Symbol,
    backwards,
    group,
    symbols_of,
    syntax_error,
)


class Kind(IntEnum):
    STEP = 0  # along an edge with a label
    MATCH = 1  # and with an index: the one that is kept, if any is yet
    JUMP = 2  # along nothing
    CALL = 3  # along a word of a box


class State(NamedTuple):
    number: int
    keeps_index: bool


class Move(NamedTuple):
    source: State
    kind: Kind
    symbol: Any  # a label or a box, as its name and whether it is reversed; None for a jump
    target: State


@dataclass
class Box:
    start: State
    final: State
    moves: list[Move]

    @property
    def callees(self) -> list[Hashable]:
        return [move.symbol for move in self.moves if move.kind is Kind.CALL]


def jump(source: State, target: State) -> Move:
    return Move(source, Kind.JUMP, None, target)


class Boxes:
    """`of` has a box for each head, for those walked backwards, and for what lies between indexes."""

    def __init__(self, rules: Rules) -> None:
        self.of: dict[Hashable, Box] = {}
        self._rules, self._numbers = rules, count()
        self._bodies: dict[Hashable, Expression] = {
            (head, False): each for head, each in rules.bodies.items()
        }
        self._keys = list(self._bodies)
        for key in self._keys:  # Building a box may add others.
            start, final = self.new_state(), self.new_state()
            self._moves: list[Move] = []
            self._add(self._bodies[key], start, final, None)
            self.of[key] = Box(start, final, self._moves)
        self.first = self._keys[0]

    def new_state(self, keeps_index: bool = False) -> State:
        return State(next(self._numbers), keeps_index)

    def _call(self, key: Hashable, body: Expression, source: State, target: State) -> None:
        if key not in self._bodies:
            self._bodies[key] = body
            self._keys.append(key)
        self._moves.append(Move(source, Kind.CALL, key, target))

    def _add(self, part: Expression, source: State, target: State, variable: str | None) -> None:
        """Add moves for the part, but none into the source or out of the target."""
        is_plain = not part.variables if isinstance(part, Symbol) else not part.parts
        if variable and variable not in part.variables and not is_plain:
            self._call(next(self._numbers), part, source, target)
        elif isinstance(part, Symbol):
            self._add_symbol(part, source, target)
        elif part.kind == " ":
            self._add_sequence(part.parts, source, target, variable)
        elif part.kind in "|?":
            for choice in part.parts:
                self._add(choice, source, target, variable)
        else:
            first = self.new_state(bool(variable))
            last = first if part.kind == "*" else self.new_state(bool(variable))
            self._add(part.parts[0], first, last, variable)
            self._moves += jump(source, first), jump(last, first), jump(last, target)
        if isinstance(part, Group) and (part.kind == "?" or not part.parts):
            self._moves.append(jump(source, target))

    def _add_symbol(self, symbol: Symbol, source: State, target: State) -> None:
        key = symbol.name, symbol.is_reversed
        if self._rules.is_label(symbol):
            self._moves.append(Move(source, Kind.MATCH if symbol.variables else Kind.STEP, key, target))
        else:
            body = self._bodies[key] if key in self._bodies else backwards(self._rules.bodies[symbol.name])
            self._call(key, body, source, target)

    def _add_sequence(
        self, parts: Sequence[Expression], source: State, target: State, variable: str | None
    ) -> None:
        pieces = list(_runs(parts, variable) if variable else _scopes(parts))
        seen: set[str] = set()
        for place, (piece, own) in enumerate(pieces, 1):
            if shared := seen & piece.variables - {variable}:
                raise self._crossing(piece, min(shared))
            seen |= piece.variables
            end = target if place == len(pieces) else self.new_state(bool(variable))
            self._add(piece, source, end, own)
            source = end

    def _crossing(self, piece: Expression, variable: str) -> ValueError:
        position = next(symbol.position for symbol in symbols_of(piece) if variable in symbol.variables)
        problem = (
            f"the uses of [{variable}] cross those of another index, and indexes must nest like brackets"
        )
        return syntax_error(self._rules.text, position, problem)


def _scopes(parts: Sequence[Expression]) -> Iterator[tuple[Expression, str | None]]:
    """Single parts, and the stretches from an index's first use to its last, each with that index."""
    lasts = {variable: place for place, part in enumerate(parts) for variable in part.variables}
    place = 0
    while place < len(parts):
        last, variable = max(((lasts[each], each) for each in parts[place].variables), default=(place, ""))
        yield group(" ", parts[place : last + 1]), variable if last > place else None
        place = last + 1


def _runs(parts: Sequence[Expression], variable: str) -> Iterator[tuple[Expression, str | None]]:
    """The parts that use the index, and the runs between them."""
    for uses, run in groupby(parts, lambda part: variable in part.variables):
        yield from ((piece, variable) for piece in (run if uses else [group(" ", run)]))
