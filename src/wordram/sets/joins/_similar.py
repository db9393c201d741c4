"""Similar pairs, collected or streamed. They come in ascending order, and no large result is held twice."""

from collections.abc import Iterator
from functools import partial
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data.sorting import sort_segments
from wordram._native import I32, I64, U64
from wordram._runtime import (
    Runner,
    ScratchPool,
    costs,
    offset_cuts,
    offsets_of,
    rebatch,
    require_memory,
    weighted_cuts,
)
from wordram.sets.joins._matches_kernel import count_by_first, file_by_first
from wordram.sets.joins._measures import Rule
from wordram.sets.joins._measures_kernel import write_matches
from wordram.sets.joins._sides import Sides
from wordram.sets.joins.finders import Job, Scratch, cheapest_route

Scored: TypeAlias = tuple[I64, NDArray[Any]]

# Matches are gathered in slabs of these sizes, 8 bytes each. NumPy puts the second on huge pages, and the
# third is so large that freeing it always returns it to the system.
SLABS = 1 << 15, 9 << 16, 65 << 16
STREAMED_MATCHES = 1 << 18  # in one piece
KEPT_MATCHES = 1 << 21  # that may stay in their slabs while the result is written
_PAIR_BYTES = 24
_RANGES_PER_THREAD = 2


class Found(NamedTuple):
    first: int
    counts: I32  # for each set from `first` on
    matches: U64  # each a partner in its high half, and the overlap in its low one

    @property
    def stop(self) -> int:
        return self.first + len(self.counts)


class _Join:
    def __init__(self, job: Job) -> None:
        route = cheapest_route(job)
        self._finder, self.cuts = route.finder, route.cuts(job)
        self._scratch = ScratchPool(partial(Scratch, route.finder), route.scratch)

    def find(self, room: U64, start: int, stop: int) -> Found:
        """As many of these sets as there is room for. Room for every right-hand set is enough for one."""
        counts = np.empty(stop - start, np.int32)
        with self._scratch.borrowed() as scratch:
            reached, written = self._finder.write_similar(scratch, room, counts, start, stop)
        return Found(start, counts[: reached - start], room[:written])


def _spelled_out(found: Found, sides: Sides, rule: Rule, pairs: I64, scores: I64) -> Scored:
    if len(scores):
        sizes = sides.left.lists.sizes, sides.right.lists.sizes
        write_matches(rule, found.matches, found.counts, found.first, *sizes, pairs, scores)
    return pairs, scores.view(rule.dtype)


def sized_job(sides: Sides, rule: Rule, runner: Runner) -> tuple[Job, I64 | None]:
    """For matches in any order: the job, and the real numbers of its sets if they have been sorted."""
    if not (sides.within and rule.is_symmetric and (sized := sides.left.by_size())):
        return Job(sides, rule, runner), None
    order, side = sized
    return Job(Sides(side, side, within=True), rule, runner, by_size=True), order


def _all_found(job: Job) -> list[Found]:
    join, pieces, so_far = _Join(job), [], 0

    def gather(room: list[Any], start: int, stop: int) -> None:
        """`room` is what is left of a thread's slab, and how many it has had."""
        nonlocal so_far
        while start < stop:
            pieces.append(found := join.find(room[0], start, stop))
            start, room[0] = found.stop, room[0][len(found.matches) :]
            so_far += len(found.matches)
            if start < stop:
                _require(so_far, f"the first {so_far:,}")
                room[1] = min(room[1] + 1, len(SLABS) - 1)
                room[0] = np.empty(max(SLABS[room[1]], 2 * job.sides.shape[1]), np.uint64)

    job.runner.run_with_scratch(gather, join.cuts, lambda: [np.empty(SLABS[0], np.uint64), 0], report=True)
    return sorted((found for found in pieces if len(found.matches)), key=lambda found: found.first)


def _require(total: int, amount: str) -> None:
    """The slabs will be given back, so they are a part of this."""
    advice = "iter_similar_pairs streams them, and similar_groups needs none"
    require_memory(_PAIR_BYTES * total, f"{amount} similar pairs", advice, held=8 * total)


def similar_pairs(sides: Sides, rule: Rule, runner: Runner) -> Scored:
    pieces, order = [], None
    if min(sides.shape):
        job, order = sized_job(sides, rule, runner)
        pieces = _all_found(job)
        del job
    total = sum(len(found.matches) for found in pieces)
    _require(total, f"{total:,}")
    scores = np.empty(total, np.int64)
    # Matches move to the place of their scores, which frees the slabs before the pairs take any memory.
    if order is not None:
        pieces = _refiled(pieces, order, scores.view(np.uint64), runner)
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

    if order is None and total > KEPT_MATCHES:
        runner.run(move, cuts)
    pairs = np.empty((total, 2), np.int64)
    runner.run(write, cuts)
    return pairs, scores.view(rule.dtype)


def _refiled(pieces: list[Found], order: I64, out: U64, runner: Runner) -> list[Found]:
    """The same pairs in `out`, under the sets' real numbers and in order."""
    counts = np.zeros(len(order), np.int32)
    for found in pieces:
        count_by_first(order, *found, counts)
    offsets = offsets_of(counts)
    cursors, cuts = offsets.copy(), offset_cuts(offsets, costs.SORT)
    for found in pieces:
        file_by_first(order, *found, cursors, out)
    runner.run(partial(sort_segments, offsets, out), cuts)
    return [
        Found(start, counts[start:stop], out[offsets[start] : offsets[stop]])
        for start, stop in pairwise(cuts)
    ]


def iter_found(job: Job) -> Iterator[Found]:
    if not min(job.sides.shape):
        return
    join, runner, room = _Join(job), job.runner, max(STREAMED_MATCHES, job.sides.shape[1])

    def find(start: int, stop: int) -> Found:
        found = join.find(np.empty(room, np.uint64), start, stop)
        return found._replace(matches=found.matches.copy())

    def wave(first: int, last: int) -> Iterator[Found]:
        """The threads take a few ranges each. One with too many matches goes on at the consumer's pace."""
        cuts = join.cuts[first : last + 1]
        for found, stop in zip(runner.run(find, cuts), cuts[1:], strict=True):
            yield found
            reached = found.stop
            while reached < stop:
                yield (more := find(reached, stop))
                reached = more.stop

    ranges = len(join.cuts) - 1
    yield from runner.stream(wave, [*range(0, ranges, _RANGES_PER_THREAD * runner.threads), ranges])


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
