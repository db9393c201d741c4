from functools import cache, partial

import numpy as np
import pytest
from pyroaring import BitMap

import wordram as wr

from public_sets import drawn_pairs, real_family
from workloads import DATA

needs_data = pytest.mark.skipif(not DATA.exists(), reason="no public data; set WORDRAM_DATA")
FAMILIES = ["retail", "chess", "connect", "census1881", "uscensus2000", "Reactome"]
FAMILIES += ["retail transposed", "connect transposed"]
NAMED_METHODS = ["packed", "heavy_light", "frequent_rare"]


def bitmaps_of(matrix):
    return [BitMap(row.tolist(), optimize=True) for row in np.split(matrix.indices, matrix.indptr[1:-1])]


def roaring_sizes(bitmaps, pairs):
    return [bitmaps[a].intersection_cardinality(bitmaps[b]) for a, b in pairs]


@cache
def batch(name, draw, count):
    """The pairs, and their sizes according to pyroaring."""
    pairs = drawn_pairs(real_family(name), count, by_size=draw == "by size")
    distinct, places = np.unique(pairs, axis=0, return_inverse=True)
    return pairs, np.array(roaring_sizes(bitmaps_of(real_family(name)), distinct.tolist()))[places.ravel()]


@needs_data
@pytest.mark.parametrize("draw", ["uniform", "by size"])
@pytest.mark.parametrize("name", FAMILIES)
class TestBatchOfSizes:
    def check(self, measure, name, draw, side, query):
        sizes = measure(f"SetFamily, 100,000 sizes / {name}, {draw}", side, query)
        assert np.array_equal(sizes, batch(name, draw, 100_000)[1])

    def test_ours(self, measure, name, draw):
        family, pairs = wr.SetFamily(real_family(name)), batch(name, draw, 100_000)[0]
        self.check(measure, name, draw, "wordram", partial(family.intersection_size_many, pairs, threads=1))

    @pytest.mark.ours
    def test_with_building(self, measure, name, draw):
        matrix, pairs = real_family(name), batch(name, draw, 100_000)[0]

        def query():
            return wr.SetFamily(matrix, threads=1).intersection_size_many(pairs, threads=1)

        self.check(measure, name, draw, "wordram with building", query)

    def test_roaring(self, measure, name, draw):
        bitmaps, pairs = bitmaps_of(real_family(name)), batch(name, draw, 100_000)[0].tolist()
        self.check(measure, name, draw, "pyroaring", partial(roaring_sizes, bitmaps, pairs))


@needs_data
@pytest.mark.parametrize("method", ["auto", *NAMED_METHODS])
@pytest.mark.parametrize("name", FAMILIES)
def test_methods(measure, name, method):
    family, (pairs, sizes) = wr.SetFamily(real_family(name), method=method), batch(name, "by size", 2000)
    side = "wordram" if method == "auto" else f"wordram {method}"
    query = partial(family.intersection_size_many, pairs, threads=1)
    assert np.array_equal(measure(f"SetFamily methods, 2,000 sizes / {name}", side, query), sizes)


@pytest.mark.parametrize("side", ["wordram", "wordram packed"])
@pytest.mark.parametrize(("count", "size"), [(4000, 512), (500, 4096), (100, 20_000)])
def test_merging_against_packed_buckets(measure, count, size, side):
    rng = np.random.default_rng(0)
    sets, pairs = rng.integers(300 * size, size=(count, size)), rng.integers(count, size=(2000, 2))
    family = wr.SetFamily(sets, memory=0, method="auto" if side == "wordram" else "packed")
    query = partial(family.intersection_size_many, pairs, threads=1)
    sizes = measure(f"SetFamily without tables, 2,000 sizes / {count:,} sparse sets of {size:,}", side, query)
    assert sizes[:50].tolist() == [len(np.intersect1d(sets[a], sets[b])) for a, b in pairs[:50]]


@needs_data
@pytest.mark.parametrize("name", ["retail", "chess", "Reactome"])
class TestSingleCalls:
    def check(self, measure, name, side, query):
        sizes = measure(f"SetFamily, 10,000 single calls / {name}", side, query)
        assert np.array_equal(sizes, batch(name, "uniform", 10_000)[1])

    def test_ours(self, measure, name):
        family, pairs = wr.SetFamily(real_family(name)), batch(name, "uniform", 10_000)[0].tolist()
        self.check(measure, name, "wordram", lambda: [family.intersection_size(a, b) for a, b in pairs])

    def test_roaring(self, measure, name):
        bitmaps = bitmaps_of(real_family(name))
        pairs = [(bitmaps[a], bitmaps[b]) for a, b in batch(name, "uniform", 10_000)[0]]
        self.check(measure, name, "pyroaring", lambda: [a.intersection_cardinality(b) for a, b in pairs])
