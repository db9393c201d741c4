"""The algorithms of Kopelowitz and Vassilevska Williams for unbalanced tripartite graphs.

Both test every wedge through a light vertex, delete the light vertices, and treat the few heavy ones as a
dense graph. The word-parallel product stands in for fast matrix multiplication, so their exponent omega is 3.
"""

import math
from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from wordram._data.csr import Csr
from wordram._runtime import Runner, offset_cuts
from wordram.graph._parts import PARTS, Parts, others
from wordram.graph.triangles._join_walk import JoinWalk
from wordram.graph.triangles._joins import join_plan, plan_by_product, rows_toward
from wordram.graph.triangles._plan import Plan

# The paper balances t wedges against (m1 m2 m3)**2 / t**3 heavy triples. A word tests 64 of those.
_WORD_GAIN = 64**0.25
_TO_NEXT, _TO_PREVIOUS = 1, 2


def wedge_budget(parts: Parts) -> float:
    """How many wedges each part's light vertices may have in all."""
    return math.sqrt(math.prod(parts.edges_between(*others(part)) for part in PARTS)) / _WORD_GAIN


def _light_stages(parts: Parts, turn: int, share: float, runner: Runner) -> Generator[Plan, None, Parts]:
    """Yield a walk for each part's light vertices, and return the graph of the heavy ones.

    A vertex is light by its neighbours `turn` parts further on. Each of those marks its own neighbours in the
    third part, which makes the test of a wedge a single lookup.
    """
    roles = [(part, (part + turn) % 3, (part - turn) % 3) for part in PARTS]
    budget = wedge_budget(parts)
    thresholds = [max(1, budget // parts.edges_between(part, third)) for part, _, third in roles]
    for (part, counted, third), threshold in zip(roles, thresholds, strict=True):
        is_light = np.zeros(len(parts.names), bool)
        is_light[parts.span(part)] = parts.degrees(part, counted) <= threshold
        if is_light.any():
            thirds = parts.toward(third)
            thirds.lengths[parts.span(part)] *= is_light[parts.span(part)]
            yield join_plan(JoinWalk(parts.between(counted, part), thirds), parts.names, share / 3)
            parts = parts.without(is_light, runner)
    return parts


def plan_heavy_light(parts: Parts, runner: Runner) -> Iterator[Plan]:
    """Theorem 5 and Lemma 14. Among heavy vertices, (L R) & T gives the A-C edges in triangles."""
    heavy = yield from _light_stages(parts, _TO_NEXT, 3 / 4, runner)
    if heavy.num_edges:
        yield plan_by_product(heavy, 1 / 4, runner)


def plan_output_sensitive(parts: Parts, runner: Runner) -> Iterator[Plan]:
    """Theorem 9. Each round leaves under a sixth of the largest edge set in any edge set."""
    share = 1 / 2
    while parts.num_edges:
        largest = max(parts.edges_between(*others(part)) for part in PARTS)
        heavy = yield from _light_stages(parts, _TO_PREVIOUS, share / 2, runner)
        parts = yield from _bounded_stages(heavy, largest, share / 2, runner)
        share /= 2


def _bounded_stages(heavy: Parts, largest: int, share: float, runner: Runner) -> Generator[Plan, None, Parts]:
    """List up to L triangles for each edge, and return the graph of the edges that have more.

    Such an edge keeps all its triangles for a later stage, so that none is listed twice.
    """
    limit = 0
    for third in PARTS:
        if not heavy.num_edges:
            break
        vertices = len(heavy.names)
        pairs = heavy.between(*others(third)).pairs(runner)
        thirds, rows = rows_toward(heavy, third, runner)
        counter = JoinWalk(Csr.of_sorted_pairs(pairs, vertices), thirds, rows)
        counts = np.zeros(len(pairs), np.int32)
        runner.run(partial(counter.tally, counts, None), offset_cuts(counter.join_offsets()))
        limit = limit or max(1, 6 * int(counts.sum(dtype=np.int64)) // largest)
        listed = Csr.of_sorted_pairs(pairs[(counts > 0) & (counts <= limit)], vertices)
        yield join_plan(JoinWalk(listed, thirds, rows), heavy.names, share / 3)
        left = pairs[counts > limit]
        if len(left):  # otherwise nothing is left to close a triangle
            left = np.concatenate([left, thirds.pairs(runner)])
        heavy = Parts.of_pairs(left, heavy.bounds, heavy.names, runner)
    return heavy
