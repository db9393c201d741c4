from wordram._data.csr import Csr
from wordram._native import I32
from wordram.sets._split import Split

class Postings:
    def __init__(self, split: Split, postings: Csr, first_own: I32 | None, by_size: Csr | None) -> None: ...
