"""Blocks of distinct rows: what tasks pass to one another."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from dask.sizeof import sizeof

from wordram._data.labels import Labels
from wordram._data.numbering import number_labels
from wordram._native import I32, I64
from wordram._runtime import ONE_THREAD, offsets_of


class Block(NamedTuple):
    first: Labels
    second: Labels


Blocks: TypeAlias = dict[int, Block]  # by number; empty ones may be left out

NO_ROWS = Block(np.empty(0, np.int32), np.empty(0, np.int32))


@sizeof.register(Block)  # type: ignore[untyped-decorator]
def _block_bytes(block: Block) -> int:
    """Dask spills by this, and would not count the objects in an array."""
    return sum(sizeof(column.tolist()) if column.dtype == object else column.nbytes for column in block)


def cut_into_blocks(rows: Block, numbers: I64) -> Blocks:
    """File each row under its number."""
    counts = np.bincount(numbers)
    order = numbers.astype(np.min_scalar_type(len(counts))).argsort(kind="stable")  # by radix, when narrow
    first, second = (column.take(order) for column in rows)
    bounds = enumerate(pairwise(offsets_of(counts).tolist()))
    return {number: Block(first[a:b], second[a:b]) for number, (a, b) in bounds if a < b}


def merge_blocks(parts: Iterable[Blocks], unordered: frozenset[int]) -> Blocks:
    """Join the blocks of each number, without repeats. In `unordered` ones, loops go and reversed rows merge.

    The rows with one first label are then adjacent, and unordered rows form no cycle.
    """
    pieces: dict[int, list[Block]] = {}
    for part in parts:
        for number, piece in part.items():
            pieces.setdefault(number, []).append(piece)
    return {
        number: _distinct(*map(np.concatenate, zip(*same, strict=True)), unordered=number in unordered)
        for number, same in pieces.items()
    }


def run_starts(labels: Labels) -> I64:
    """Where each run of equal labels begins. There must be one."""
    return np.flatnonzero(np.concatenate([[True], labels[1:] != labels[:-1]]))


def _distinct(first: Labels, second: Labels, *, unordered: bool) -> Block:
    if first.dtype == second.dtype == np.int32:
        return _distinct_numbers(first, second, unordered)
    if unordered:
        ids, labels = number_labels(np.concatenate([first, second]), ONE_THREAD)
        numbered: list[Any] = [(half, labels) for half in np.split(ids, 2)]
    else:
        numbered = [number_labels(column, ONE_THREAD) for column in (first, second)]
    (tails, tail_labels), (heads, head_labels) = numbered
    tails, heads = _distinct_numbers(tails, heads, unordered)
    return Block(tail_labels.take(tails), head_labels.take(heads))


def _distinct_numbers(first: I32, second: I32, unordered: bool) -> Block:
    pairs = np.empty((len(first), 2), np.int32)
    pairs[:, 1], pairs[:, 0] = (
        (np.minimum(first, second), np.maximum(first, second)) if unordered else (first, second)
    )
    words = pairs.view(np.int64).ravel()
    words.sort()
    keep = np.ones(len(words), bool)
    np.not_equal(words[1:], words[:-1], out=keep[1:])
    if unordered:
        keep &= pairs[:, 0] != pairs[:, 1]
    return Block(pairs[:, 1][keep], pairs[:, 0][keep])
