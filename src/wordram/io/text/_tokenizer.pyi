from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from wordram._native import I32, I64, U8

class Number(IntEnum):
    SIGNED = 0
    UNSIGNED = 1
    PADDED = 2
    OTHER = 3
    TEXT = 4

def split(
    source: bytes, start: int, stop: int, separator: int, comment_letter: int, comments: bool
) -> tuple[I64, I64, I64, int]: ...
def hide_quoted_line_feeds(source: bytearray, start: int, separator: int, comments: bool) -> int: ...
def are_empty(source: bytes, spans: I64, fields: I64) -> NDArray[np.bool_]: ...
def read_numbers(source: bytes, spans: I64, fields: I64) -> tuple[U8, I64]: ...
def read_text(source: bytes, begin: int, end: int) -> str: ...
def number_names(source: bytes, spans: I64, fields: I64, numbers: dict[str, int]) -> I32: ...
