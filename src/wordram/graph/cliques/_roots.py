"""The plan of a clique search: the ranking, the out-lists, the roots worth a visit, and their cuts."""

from typing import NamedTuple

import numpy as np

from wordram._data.csr import Csr
from wordram._data.labels import Labels
from wordram._native import I32
from wordram._runtime import Runner, require_memory, weighted_cuts
from wordram.graph._adjacency import Adjacency
from wordram.graph._orientation import Ranking, degree_ranking, out_lists, peeled, sorted_by_degree

_MOST_FOR_DEGREES = 5  # Up to this size of clique, peeling costs more than its shorter out-lists save.
_LONGEST_PRICED = 100  # out-list; a longer one gets a range of its own anyway
_ROOT, _MEMBER = 50, 20  # nanoseconds


class Roots(NamedTuple):
    graph: Adjacency
    ranking: Ranking
    lists: Csr
    ranks: I32  # of the roots, those with the longest out-lists first
    longest: int
    cuts: list[int]

    @classmethod
    def of(cls, graph: Adjacency, least: int, runner: Runner, *, is_deep: bool = True) -> "Roots":
        """For the cliques of at least so many vertices. A deep search may go on past that size."""
        is_deep = is_deep or least > _MOST_FOR_DEGREES
        ranking = peeled(graph, runner)[0] if is_deep else degree_ranking(graph)
        lists = out_lists(graph, ranking, runner)
        (ranks, _), at_least = sorted_by_degree(lists.lengths)
        ranks = ranks[: at_least[least - 1] if least <= len(at_least) else 0]
        # A deep search has no useful bound. Guessing high gives the threads enough ranges to share.
        sizes = np.minimum(lists.lengths.take(ranks), _LONGEST_PRICED)
        work = _ROOT + sizes * (_MEMBER + sizes * (1 + (sizes if is_deep else sizes >> 5)))
        return cls(graph, ranking, lists, ranks, len(at_least) - 1, weighted_cuts(work))

    def runner_for(self, runner: Runner, own_bytes: int) -> Runner:
        """With as many threads as fit, if each search needs these bytes beside what all kinds need."""
        each = 4 * self.graph.count + (self.longest + 64) ** 2 + own_bytes
        if len(self.ranks):
            require_memory(each, f"a search among {self.longest:,} neighbours")
        return runner.within_memory(each)

    def names(self, labels: Labels) -> I32:
        """What a search writes for each rank: its label if that is an int32, and else its position."""
        return labels.take(self.ranking.order) if labels.dtype == np.int32 else self.ranking.order


def labelled(names: I32, labels: Labels) -> Labels:
    return names if labels.dtype == np.int32 else labels.take(names)
