from wordram._kernels.arrays import Lists
from wordram._kernels.set_store import SetStore
from wordram._kernels.triangle_walk import TriangleWalk

class StoreWalk(TriangleWalk):
    store: SetStore
    def __init__(self, edges: Lists, store: SetStore, largest_set: int | None = None) -> None: ...
    def fill(self, start: int, stop: int) -> None: ...
