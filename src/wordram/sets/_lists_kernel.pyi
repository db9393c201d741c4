from wordram._data.csr import Csr
from wordram._native import I32, I64, U64

OVERRUN: int

def count_values(
    values: I32 | I64, lowest: int, offsets: I64, frequencies: I32, start: int, stop: int
) -> None: ...
def count_holders(
    values: I32 | I64, lowest: int, offsets: I64, tallies: I32, start: int, stop: int
) -> None: ...

class ListWriter:
    def __init__(
        self,
        offsets: I64,
        values: I32 | I64,
        lowest: int,
        new_ids: I32,
        id_count: int,
        shared: int,
        owners: I32,
        out: I32,
        ends: I64,
    ) -> None: ...
    @property
    def scratch_words(self) -> int: ...
    def write(self, zeros: U64, written: int, start: int, stop: int) -> int: ...
    def move(self, source: int, target: int, start: int, stop: int) -> None: ...

def number_own(owners: I32, old_ids: I32, shared: int, first_own: I32, new_ids: I32) -> None: ...
def write_whole_sets(csr: Csr, first_own: I32, out_offsets: I64, out: I32, start: int, stop: int) -> None: ...
