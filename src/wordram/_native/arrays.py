"""The arrays that kernels take: names for their types, and their padding."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

F64: TypeAlias = NDArray[np.float64]
I32: TypeAlias = NDArray[np.int32]
I64: TypeAlias = NDArray[np.int64]
U8: TypeAlias = NDArray[np.uint8]
U32: TypeAlias = NDArray[np.uint32]
U64: TypeAlias = NDArray[np.uint64]

# SIMD loops read and write whole registers, so arrays of ids end in this many valid spare entries.
PADDING = 16


def padded(ids: I32) -> I32:
    return np.concatenate([ids, np.zeros(PADDING, np.int32)])
