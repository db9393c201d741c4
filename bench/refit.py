"""Fits the constants of the products' cost models to this machine, for the instruction level in use.

Each route is forced on random matrices of many shapes. Least squares on the logarithms then finds the
constants whose estimates are closest to the times. Unlike the benchmarks, this needs the library's internals.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

import wordram as wr
from wordram._data.bit_rows import empty_words, row_counts, transposed
from wordram._runtime import ONE_THREAD
from wordram.matrix.product import _costs, _counts, _sparse, four_russians, masked

BOOLEAN_SIDES = (512, 2048, 8192)
COUNTING_SIDES = (64, 512, 2048)


class Sample(NamedTuple):
    run: Callable[[], object]
    estimate: Callable[[], float]  # nanoseconds, under the constants now in use


def _words(rows: int, columns: int, density: float) -> Any:
    return wr.BitMatrix(np.random.default_rng(rows).random((rows, columns), np.float32) < density)._words


def boolean_samples(sides: Sequence[int]) -> Iterator[Sample]:
    for rows, inner, columns in product(sides, repeat=3):
        a, b, mask = _words(rows, inner, 0.01), _words(inner, columns, 0.01), _words(rows, columns, 0.01)
        out, counts, shape = empty_words(rows, columns), row_counts(a), (rows, inner, b.shape[1])
        left, right, entries = (int(row_counts(words).sum()) for words in (a, b, mask))
        factors = a, b, out, ONE_THREAD
        yield Sample(partial(four_russians, *factors), partial(_costs.four_russians, *shape))
        yield Sample(partial(_sparse.in_place, *factors, 1), partial(_costs.rows_in_place, *shape, left))
        yield Sample(
            partial(_sparse.in_strips, *factors, counts, _costs.strip_words(inner)),
            partial(_costs.rows_in_strips, *shape, left),
        )
        yield Sample(partial(_sparse.sparse_right, *factors), partial(_costs.sparse_right, *shape, right))
        yield Sample(
            partial(masked, a, b, mask, columns, out, ONE_THREAD, entries),
            partial(_costs.dots, *shape, entries),
        )
        yield Sample(partial(transposed, b, columns), partial(_costs.transposing, *shape[1:]))


def counting_samples(sides: Sequence[int]) -> Iterator[Sample]:
    for (rows, inner, columns), name in product(product(sides, repeat=3), ("tiles", "dots", "tables")):
        a, b = _words(rows, 4 * inner, 0.3), _words(4 * inner, columns, 0.3)
        route, cost = getattr(_counts, f"count_by_{name}"), getattr(_counts, f"{name}_cost")
        yield Sample(partial(route, a, b, columns, ONE_THREAD), partial(cost, rows, 4 * inner, columns))


def use_counting_constants(constants: Sequence[float]) -> None:
    _counts._TILED_WORD, _counts._LONE_WORD, _counts._TABLE_ROW = constants


def best_nanoseconds(run: Callable[[], object]) -> float:
    times: list[int] = []
    while len(times) < 3 or sum(times) < 5e7:
        start = time.perf_counter_ns()
        run()
        times.append(time.perf_counter_ns() - start)
    return min(times)


def fit(
    estimates: Sequence[Callable[[], float]],
    times: Sequence[float],
    use: Callable[[Any], None],
    constants: Sequence[float],
) -> tuple[list[float], float, float]:
    """Return the best constants, and the typical factor of error with the given ones and with those."""

    def errors(logarithms: Any) -> Any:
        use(tuple(np.exp(logarithms)))
        return np.log([estimate() for estimate in estimates]) - np.log(times)

    start = np.log(constants)
    # A constant that these shapes hardly use must not drift far, since other shapes may rest on it.
    best = least_squares(
        errors, start, bounds=(start - np.log(4), start + np.log(4)), loss="soft_l1", f_scale=0.2
    ).x
    before, after = (float(np.exp(np.abs(errors(each)).mean())) for each in (start, best))
    use(tuple(constants))
    return np.exp(best).tolist(), before, after


def main() -> None:
    level, counting = wr.info()["isa"], (_counts._TILED_WORD, _counts._LONE_WORD, _counts._TABLE_ROW)
    for file, samples, use, constants in (
        ("_costs.pyx", boolean_samples(BOOLEAN_SIDES), _costs.use_constants, _costs.FITTED[level]),
        ("_counts.py", counting_samples(COUNTING_SIDES), use_counting_constants, counting),
    ):
        estimates, times = zip(
            *((each.estimate, best_nanoseconds(each.run)) for each in samples), strict=True
        )
        best, before, after = fit(estimates, times, use, constants)
        print(f"matrix/product/{file}: off by {before:.2f} times now, and by {after:.2f} with")
        print(f'    "{level}": ({", ".join(f"{constant:.2g}" for constant in best)}),')


if __name__ == "__main__":
    main()
