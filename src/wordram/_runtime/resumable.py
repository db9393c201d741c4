"""Running ranges in which one item may take any time, and streaming their results in order.

A worker keeps its place, so that it can pause anywhere. Threads advance their workers in short waves. Between
two waves the calling thread reports progress, and hands on the results that are next in order.
"""

import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeAlias, TypeVar

from numpy.typing import NDArray

from wordram._runtime import ranges
from wordram._runtime.tasks import WAVE_SECONDS, Runner

Piece: TypeAlias = Sequence[NDArray[Any]]

_HELD_BYTES = 4 << 20  # of results, after which a thread waits for those before them to be consumed


class Worker(Protocol):
    def begin(self, start: int, stop: int) -> None: ...

    def advance(self, work: int) -> float:
        """Work for about so many nanoseconds, and return the share of the range done. Only its end is 1."""


_Worker = TypeVar("_Worker", bound=Worker)


@dataclass
class _Seat(Generic[_Worker]):
    """What one thread works with."""

    worker: _Worker | None = None
    index: int | None = None  # of the range in hand
    share: float = 0
    held: int = 0  # bytes


class _Waves(Generic[_Worker]):
    def __init__(self, runner: Runner, make: Callable[[], _Worker], cuts: Sequence[int]) -> None:
        self._runner, self._make, self._cuts, self._count = runner, make, cuts, len(cuts) - 1
        self._unclaimed = iter(range(self._count))  # Its next() is atomic.
        self._finished: set[int] = set()
        self._pieces: defaultdict[int, deque[tuple[_Seat[_Worker], Piece]]] = defaultdict(deque)
        self.seats: list[_Seat[_Worker]] = [_Seat() for _ in range(min(runner.threads, self._count))]

    def _advance(self, seat: _Seat[_Worker], take: Callable[[_Worker], Piece] | None) -> None:
        deadline = time.monotonic() + WAVE_SECONDS
        while seat.held < _HELD_BYTES:
            if seat.index is None:
                if (index := next(self._unclaimed, None)) is None:
                    return
                seat.index, seat.worker = index, seat.worker or self._make()
                seat.worker.begin(self._cuts[index], self._cuts[index + 1])
            assert seat.worker is not None
            seat.share = seat.worker.advance(2 * ranges.RANGE_WORK)
            if take is not None and len((piece := take(seat.worker))[0]):
                self._pieces[seat.index].append((seat, piece))
                seat.held += sum(array.nbytes for array in piece)
            if seat.share == 1:
                self._finished.add(seat.index)
                seat.index, seat.share = None, 0
            if time.monotonic() > deadline:
                return

    def run(self, take: Callable[[_Worker], Piece] | None) -> Iterator[Piece]:
        first = 0  # the range whose results are next
        with self._runner.pulse() as show:
            while first < self._count:
                self._runner.run(
                    lambda seat, _: self._advance(self.seats[seat], take), range(len(self.seats) + 1)
                )
                while True:
                    while self._pieces.get(first):
                        seat, piece = self._pieces[first].popleft()
                        seat.held -= sum(array.nbytes for array in piece)
                        yield piece
                    if first not in self._finished:
                        break
                    self._pieces.pop(first, None)
                    first += 1
                show((len(self._finished) + sum(seat.share for seat in self.seats)) / self._count)


def run_workers(runner: Runner, make: Callable[[], _Worker], cuts: Sequence[int]) -> list[_Worker]:
    """As the main stage, run every range on one of a few workers, and return those."""
    waves = _Waves(runner, make, cuts)
    deque(waves.run(None), 0)
    return [seat.worker for seat in waves.seats if seat.worker is not None]


def stream_workers(
    runner: Runner, make: Callable[[], _Worker], cuts: Sequence[int], take: Callable[[_Worker], Piece]
) -> Iterator[Piece]:
    """Yield the new arrays that `take` gets from a worker at each pause, in the order of the ranges.

    Threads work only while the consumer waits.
    """
    return _Waves(runner, make, cuts).run(take)
