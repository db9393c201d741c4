"""The algorithms of Kopelowitz and Vassilevska Williams for unbalanced tripartite graphs.

Both test every path through a light vertex, delete the light vertices, and treat the few that remain as a
dense core. The packed product stands in for fast matrix multiplication, so their exponent omega is 3.
"""

import math
from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from wordram._kernels.arrays import padded
from wordram._kernels.join_walk import JoinWalk
from wordram._runtime.ranges import offset_cuts
from wordram._runtime.tasks import Runner
from wordram.graph._joins import BitRows, bit_rows, join_plan
from wordram.graph._orientation import OutLists
from wordram.graph._parts import PARTS, A, B, C, Parts, others
from wordram.graph._plan import Plan
from wordram.matrix._auto import multiply
from wordram.matrix._rows import counted_rows, narrow_lists

# The paper balances t paths against (m1 m2 m3)**2 / t**3 triples of the core. A word tests 64 of those.
_WORD_GAIN = 64**0.25
_TO_NEXT, _TO_PREVIOUS = 1, 2


def path_budget(parts: Parts) -> float:
    """How many paths each part's light vertices may have in all."""
    return math.sqrt(math.prod(parts.edges_between(*others(part)) for part in PARTS)) / _WORD_GAIN


def _light_stages(parts: Parts, turn: int, share: float, runner: Runner) -> Generator[Plan, None, Parts]:
    """Yield a walk for each part's light vertices, and return the core.

    A vertex is light by its neighbours `turn` parts further on. Each of those marks its own neighbours in the
    third part, which makes the test of a path a single lookup.
    """
    roles = [(part, (part + turn) % 3, (part - turn) % 3) for part in PARTS]
    budget = path_budget(parts)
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


def _rows_toward(parts: Parts, third: int, runner: Runner) -> tuple[OutLists, BitRows]:
    thirds = parts.toward(third)
    return thirds, bit_rows(thirds, np.flatnonzero(thirds.lengths), parts.span(third), runner)


def plan_heavy_light(parts: Parts, runner: Runner) -> Iterator[Plan]:
    """Theorem 5 and Lemma 14. On the core, (L R) & T gives the edges from A to C that lie in triangles."""
    core = yield from _light_stages(parts, _TO_NEXT, 3 / 4, runner)
    if not core.num_edges:
        return
    into_b, rows = _rows_toward(core, B, runner)
    closing, right = np.split(_rows_toward(core, C, runner)[1].words, [core.size(A)])
    product = multiply(rows.words[: core.size(A)], right, core.size(C), runner, closing)
    counts = np.zeros(len(core.names), np.int64)
    counts[: core.size(A)] = counted_rows(product, runner)[0]
    starts, columns = narrow_lists(product, counts[: core.size(A)], runner)
    heads = padded(columns + np.int32(core.bounds[C]))
    edges = OutLists(np.resize(starts, len(counts)), counts.astype(np.int32), heads)
    yield join_plan(JoinWalk(edges, into_b, rows), core.names, 1 / 4)


def plan_output_sensitive(parts: Parts, runner: Runner) -> Iterator[Plan]:
    """Theorem 9. Each round leaves under a sixth of the largest edge set in any edge set."""
    share = 1 / 2
    while parts.num_edges:
        largest = max(parts.edges_between(*others(part)) for part in PARTS)
        core = yield from _light_stages(parts, _TO_PREVIOUS, share / 2, runner)
        parts = yield from _bounded_stages(core, largest, share / 2, runner)
        share /= 2


def _bounded_stages(core: Parts, largest: int, share: float, runner: Runner) -> Generator[Plan, None, Parts]:
    """List up to L triangles for each edge, and return the graph of the edges that have more.

    Such an edge keeps all its triangles for a later stage, so that none is listed twice.
    """
    limit = 0
    for third in PARTS:
        if not core.num_edges:
            break
        vertices = len(core.names)
        pairs = core.between(*others(third)).pairs(runner)
        thirds, rows = _rows_toward(core, third, runner)
        counter = JoinWalk(OutLists.of_pairs(pairs, vertices), thirds, rows)
        counts = np.zeros(len(pairs), np.int32)
        runner.run(partial(counter.tally, counts, None), offset_cuts(counter.join_offsets()))
        limit = limit or max(1, 6 * int(counts.sum(dtype=np.int64)) // largest)
        listed = OutLists.of_pairs(pairs[(counts > 0) & (counts <= limit)], vertices)
        yield join_plan(JoinWalk(listed, thirds, rows), core.names, share / 3)
        left = pairs[counts > limit]
        if len(left):  # otherwise nothing is left to close a triangle
            left = np.concatenate([left, thirds.pairs(runner)])
        core = Parts.of_pairs(left, core.bounds, core.names, runner)
    return core
