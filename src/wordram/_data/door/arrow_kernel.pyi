from typing import Any, NamedTuple

from numpy.typing import DTypeLike, NDArray

class Field(NamedTuple):
    name: str
    format: str
    children: list[Field]
    dictionary: Field | None

class Chunk(NamedTuple):
    owner: object
    length: int
    offset: int
    null_count: int
    buffers: list[int]
    children: list[Chunk]
    dictionary: Chunk | None

def buffer_of(chunk: Chunk, index: int, dtype: DTypeLike, count: int) -> NDArray[Any]: ...
def import_chunks(source: Any) -> tuple[Field, list[Chunk]]: ...
