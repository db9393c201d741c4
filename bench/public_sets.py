"""Benchmark inputs from the public set families."""

import io
import zipfile
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

import wordram as wr
from wordram.sets._contents import contents_of

from workloads import DATA


@cache
def real_family(name: str) -> Any:
    """A public family as a SciPy matrix with a set in each row; "retail transposed" is its inverted index.

    Integer elements keep their values, and names are numbered.
    """
    if name.endswith(" transposed"):
        lists = real_family(name.removesuffix(" transposed")).T.tocsr()
        return lists[np.diff(lists.indptr) > 0]
    (path,) = (DATA / "sets").glob(f"{name}*")
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            family = wr.read_sets(io.BytesIO(b"\n".join(map(archive.read, archive.namelist()))))
    else:
        family = wr.read_sets(path)
    _, offsets, values = contents_of(family)
    if values.dtype == object:
        values = np.unique(values, return_inverse=True)[1]
    matrix = csr_array((np.ones(len(values), np.int32), values.astype(np.int32), offsets.astype(np.int32)))
    matrix.sort_indices()
    return matrix


def drawn_pairs(matrix: Any, count: int, *, by_size: bool) -> NDArray[np.int64]:
    sizes = np.diff(matrix.indptr)
    return np.random.default_rng(0).choice(len(sizes), (count, 2), p=sizes / sizes.sum() if by_size else None)
