from typing import Any

from wordram._native import I32, U64
from wordram.sets._codes import ElementCodes
from wordram.sets.store import SetStore

FEW_LABELS: int

class ListStore(SetStore):
    def __init__(self, lists: Any, vocabulary: tuple[I32, U64, I32] | None = None) -> None: ...
    @property
    def nbytes(self) -> int: ...
    def find_ids(self, codes: U64, out: I32, start: int, stop: int) -> None: ...
    def known_ids(self, element_codes: ElementCodes, labels: Any) -> tuple[I32, int, int] | None: ...
