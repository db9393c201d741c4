from collections.abc import Callable, Hashable, Iterable

from wordram.sets._contents import Contents
from wordram.sets._family import Family
from wordram.sets.store import SetStore

class GrowingFamily(Family):
    _elements: int
    def _build(
        self, contents: Contents, new_store: Callable[[int], SetStore], max_size: int | None
    ) -> None: ...
    def add(self, key: Hashable, x: Hashable) -> None: ...
    def update(self, key: Hashable, xs: Iterable[Hashable]) -> None: ...

class MutableFamily(GrowingFamily):
    def discard(self, key: Hashable, x: Hashable) -> None: ...
    def __delitem__(self, key: Hashable) -> None: ...
