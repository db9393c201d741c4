from typing import Any

from wordram._data.csr import Csr
from wordram._native import I32, I64, U8, U64
from wordram.sets.store import SetStore

class PrefixJoin:
    def __init__(
        self,
        store: SetStore,
        rule: Any,
        lists: Csr,
        prefixes: I64,
        first_right: int,
        posting_offsets: I64,
    ) -> None: ...
    def index(self, cursors: I64, start: int, stop: int) -> None: ...
    def verifying_work(self, rows: I64, seen: U8, candidates: I32) -> I64: ...
    def write_similar(
        self, seen: U8, candidates: I32, unsorted: U64, out: U64, out_counts: I64, start: int, stop: int
    ) -> int: ...
