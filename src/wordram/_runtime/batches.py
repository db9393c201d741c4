"""Regrouping streamed results into batches of the size that the caller asked for."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


def rebatch(pieces: Iterable[Sequence[NDArray[Any]]], batch_size: int) -> Iterator[list[NDArray[Any]]]:
    """Yield new arrays of `batch_size` rows; the last may be shorter.

    A piece is some arrays of one length, which need stay valid only until the next piece is asked for.
    """
    held: list[list[NDArray[Any]]] = []
    missing = batch_size
    for piece in pieces:
        while len(piece[0]) >= missing:
            held.append([array[:missing] for array in piece])
            batch = [np.concatenate(parts) for parts in zip(*held, strict=True)]
            piece, held, missing = [array[missing:] for array in piece], [], batch_size
            yield batch
        if len(piece[0]):
            held.append([array.copy() for array in piece])
            missing -= len(piece[0])
    if held:
        yield [np.concatenate(parts) for parts in zip(*held, strict=True)]
