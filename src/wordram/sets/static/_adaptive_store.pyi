from typing import Any

from wordram._native import I32, U64
from wordram.sets._list_store import ListStore

class AdaptiveStore(ListStore):
    def __init__(
        self,
        split: Any,
        vocabulary: tuple[I32, U64, I32] | None = None,
        ranks: I32 | None = None,
        bitmaps: Any = None,
        table: Any = None,
    ) -> None: ...
    @property
    def nbytes(self) -> int: ...
