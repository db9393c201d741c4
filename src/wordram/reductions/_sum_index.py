"""`SumIndex`: 3SUM queries as independent-set queries (section 1 of Bansal and Williams)."""

from functools import partial
from typing import Any

import numpy as np

from wordram._data.bit_rows import blank_words, taken_rows
from wordram._runtime import Progress, costs, even_cuts
from wordram.matrix import BitMatrix
from wordram.reductions._integers import distinct_integers, places_of, two_words
from wordram.reductions._sums_kernel import mark_sums
from wordram.regularity import IndependentSetIndex
from wordram.regularity.internal import DEFAULT_BUDGET, as_mask, metered, places_in, proper_fraction


class SumIndex:
    """Two sets of integers, prepared to find two members of any subset of `a` whose sum is in `b`.

    Members of `a` are joined if their sum is in `b`, and a query asks whether its subset is independent.

    Parameters
    ----------
    a, b : iterable of int
        Of up to 120 bits. Repeats count once. The index takes a few bits for each pair of `a`.
    eps, seed, budget, threads, progress
        As for `regularity.IndependentSetIndex`.

    Examples
    --------
    >>> index = wr.reductions.SumIndex([1, 2, 5, 9], [4, 10])
    >>> index.query([1, 5, 9]), index.query([2, 5])
    ((1, 9), None)
    """

    def __init__(
        self,
        a: Any,
        b: Any,
        *,
        eps: float = 0.05,
        seed: int = 0,
        budget: float | None = DEFAULT_BUDGET,
        threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        proper_fraction("eps", eps)
        with metered(budget, threads, progress, "pass fewer values") as meter:
            self._terms, totals = distinct_integers(a, "a"), distinct_integers(b, "b")
            size = len(self._terms)
            meter.spend(size * (size + len(totals)))
            words = blank_words(size, size)
            mark = partial(mark_sums, two_words(self._terms), two_words(totals), words)
            runner = meter.between(0, 0.5).reporting_runner()
            runner.run(mark, even_cuts(size, costs.LIST_PASS * (size + len(totals))), report=True)
            options: dict[str, Any] = {"eps": eps, "seed": seed, "budget": budget, "threads": threads}
            graph = BitMatrix._wrap(words, size)
            self._index = IndependentSetIndex(graph, **options, progress=meter.between(0.5, 1).report)

    @property
    def nbytes(self) -> int:
        """The memory that the index takes."""
        return self._terms.nbytes + self._index.nbytes

    def query(self, subset: Any) -> tuple[int, int] | None:
        """Return x < y from `subset` whose sum is in `b`, or None. Every member must be in `a`."""
        members = distinct_integers(subset, "subset")
        places, found = places_of(members, self._terms)
        if not found.all():
            raise ValueError(f"subset holds {members[found.argmin()]}, which is not in a")
        chosen = np.zeros(len(self._terms), bool)
        chosen[places] = True
        if self._index.is_independent(chosen):
            return None
        partners = taken_rows(self._index._matrix._words, places) & as_mask(chosen)
        first = partners.any(axis=1).argmax()
        return int(members[first]), int(self._terms[places_in(partners[first])[0]])

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1, "terms": self._terms, "index": self._index}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._terms, self._index = state["terms"], state["index"]

    def __repr__(self) -> str:
        return f"<SumIndex: {len(self._terms):,} terms, {self._index._matrix.count() // 2:,} pairs>"
