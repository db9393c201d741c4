from wordram._data.mixed.rows import MixedRows
from wordram._data.mixed.writer import RowWriter
from wordram._data.mixed.writing import Draft
from wordram._native import I32, I64, U64
from wordram.matrix.closure._closure import Components

class Propagation(RowWriter):
    rows_added: int
    def __init__(
        self, arcs: MixedRows, components: Components, reflexive: bool, kept: U64 | None, draft: Draft
    ) -> None: ...

class Gathering(RowWriter):
    def __init__(
        self, arcs: MixedRows, components: Components, marks: I32, holders: I32, draft: Draft
    ) -> None: ...

def survey(
    arcs: MixedRows, components: Components, buffer: I32, facts: I32, start: int, stop: int
) -> None: ...
def count_reached(
    arcs: MixedRows, components: Components, buffer: I32, sources: U64, reached: I64, start: int, stop: int
) -> None: ...
