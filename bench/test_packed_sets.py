import ctypes
from functools import partial

import numpy as np
import pytest
from pyroaring import BitMap

import wordram as wr

from workloads import all_pairs, overlapping_sets

PAIRS = all_pairs(64)


@pytest.fixture(scope="module")
def merge_sizes(compiled):
    function = compiled("merge.c").merge_sizes
    function.argtypes = [ctypes.c_void_p, ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64, ctypes.c_void_p]

    def sizes(sets):
        out = np.empty(len(PAIRS), np.int64)
        function(sets.ctypes.data, sets.shape[1], PAIRS.ctypes.data, len(PAIRS), out.ctypes.data)
        return out

    return sizes


def packed_sizes(sets):
    return partial(wr.PackedSetFamily(sets).intersection_size_many, PAIRS, threads=1)


def roaring_sizes(sets):
    bitmaps, pairs = [BitMap(row.tolist(), optimize=True) for row in sets], PAIRS.tolist()
    return lambda: [bitmaps[a].intersection_cardinality(bitmaps[b]) for a, b in pairs]


# Tables of 5,400 elements are at their fullest, and those of 5,500 at their emptiest.
@pytest.mark.parametrize("size", [4096, 5400, 5500, 65536], scope="class")
class TestBatchOfSizes:
    def check(self, measure, size, side, prepare):
        query = prepare(overlapping_sets(64, size))
        sizes = measure(f"PackedSetFamily, 2,016 sizes / sets of {size:,}", side, query)
        assert set(sizes) == {round(size / 100)}

    def test_ours(self, measure, size):
        self.check(measure, size, "wordram", packed_sizes)

    def test_merge(self, measure, merge_sizes, size):
        self.check(measure, size, "compiled merge", lambda sets: partial(merge_sizes, sets))

    def test_roaring(self, measure, size):
        self.check(measure, size, "pyroaring", roaring_sizes)


@pytest.mark.parametrize("step", [1, 2**16, 2**32])
@pytest.mark.parametrize("side", ["wordram", "random keys"])
def test_patterned_keys(measure, step, side):
    sets = overlapping_sets(64, 4096)
    if side == "wordram":
        sets = np.unique(sets, return_inverse=True)[1].reshape(sets.shape) * step
    sizes = measure(f"PackedSetFamily, patterned keys / multiples of {step:,}", side, packed_sizes(sets))
    assert set(sizes) == {41}
