"""Choosing the route to a Boolean product of matrices in any storage. Costs are in nanoseconds."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from wordram._data.bit_rows import empty_words
from wordram._data.mixed.rows import MixedRows
from wordram._data.mixed.writing import Draft
from wordram._runtime import Runner, affordable, costs
from wordram.matrix import product
from wordram.matrix._storage import (
    DenseRows,
    Storage,
    dense_bytes,
    expanded,
    fits_mixed,
    settled,
    transposed,
    zeros,
)
from wordram.matrix.mixed_product._by_rows import PURPOSE, RowProduct
from wordram.matrix.mixed_product._core import find_core, multiply_by_core
from wordram.matrix.mixed_product._dots import Dots

SPARE_BYTES = 40 << 20  # for dense copies, beyond one factor and twice the result
_FRESH_BYTE = 0.12  # of new memory, written
_CLEAR_GAIN = 0.6  # Estimates are rough, so a roundabout route must cost no more than this share.
_DOT, _DOT_WORD = 40, 0.3  # an entry of a mask, and each word of its column of B
_TOO_CHEAP_TO_WEIGH = 30_000


class Plan(NamedTuple):
    cost: float
    route: str
    run: Callable[[Runner], Storage]


def multiply(
    a: Storage, b: Storage, runner: Runner, mask: Storage | None = None, *, by_rows: bool = False
) -> Storage:
    """With `by_rows`, only routes that OR a row of B for each one of A are taken."""
    shape = a.shape[0], b.columns
    if isinstance(a, DenseRows) and isinstance(b, DenseRows):
        is_masked_sparsely = isinstance(mask, MixedRows)
        if dense_bytes(shape) * (1 + is_masked_sparsely) <= SPARE_BYTES:
            return settled(_as_words(a, b, mask, by_rows, runner), runner, was_sparse=is_masked_sparsely)
    if 0 in (*shape, a.columns):
        runner.report_done()
        return zeros(shape)
    if not (fits_mixed(a.shape) and fits_mixed(b.shape)):
        return settled(_as_words(a, b, mask, by_rows, runner), runner)
    if isinstance(a, MixedRows) and a.is_shared and mask is None:
        distinct, numbers = a.distinct()
        return expanded(multiply(distinct, b, runner, by_rows=by_rows), numbers, runner)
    return settled(plan(a, b, mask, runner, by_rows=by_rows).run(runner), runner, was_sparse=True)


def product_cost(a: Storage, b: Storage, runner: Runner) -> float:
    if 0 in (*a.shape, b.columns):
        return 0
    return plan(a.distinct()[0] if isinstance(a, MixedRows) and a.is_shared else a, b, None, runner).cost


def plan(a: Storage, b: Storage, mask: Storage | None, runner: Runner, *, by_rows: bool = False) -> Plan:
    left = a.to_mixed(runner)
    rows = RowProduct(left, left if b is a else b.to_mixed(runner), mask.to_mixed(runner) if mask else None)
    best = Plan(rows.work, "rows", rows.run)
    if best.cost < _TOO_CHEAP_TO_WEIGH:
        return best
    # Each rival comes with the bytes of the copies that it makes.
    rivals = [_by_dots(a, b, mask, rows)] if mask and not by_rows else []
    if _FRESH_BYTE * dense_bytes((a.shape[0], b.columns)) < best.cost:  # The others write a dense result.
        routes = [_in_strips] if by_rows else [_in_strips, _dense, _by_transposes]
        rivals += [route(a, b, mask, rows) for route in routes]
    for rival, nbytes in sorted(rivals, key=lambda each: each[0].cost):
        if rival.cost < best.cost and _has_room(nbytes, a, b, rows):
            best = rival
            break
    if mask is None and not by_rows:
        room = SPARE_BYTES + max(a.nbytes, b.nbytes)
        if core := find_core(rows, _CLEAR_GAIN * best.cost, room):
            return Plan(core.cost, "core", partial(multiply_by_core, rows.a, rows.b, core))
    return best


def _has_room(nbytes: int, a: Storage, b: Storage, rows: RowProduct) -> bool:
    allowed = SPARE_BYTES + max(a.nbytes, b.nbytes)
    return (nbytes <= allowed or nbytes <= allowed + 8 * rows.values) and affordable(nbytes) == nbytes


def _copies(*matrices: Storage | None) -> tuple[int, float]:
    """The bytes and the cost of making these dense."""
    mixed = {matrix for matrix in matrices if isinstance(matrix, MixedRows)}
    nbytes = sum(map(dense_bytes, map(attrgetter("shape"), mixed)))
    return nbytes, _FRESH_BYTE * nbytes + costs.READ * sum(matrix.totals.size for matrix in mixed)


def _as_words(a: Storage, b: Storage, mask: Storage | None, by_rows: bool, runner: Runner) -> DenseRows:
    left = a.to_words(runner)
    right, wanted = left if b is a else b.to_words(runner), mask.to_words(runner) if mask else None
    if not (by_rows and left.size and right.size):
        return DenseRows(product.multiply(left, right, b.columns, runner, wanted), b.columns)
    words = empty_words(len(left), b.columns)
    product.sparse(left, right, words, runner)
    if wanted is not None:
        words &= wanted
    return DenseRows(words, b.columns)


def _dense(a: Storage, b: Storage, mask: Storage | None, rows: RowProduct) -> tuple[Plan, int]:
    (nbytes, cost), result = _copies(a, b, mask), dense_bytes((a.shape[0], b.columns))
    cost += _FRESH_BYTE * result + product.least_cost(
        *a.shape, rows.b.width, rows.a.ones, rows.b.ones, rows.mask.ones if rows.mask else None
    )
    return Plan(cost, "dense", partial(_as_words, a, b, mask, False)), nbytes + result


def _in_strips(a: Storage, b: Storage, mask: Storage | None, rows: RowProduct) -> tuple[Plan, int]:
    """A's ones choose among dense rows of B, which are read in strips that stay in cache."""

    def run(runner: Runner) -> Storage:
        if isinstance(a, DenseRows):
            return _as_words(a, b, mask, True, runner)
        words = empty_words(a.shape[0], b.columns)
        product.from_lists(a.to_lists(runner), b.to_words(runner), words, runner)
        if mask is not None:
            words &= mask.to_words(runner)
        return DenseRows(words, b.columns)

    (nbytes, cost), result = _copies(b, mask), dense_bytes((a.shape[0], b.columns))
    cost += _FRESH_BYTE * result + product.listed_cost(*a.shape, rows.b.width, rows.a.ones)
    return Plan(cost, "strips", run), nbytes + result + 4 * rows.a.ones * isinstance(a, MixedRows)


def _by_transposes(a: Storage, b: Storage, mask: Storage | None, rows: RowProduct) -> tuple[Plan, int]:
    """(Bᵀ Aᵀ)ᵀ, in which the few ones of B choose among the columns of a dense A."""

    def run(runner: Runner) -> Storage:
        left, right = transposed(b, runner), DenseRows(transposed(a, runner).to_words(runner), a.shape[0])
        words = transposed(multiply(left, right, runner, by_rows=True), runner).to_words(runner)
        return DenseRows(words if mask is None else words & mask.to_words(runner), b.columns)

    height, inner = a.shape
    nbytes = dense_bytes((inner, height)) + (2 + (mask is not None)) * dense_bytes((b.columns, height + 63))
    cost = 4 * _FRESH_BYTE * nbytes + 2 * costs.SCATTER * (rows.b.ones + b.columns) + _copies(a)[1]
    cost += product.listed_cost(b.columns, inner, -(-height // 64), rows.b.ones)
    return Plan(cost / _CLEAR_GAIN, "transposes", run), nbytes


def _by_dots(a: Storage, b: Storage, mask: Storage | None, rows: RowProduct) -> tuple[Plan, int]:
    """Each entry of the mask by itself, which needs no dense copy of the mask or of the result."""
    wanted = rows.mask
    assert wanted is not None
    is_dense = isinstance(b, DenseRows)
    nbytes = b.nbytes if is_dense else 4 * rows.b.ones + 20 * b.columns
    transposing = 3 * _FRESH_BYTE * nbytes if is_dense else 2 * costs.SCATTER * (rows.b.ones + b.columns)
    shorter = min(rows.a.ones / a.shape[0], rows.b.ones / b.columns)
    work = wanted.ones * (_DOT + min(_DOT_WORD * rows.a.width, costs.HASH * shorter))

    def run(runner: Runner) -> Storage:
        make = partial(Dots, rows.a, transposed(b, runner).to_mixed(runner), wanted)
        draft = Draft(wanted.shape, wanted.totals.size, PURPOSE)
        return draft.written(make, wanted.cuts(work, by_ones=True), runner, report=True)

    return Plan((transposing + work) / _CLEAR_GAIN, "dots", run), nbytes
