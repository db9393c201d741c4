from typing import Any

from wordram._native import I32, I64, U64
from wordram.sets._list_store import ListStore
from wordram.sets.store import SetStore

class HeavyStore(ListStore):
    def __init__(
        self,
        lists: Any,
        vocabulary: tuple[I32, U64, I32],
        lookup: SetStore,
        ranks: I32,
        heavy: I64,
        counts: I32,
    ) -> None: ...
    def use_answers(self, answer_offsets: I64, answers: I32) -> None: ...
    def scan_pairs(self, out: I32, offsets: I64 | None, first: int, start: int, stop: int) -> int: ...
    @property
    def nbytes(self) -> int: ...
