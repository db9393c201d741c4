from collections.abc import Callable

from wordram.sets.dynamic._tracked_store import TrackedStore

LEVELS: int
MEMBER_BYTES: int

class DynamicStore(TrackedStore):
    plan: Callable[[int], list[int]]
    def __init__(
        self,
        slots: int,
        seed: int,
        plan: Callable[[int], list[int]],
        reporting: bool,
        index_budget: int,
        leaf_cost: int,
    ) -> None: ...
