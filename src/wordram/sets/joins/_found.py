"""Running a join's finder: all its matches in pieces, gathered, visited or streamed."""

import threading
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data.sorting import counting_sort
from wordram._native import I32, I64, U64
from wordram._runtime import Runner, ScratchPool, require_memory
from wordram.sets.joins._measures import Rule
from wordram.sets.joins._sides import Side, Sides
from wordram.sets.joins.finders import Job, Scratch, cheapest_route

Scored: TypeAlias = tuple[I64, NDArray[Any]]

# Matches are gathered in slabs of these sizes, 8 bytes each. NumPy puts the second on huge pages, and the
# third is so large that freeing it always returns it to the system.
SLABS = 1 << 15, 9 << 16, 65 << 16
STREAMED_MATCHES = 1 << 18  # in one piece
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


def job_by_size(side: Side, kept: I64, rule: Rule, runner: Runner) -> tuple[Job, I32]:
    """The join of these sets with one another, largest first; and their real numbers in that order."""
    sizes, (order, places) = side.lists.sizes.take(kept), np.empty((2, len(kept)), np.int32)
    counting_sort(sizes, sizes.max(), order, places)
    numbers = kept.take(order)
    side = side.take(numbers, runner)
    return Job(Sides(side, side, within=True), rule, runner, by_size=True), numbers.astype(np.int32)


def require_pairs(total: int, amount: str, in_slabs: int) -> None:
    """The slabs will be given back, so they are a part of this."""
    advice = "iter_similar_pairs streams them, and similar_groups needs none"
    require_memory(_PAIR_BYTES * total, f"{amount} similar pairs", advice, held=8 * in_slabs)


def all_found(job: Job) -> list[Found]:
    join, pieces, so_far = _Join(job), [], 0

    def gather(room: list[Any], start: int, stop: int) -> None:
        """`room` is what is left of a thread's slab, and how many it has had."""
        nonlocal so_far
        while start < stop:
            pieces.append(found := join.find(room[0], start, stop))
            start, room[0] = found.stop, room[0][len(found.matches) :]
            so_far += len(found.matches)
            if start < stop:
                require_pairs(so_far, f"the first {so_far:,}", so_far)
                room[1] = min(room[1] + 1, len(SLABS) - 1)
                room[0] = np.empty(max(SLABS[room[1]], 2 * job.sides.shape[1]), np.uint64)

    job.runner.run_with_scratch(gather, join.cuts, lambda: [np.empty(SLABS[0], np.uint64), 0], report=True)
    return sorted((found for found in pieces if len(found.matches)), key=lambda found: found.first)


def visit_found(job: Job, visit: Callable[[Found], object]) -> None:
    """Show every piece to one thread at a time, in any order, while the others go on finding."""
    join, lock = _Join(job), threading.Lock()

    def find(room: U64, start: int, stop: int) -> None:
        while start < stop:
            found = join.find(room, start, stop)
            with lock:
                visit(found)
            start = found.stop

    size = max(STREAMED_MATCHES, job.sides.shape[1])
    job.runner.run_with_scratch(find, join.cuts, lambda: np.empty(size, np.uint64), report=True)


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
