"""Inputs and probes for the tests of `wordram.dask`."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
from dask.callbacks import Callback

_RNG = np.random.default_rng(0)
EDGES = _RNG.integers(60, size=(700, 2))
ROWS = np.stack([_RNG.integers(40, size=400), _RNG.integers(14, size=400)], axis=1)


RELABELLINGS = {
    "int8": (lambda ids: (ids - 30).astype(np.int8), np.int32),
    "big-endian": (lambda ids: ids.astype(">u4"), np.int64),
    "lowest": (lambda ids: ids + np.iinfo(np.int64).min, np.int64),
    "near and far": (lambda ids: ids << 57 * (ids > 50), np.int64),
    "highest": (lambda ids: np.where(ids % 2, ~ids.astype(np.uint64), ids.astype(np.uint64)), np.uint64),
    "floats": (lambda ids: ids.astype(float), np.int64),
    "strings": (lambda ids: np.char.add("é", ids.astype(str)), object),
    "mixed": (lambda ids: np.where(ids < 50, ids.astype(object), (ids - 50).astype(str)), object),
}


def frame(first, second, partitions=3):
    return dd.from_pandas(pd.DataFrame({"u": first, "v": second}), npartitions=partitions)


def results_of(lazy):
    """Every task's result, by its key."""
    results = {}
    with Callback(posttask=lambda key, result, *_: results.update({key: result})):
        lazy.compute(optimize_graph=False)
    return results
