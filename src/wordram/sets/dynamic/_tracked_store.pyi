from wordram.sets.packed.store import PackedStore

class TrackedStore(PackedStore):
    scale: int
    tally: dict[str, int]
    indexed: bool
    def __init__(self, slots: int, seed: int) -> None: ...
    def tidy(self) -> int: ...
