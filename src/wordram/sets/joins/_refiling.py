"""A join of one family with itself, run on its distinct sets from the largest down.

In that order a set's partners lie in one range, and prefixes are shorter. Among short sets, most pairs are
only those of copies. The matches must then be put back under the real numbers, and given to the copies.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from wordram._native import I32, I64
from wordram._runtime import Runner, costs, offset_cuts, offsets_of, weighted_cuts
from wordram.sets.joins._copies import Copies
from wordram.sets.joins._found import Found, Scored, require_pairs
from wordram.sets.joins._refiling_kernel import Kinds, Result
from wordram.sets.joins.finders import Job


def refiled(pieces: list[Found], job: Job, order: I32, copies: Copies, sizes: I32) -> Scored:
    """Empties `pieces`, so that their memory is free before the pairs take any."""
    rule, runner = job.rule, job.runner
    kinds = Kinds(rule, job.sides.left.lists, order, copies.stand_ins, copies.ranks)
    meant = np.array([kinds.pairs_between(*found) for found in pieces], np.int64)
    total = int(meant.sum()) + kinds.pairs_within
    require_pairs(total, f"{total:,}", sum(len(found.matches) for found in pieces))
    scores = np.empty(total, np.int64)
    if not total:
        return np.empty((0, 2), np.int64), scores.view(rule.dtype)
    offsets = _file(pieces, meant, kinds, len(sizes), scores, runner)
    pieces.clear()

    pairs = np.empty((total, 2), np.int64)
    result = Result(rule, sizes, copies.stand_ins, offsets, pairs, scores)
    cuts = offset_cuts(offsets, costs.SCATTER)
    runner.run_with_scratch(result.write_firsts, cuts, result.new_scratch)
    if len(order) < len(sizes):
        runner.run(result.write_copies, cuts)
    return pairs, scores.view(rule.dtype)


def _file(pieces: list[Found], meant: I64, kinds: Kinds, count: int, out: I64, runner: Runner) -> I64:
    """Write the matches of each first set together, and return where each set's pairs will start."""
    shards = min(runner.threads, 1 + sum(len(found.matches) for found in pieces) // (2 * count + 50_000))
    cuts, matches = weighted_cuts(meant, costs.SCATTER, shards), out.view(np.uint64)

    def on_pieces(step: Callable[..., None], start: int, stop: int) -> None:
        for found in pieces[start:stop]:
            step(*found)

    tallies = np.zeros((shards, count), np.int32)
    runner.run_in_shards(on_pieces, cuts, [partial(kinds.count, each) for each in tallies])
    for shard, each in enumerate(tallies):
        kinds.sum_up(each, shard == 0)
    offsets = offsets_of(sum(tallies[1:], tallies[0]))
    cursors = [offsets[:-1].copy()]
    for each in tallies[:-1]:
        cursors.append(cursors[-1] + each)
    kinds.file_copies(cursors[0], matches)
    runner.run_in_shards(on_pieces, cuts, [partial(kinds.file, each, matches) for each in cursors])
    return offsets
