from wordram._data.csr import Csr
from wordram.graph.triangles._walk import TriangleWalk
from wordram.sets.store import SetStore

class StoreWalk(TriangleWalk):
    store: SetStore
    def __init__(self, edges: Csr, store: SetStore, largest_set: int | None = None) -> None: ...
    def fill(self, start: int, stop: int) -> None: ...
