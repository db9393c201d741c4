from collections.abc import Callable

from wordram._kernels.tracked_store import TrackedStore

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
    def standing(self, slot: int) -> tuple[list[int], int]: ...
    def entries(self, a: int, b: int, level: int) -> list[int]: ...
    def shortcuts(self, a: int, b: int) -> dict[int, int]: ...
