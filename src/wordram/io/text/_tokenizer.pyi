from enum import IntEnum
from typing import Any

from numpy.typing import NDArray

from wordram._native import I32, I64, U8

class Number(IntEnum):
    SIGNED = 0
    UNSIGNED = 1
    PADDED = 2
    OTHER = 3
    TEXT = 4

class Comments(IntEnum):
    NO_COMMENTS = 0
    WHOLE_LINES = 1
    AFTER_FIELDS = 2

class Quotes(IntEnum):
    NO_QUOTES = 0
    AROUND_ONE_CELL = 1
    AS_IN_CSV = 2

def split(
    source: bytes, start: int, stop: int, separator: int, comment_letter: int, comments: int, quotes: int
) -> tuple[I32, I64, I32, int]: ...
def count_line_ends(source: bytes | memoryview) -> int: ...
def hide_quoted_line_feeds(source: bytearray, separator: int, comments: bool) -> tuple[int, int]: ...
def unescaped(source: bytes, spans: I32) -> tuple[U8, I32]: ...
def read_numbers(source: bytes, spans: I32 | I64) -> tuple[U8, I64]: ...
def plain_integers(source: bytes, spans: I32) -> NDArray[Any] | None: ...
def first_not_whole(source: bytes, spans: I32) -> int: ...
def first_rounded(source: bytes, spans: I32) -> int: ...
def read_texts(source: U8, spans: I32) -> list[str]: ...
