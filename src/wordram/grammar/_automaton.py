"""A grammar's boxes as the arrays that the search reads."""

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from wordram._native import I32, I64, U64
from wordram._runtime import offsets_of
from wordram.grammar._boxes import Box, Kind

LABEL_BITS = 63  # A mask has a label at its number modulo this. The last bit is for the end of a path.
_MOST_CHECKED = 8  # moves of a state, for which a kept index is looked up before the state is entered
_RANGES = {Kind.STEP: 0, Kind.MATCH: 0, Kind.JUMP: 1, Kind.CALL: 2}


class Automaton(NamedTuple):
    """Box 0 is the outermost. Each state has three ranges of moves: steps by label, jumps, and calls."""

    terminals: list[tuple[str, bool]]  # each label, and whether it is walked backwards
    offsets: I64
    symbols: I64  # each move's terminal or box
    moves: I32  # rows of the target, and whether it matches an index
    states: I32  # rows of the box, whether it keeps an index, and whether all its moves match one
    outlooks: U64  # for each state, the mask of the labels that may come next
    boxes: I32  # rows of the start and the final state
    sequels: U64  # for each box, the mask of the labels that may follow it

    @classmethod
    def of(cls, boxes: dict[Hashable, Box]) -> "Automaton":
        owners = {
            state: number
            for number, box in enumerate(boxes.values())
            for state in (box.start, box.final, *(end for move in box.moves for end in move[::3]))
        }
        moves = [move for box in boxes.values() for move in box.moves]
        terminals = sorted({move.symbol for move in moves if move.kind <= Kind.MATCH})
        numbers = {state: number for number, state in enumerate(owners)}
        symbols = [{each: number for number, each in enumerate(keys)} for keys in (terminals, [None], boxes)]
        rows = sorted(
            (3 * numbers[source] + _RANGES[kind], symbols[_RANGES[kind]][symbol], numbers[target], kind)
            for source, kind, symbol, target in moves
        )
        ranges, called, targets, kinds = np.array(rows, np.int64).reshape(-1, 4).T
        offsets = offsets_of(np.bincount(ranges, minlength=3 * len(owners)))
        matching = np.bincount(ranges[kinds == Kind.MATCH] // 3, minlength=len(owners))
        only_match = (matching == np.diff(offsets[::3])) & (matching <= _MOST_CHECKED)
        keeps = [state.keeps_index for state in owners]
        ends = [(numbers[box.start], numbers[box.final]) for box in boxes.values()]
        outlooks, sequels = _outlooks(rows, ends, len(owners))
        return cls(
            terminals,
            offsets,
            called.copy(),
            np.stack([targets, kinds == Kind.MATCH], axis=1).astype(np.int32),
            np.stack([list(owners.values()), keeps, only_match & keeps], axis=1).astype(np.int32),
            np.array(outlooks, np.uint64),
            np.array(ends, np.int32),
            np.array(sequels, np.uint64),
        )

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self[1:])


def _outlooks(
    rows: list[tuple[int, int, int, Kind]], ends: list[tuple[int, int]], states: int
) -> tuple[list[int], list[int]]:
    """The masks of the states, and after them those of the boxes, flow against the moves until none grows."""
    masks, heirs = [0] * (states + len(ends)), defaultdict(list)
    masks[ends[0][1]] = 1 << LABEL_BITS
    for box, (_, final) in enumerate(ends):
        heirs[states + box].append(final)
    for place, symbol, target, kind in rows:
        if kind is Kind.JUMP:
            heirs[target].append(place // 3)
        elif kind is Kind.CALL:
            heirs[ends[symbol][0]].append(place // 3)
            heirs[target].append(states + symbol)
        else:
            masks[place // 3] |= 1 << symbol % LABEL_BITS
    for grown in (waiting := list(range(states))):
        for heir in heirs[grown]:
            if masks[grown] & ~masks[heir]:
                masks[heir] |= masks[grown]
                waiting.append(heir)
    return masks[:states], masks[states:]
