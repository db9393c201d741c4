"""Our families are built without tables, so that no timed call reads an answer that was stored before."""

from functools import cache, partial

import numpy as np
import pytest
from SetSimilaritySearch import all_pairs

import wordram as wr

from public_sets import real_family
from workloads import DATA

pytestmark = pytest.mark.skipif(not DATA.exists(), reason="no public data; set WORDRAM_DATA")


@cache
def without_unused_columns(name):
    matrix = real_family(name)
    return matrix[:, np.unique(matrix.indices)]


@cache
def overlaps(name):
    return (real_family(name) @ real_family(name).T).toarray()


@pytest.mark.parametrize("name", ["chess", "connect transposed", "census1881", "Reactome"])
class TestOverlapMatrix:
    def check(self, measure, name, side, call):
        assert np.array_equal(measure(f"overlap_matrix / {name}", side, call), overlaps(name))

    def test_ours(self, measure, name):
        family = wr.SetFamily(real_family(name), memory=0)
        self.check(measure, name, "wordram", partial(family.overlap_matrix, threads=1))

    def test_int32(self, measure, name):
        family = wr.SetFamily(real_family(name), memory=0)
        self.check(measure, name, "wordram int32", partial(family.overlap_matrix, dtype=np.int32, threads=1))

    def test_scipy(self, measure, name):
        matrix = without_unused_columns(name)
        transposed = matrix.T.tocsr()
        self.check(measure, name, "SciPy", lambda: (matrix @ transposed).toarray())

    @pytest.mark.parametrize("route", ["syrk", "gemm"])
    def test_blas(self, measure, name, route):
        dense = without_unused_columns(name).astype(np.float32).toarray()
        transposed = dense.T if route == "syrk" else dense.T.copy()
        self.check(measure, name, f"float32 BLAS:{route}", lambda: dense @ transposed)


@cache
def similar(name):
    """The first 10,000 sets, and their pairs with a Jaccard index of a half or more."""
    matrix = real_family(name)[:10_000]
    common, sizes = (matrix @ matrix.T).tocoo(), np.diff(matrix.indptr)
    kept = (common.row < common.col) & (3 * common.data >= sizes[common.row] + sizes[common.col])
    return matrix, sorted(zip(common.row[kept].tolist(), common.col[kept].tolist(), strict=True))


@pytest.mark.parametrize("name", ["retail", "Reactome"])
class TestSimilarPairs:
    def test_ours(self, measure, name):
        matrix, expected = similar(name)
        call = partial(wr.SetFamily(matrix, memory=0).similar_pairs, 0.5, threads=1)
        assert np.array_equal(measure(f"similar_pairs / {name}", "wordram", call)[0], expected)

    def test_with_building(self, measure, name):
        matrix, expected = similar(name)

        def call():
            return wr.SetFamily(matrix, threads=1).similar_pairs(0.5, threads=1)

        assert np.array_equal(measure(f"similar_pairs / {name}", "wordram with building", call)[0], expected)

    def test_set_similarity_search(self, measure, name):
        matrix, expected = similar(name)
        sets = [row.tolist() for row in np.split(matrix.indices, matrix.indptr[1:-1])]
        found = measure(f"similar_pairs / {name}", "SetSimilaritySearch", lambda: list(all_pairs(sets)))
        assert sorted((min(i, j), max(i, j)) for i, j, _ in found) == expected
