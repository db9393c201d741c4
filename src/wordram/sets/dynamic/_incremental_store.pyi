from collections.abc import Callable

from wordram.sets.dynamic._tracked_store import TrackedStore

class IncrementalStore(TrackedStore):
    medium_size: int
    large_size: int
    def __init__(self, slots: int, seed: int, plan: Callable[[int], tuple[int, int]]) -> None: ...
    def tidy(self) -> int: ...
