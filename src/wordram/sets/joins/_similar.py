"""Similar pairs, collected or streamed. They come in ascending order, and no large result is held twice."""

from collections.abc import Iterator
from itertools import accumulate, pairwise

import numpy as np

from wordram._native import I64
from wordram._runtime import Runner, costs, rebatch, weighted_cuts
from wordram.sets.joins._copies import find_copies
from wordram.sets.joins._found import Found, Scored, all_found, iter_found, job_by_size, require_pairs
from wordram.sets.joins._measures import Rule
from wordram.sets.joins._measures_kernel import write_matches
from wordram.sets.joins._refiling import refiled
from wordram.sets.joins._sides import Sides
from wordram.sets.joins.finders import Job

KEPT_MATCHES = 1 << 21  # that may stay in their slabs while the result is written
_LONGEST_COPIED = 4  # ids. Longer sets seldom have enough copies to pay for hashing them.


def _spelled_out(found: Found, sides: Sides, rule: Rule, pairs: I64, scores: I64) -> Scored:
    if len(scores):
        sizes = sides.left.lists.sizes, sides.right.lists.sizes
        write_matches(rule, found.matches, found.counts, found.first, *sizes, pairs, scores)
    return pairs, scores.view(rule.dtype)


def similar_pairs(sides: Sides, rule: Rule, runner: Runner) -> Scored:
    if sides.within and rule.is_symmetric and sides.left.sorting_pays:
        copies = find_copies(sides.left.lists, 1, _LONGEST_COPIED)
        job, order = job_by_size(sides.left, np.flatnonzero(copies.ranks > 0), rule, runner)
        return refiled(all_found(job), job, order, copies, sides.left.lists.sizes)
    pieces = all_found(Job(sides, rule, runner)) if min(sides.shape) else []
    total = sum(len(found.matches) for found in pieces)
    require_pairs(total, f"{total:,}", total)
    scores = np.empty(total, np.int64)
    # Matches move to the place of their scores, which frees the slabs before the pairs take any memory.
    lengths = [len(found.matches) for found in pieces]
    parts = [slice(*ends) for ends in pairwise(accumulate(lengths, initial=0))]
    cuts = weighted_cuts(np.array(lengths, np.int64), costs.SCATTER)

    def move(start: int, stop: int) -> None:
        for index in range(start, stop):
            matches = scores[parts[index]].view(np.uint64)
            matches[:] = pieces[index].matches
            pieces[index] = pieces[index]._replace(matches=matches)

    def write(start: int, stop: int) -> None:
        for found, part in zip(pieces[start:stop], parts[start:stop], strict=True):
            _spelled_out(found, sides, rule, pairs[part], scores[part])

    if total > KEPT_MATCHES:
        runner.run(move, cuts)
    pairs = np.empty((total, 2), np.int64)
    runner.run(write, cuts)
    return pairs, scores.view(rule.dtype)


def _iter_scored(sides: Sides, rule: Rule, runner: Runner) -> Iterator[Scored]:
    for found in iter_found(Job(sides, rule, runner)):
        count = len(found.matches)
        yield _spelled_out(found, sides, rule, np.empty((count, 2), np.int64), found.matches.view(np.int64))


def iter_similar_pairs(sides: Sides, rule: Rule, batch_size: int, runner: Runner) -> Iterator[Scored]:
    yield from ((pairs, scores) for pairs, scores in rebatch(_iter_scored(sides, rule, runner), batch_size))


def flipped_pairs(sides: Sides, rule: Rule, runner: Runner) -> Scored | None:
    """The pairs with the right-hand set first, as is the rule's left one; or None if they are too many."""
    pieces: list[Scored] = [(np.empty((0, 2), np.int64), np.empty(0, rule.dtype))]
    total = 0
    for piece in _iter_scored(sides, rule.flipped(), runner):
        pieces.append(piece)
        if (total := total + len(piece[1])) > KEPT_MATCHES // 4:
            return None
    pairs, scores = map(np.concatenate, zip(*pieces, strict=True))
    order = np.argsort(pairs[:, 1], kind="stable")
    return np.ascontiguousarray(pairs[order, ::-1]), scores[order]
