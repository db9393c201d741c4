"""Reachability under a grammar by semi-naive products in GraphBLAS, as FastMatrixCFPQ does it.

Each round multiplies only the entries that the last one found. All the indexes of a label are one block
matrix. The grammars are normalized beforehand, which is not timed.
"""

from typing import Any, NamedTuple

import graphblas as gb
import numpy as np
from numpy.typing import NDArray

from bench.rivals.products import ANY_PATH

Edges = dict[str, NDArray[np.int64]]  # For each label, rows of the source, the target and perhaps the index.


class Normalized(NamedTuple):
    """The first rule's head is the start symbol."""

    # A head and then its body: nothing, one symbol, two, or one between two labels with equal indexes.
    rules: list[tuple[str, ...]]

    @classmethod
    def of(cls, text: str) -> "Normalized":
        return cls([tuple(rule.split()) for rule in text.split(",")])


def _matrix(rows: Any, columns: Any, height: int, width: int) -> Any:
    return gb.Matrix.from_coo(rows, columns, True, nrows=height, ncols=width)


def _blocks(edges: NDArray[np.int64], vertices: int, indexes: int) -> Any:
    return _matrix(edges[:, 2] * vertices + edges[:, 0], edges[:, 1], indexes * vertices, vertices)


def _between(opening: Any, inner: Any, closing: Any) -> Any:
    """The blocks of the first product lie one above another, and are put side by side for the second."""
    rows, columns, _ = opening.mxm(inner, ANY_PATH).new().to_coo(values=False, sort=False)
    sources = rows % np.uint64(inner.nrows)
    return _matrix(sources, rows - sources + columns, inner.nrows, closing.nrows).mxm(closing, ANY_PATH)


def semi_naive(
    edges: Edges, vertices: int, grammar: Normalized, sources: Any = None, *, transposes: bool = False
) -> Any:
    """With transposes, old entries times new ones cost only as much as the new, but both copies must grow.

    Given sources, the grammar must be left-linear, and its first labels are cut down to them.
    """
    heads, n = {rule[0] for rule in grammar.rules}, vertices
    indexes = 1 + max((int(each[:, 2].max()) for each in edges.values() if each.shape[1] > 2), default=0)
    blocks = {label: _blocks(each, n, indexes) for label, each in edges.items() if each.shape[1] > 2}
    known = {label: _matrix(*each.T, n, n) for label, each in edges.items() if label not in blocks}
    known |= {head: gb.Matrix(bool, n, n) for head in heads}
    lefts = {body[0] for _, *body in grammar.rules if transposes and len(body) == 2 and body[1] in heads}
    flipped = {symbol: known[symbol].T.new() for symbol in lefts}
    starts = np.arange(n) if sources is None else sources
    itself, new = _matrix(starts, starts, n, n), {head: gb.Matrix(bool, n, n) for head in heads}
    for head, *body in grammar.rules:
        if heads.isdisjoint(body):
            found = itself
            for label in body:
                found = found.mxm(known[label], ANY_PATH).new()
            new[head](gb.binary.any) << found
    while new := {head: found for head, found in new.items() if found.nvals}:
        latest, new = new, {head: gb.Matrix(bool, n, n) for head in heads}
        turned = {head: found.T.new() for head, found in latest.items()} if lefts else {}
        for head, found in latest.items():
            known[head](gb.binary.any) << found
            if head in flipped:
                flipped[head](gb.binary.any) << turned[head]
        for head, *body in grammar.rules:
            add = new[head](gb.binary.any)
            if len(body) == 1 and body[0] in latest:
                add << latest[body[0]]
            if len(body) == 2 and body[0] in latest:
                add << latest[body[0]].mxm(known[body[1]], ANY_PATH)
            if len(body) == 2 and body[1] in latest:
                if transposes:
                    add << turned[body[1]].mxm(flipped[body[0]], ANY_PATH).new().T
                else:
                    add << known[body[0]].mxm(latest[body[1]], ANY_PATH)
            if len(body) == 3 and body[1] in latest:
                add << _between(blocks[body[0]], latest[body[1]], blocks[body[2]])
        new = {head: found.dup(mask=~known[head].S) for head, found in new.items() if found.nvals}
    start = known[grammar.rules[0][0]]
    start.wait()
    return start
