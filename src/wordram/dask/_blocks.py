"""Blocks of rows: what a shuffle moves."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from dask.sizeof import sizeof

from wordram._data.labels import Labels, join_labels
from wordram._data.numbering import number_labels
from wordram._native import I32, I64
from wordram._runtime import ONE_THREAD, offsets_of
from wordram.dask._blocks_kernel import pack_rows, unpack_distinct


class Block(NamedTuple):
    first: Labels
    second: Labels


Blocks: TypeAlias = dict[int, Block]  # by number; empty ones may be left out

NO_ROWS = Block(np.empty(0, np.int32), np.empty(0, np.int32))


def column_bytes(column: Labels) -> int:
    """Dask spills by size, and would not count the objects in an array."""
    return int(sizeof(column.tolist())) if column.dtype == object else column.nbytes


sizeof.register(Block, lambda block: sum(map(column_bytes, block)))


def cut_into_blocks(rows: Block, numbers: I32) -> Blocks:
    """File each row under its number."""
    counts = np.bincount(numbers)
    order = numbers.astype(np.min_scalar_type(len(counts))).argsort(kind="stable")  # by radix, when narrow
    return cut_at(Block(*(column.take(order) for column in rows)), offsets_of(counts))


def cut_at(rows: Block, offsets: I64) -> Blocks:
    bounds = enumerate(pairwise(offsets.tolist()))
    return {number: Block(rows.first[a:b], rows.second[a:b]) for number, (a, b) in bounds if a < b}


def joined(pieces: Sequence[Block]) -> Block:
    return Block(*map(join_labels, zip(*pieces, strict=True)))


def distinct_rows(pieces: Sequence[Block], *, unordered: bool = False) -> Block:
    """Join the pieces, without repeats. The rows with one first label are then adjacent.

    If they are `unordered`, reversed rows merge, and only loops form cycles. Rows of int32 are sorted as
    unsigned numbers.
    """
    if all(column.dtype == np.int32 for piece in pieces for column in piece):
        return _distinct_numbers(pieces, unordered)
    first, second = joined(pieces)
    if unordered:
        ids, tail_labels = number_labels(join_labels([first, second]), ONE_THREAD)
        tails, heads, head_labels = ids[: len(first)], ids[len(first) :], tail_labels
    else:
        (tails, tail_labels), (heads, head_labels) = (
            number_labels(end, ONE_THREAD) for end in (first, second)
        )
    tails, heads = _distinct_numbers([Block(tails, heads)], unordered)
    return Block(tail_labels.take(tails), head_labels.take(heads))


def _distinct_numbers(pieces: Sequence[Block], unordered: bool) -> Block:
    words, filled = np.empty(sum(len(piece.first) for piece in pieces), np.uint64), 0
    for first, second in pieces:
        pack_rows(aligned(first), aligned(second), unordered, words[filled:])
        filled += len(first)
    words.sort()
    return Block(*unpack_distinct(words))


def aligned(array: Labels) -> Labels:
    """An array from the wire may lie anywhere in its buffer."""
    return array if array.flags.aligned and array.flags.c_contiguous else array.copy()


def run_starts(labels: Labels) -> I64:
    """Where each run of equal labels begins."""
    return np.flatnonzero(np.concatenate([np.ones(len(labels[:1]), bool), labels[1:] != labels[:-1]]))
