from decimal import Decimal
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wordram as wr
from wordram._runtime import ONE_THREAD
from wordram.sets.joins import _found, _similar

from support.oracles import DATA, data_files, traced_peak
from support.set_oracles import (
    METHODS,
    SCORES,
    all_scores,
    by,
    families,
    listed,
    measures,
    methods,
    near_copies,
    overlaps_by_scipy,
    read_real_sets,
    score,
    skewed_sets,
)


def position_pairs(sets, others):
    return (
        combinations(range(len(sets)), 2) if others is None else product(range(len(sets)), range(len(others)))
    )


@given(families, st.none() | families, methods)
@pytest.mark.parametrize("route", ["auto", "queries"], indirect=True)
def test_overlap_matrix_and_disjoint_pair(route, sets, others, method):
    family, right = METHODS[method](sets), sets if others is None else others
    matrix = family.overlap_matrix(others)
    assert matrix.shape == (len(sets), len(right))
    assert matrix.tolist() == [[len(a & b) for b in right] for a in sets]
    disjoint = ((i, j) for i, j in position_pairs(sets, others) if not sets[i] & right[j])
    assert family.find_disjoint_pair(others) == next(disjoint, None)


@pytest.mark.parametrize("count", [1, 3, 4, 5, 15, 16, 17, 67, 150])
@pytest.mark.parametrize(
    ("size", "universe"), [(10, 100), (60, 10**5), (1500, 960), (1500, 1000), (2000, 2100), (3000, 9000)]
)
def test_overlap_matrix_at_the_edges_of_tiles(tiny_ranges, count, size, universe):
    sets, others = skewed_sets([size] * count, universe), skewed_sets([size, 0, 2 * size] * 7, universe, 1)
    family = wr.SetFamily(sets)
    assert np.array_equal(family.overlap_matrix(threads=3), overlaps_by_scipy(sets, sets))
    assert np.array_equal(family.overlap_matrix(others, dtype=int), overlaps_by_scipy(sets, others))
    assert np.array_equal(wr.SetFamily(others).overlap_matrix(family), overlaps_by_scipy(others, sets))


def test_overlap_matrix_with_more_columns_than_fit_the_cache():
    sets, others = skewed_sets([60] * 37, 300), skewed_sets([40] * 9000, 300, 1)
    assert np.array_equal(wr.SetFamily(sets).overlap_matrix(others), overlaps_by_scipy(sets, others))


@pytest.mark.parametrize("size", [40, 65_536])
def test_counts_do_not_overflow(size):
    matrix = wr.SetFamily([range(size)] * 2).overlap_matrix()
    assert (matrix.dtype, (matrix * 1000).tolist()) == (np.int32, [[1000 * size] * 2] * 2)


def test_the_only_disjoint_pair_is_found_by_name(tiny_ranges):
    sets = {f"s{i}": {0, 1, i + 2} for i in range(200)} | {"x": {0}, "y": {1}}
    family = wr.SetFamily(sets)
    assert family.find_disjoint_pair(threads=3) == ("x", "y")
    assert family.find_disjoint_pair({"all": [0, 1], "odd": [1, 3]}) == ("x", "odd")
    assert wr.SetFamily([[]]).find_disjoint_pair() is None


@settings(max_examples=60)
@given(families, st.none() | families, measures, methods, st.data())
def test_similar_pairs_at_a_score_and_just_above_it(route, sets, others, measure, method, data):
    family, scores = METHODS[method](sets), all_scores(measure, sets, others)
    exact = data.draw(st.sampled_from([value for _, value in scores if value] or [1]))
    for threshold in {exact, np.nextafter(exact, 1 if measure != "overlap" else 99)}:
        found = family.similar_pairs(threshold, **by(measure), other=others)
        assert listed(*found) == [(pair, value) for pair, value in scores if value >= threshold]
        assert (found[0].shape[1], found[1].dtype) == (2, np.int64 if measure == "overlap" else np.float64)


@pytest.mark.parametrize("measure", SCORES)
@pytest.mark.parametrize("between", [False, True])
def test_similar_pairs_of_many_sets(route, tiny_ranges, monkeypatch, measure, between):
    monkeypatch.setattr(_found, "SLABS", (10, 50, 400))
    monkeypatch.setattr(_found, "STREAMED_MATCHES", 50)
    monkeypatch.setattr(_similar, "KEPT_MATCHES", 300)
    sets = skewed_sets([2, 5, 9, 20, 40, 150] * 10, 300)
    others = skewed_sets([3, 12, 60] * 70, 400, 1) if between else None
    family, scores = wr.SetFamily(sets), all_scores(measure, sets, others)
    for threshold in (1, 4, 30) if measure == "overlap" else (0.05, 0.3, 0.5, 1):
        expected = [(pair, value) for pair, value in scores if value >= threshold]
        options = by(measure) | {"other": others, "threads": 3}
        assert listed(*family.similar_pairs(threshold, **options)) == expected
        batches = list(family.iter_similar_pairs(threshold, batch_size=700, **options))
        assert [match for batch in batches for match in listed(*batch)] == expected
        assert [len(pairs) for pairs, _ in batches[:-1]] == [700] * ((len(expected) - 1) // 700)


@pytest.mark.parametrize("measure", SCORES)
@pytest.mark.parametrize(("size", "universe"), [(12, 50), (60, 600), (200, 300), (500, 10**5)])
def test_near_copies_of_every_length(route, measure, size, universe):
    sets = near_copies(90, size, universe)
    for left, others in (sets, None), (sets[:20], sets[10:]), (sets[10:], sets[:20]):
        family, scores = wr.SetFamily(left), all_scores(measure, left, others)
        for threshold in (size // 8, size // 3) if measure == "overlap" else (0.2, 0.5, 0.8, 0.95):
            found = family.similar_pairs(threshold, **by(measure), other=others)
            assert listed(*found) == [(pair, value) for pair, value in scores if value >= threshold]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("route", ["prefixes", "prefixes by size"], indirect=True)
def test_many_short_sets_with_copies_against_scipy(route, threads):
    """Enough for threads to share the index and the refiling. Sets with an own element match no copy."""
    rng = np.random.default_rng(0)
    sets = [set((rng.random(size) ** 2 * 3000).astype(int).tolist()) for size in rng.integers(0, 14, 20_000)]
    sets += [{*members, -1 - row} for row, members in enumerate(sets[:300] * 2)] + sets[:2000] + sets[:50]
    family = wr.SetFamily(sets)
    matrix, sizes = family.to_matrix().to_scipy().astype(np.int16), np.array(list(map(len, sets)))
    overlaps = (matrix @ matrix.T).tocoo()
    later = overlaps.row < overlaps.col
    left, right, common = overlaps.row[later], overlaps.col[later], overlaps.data[later]
    scores = common / (sizes[left] + sizes[right] - common)
    for threshold in 0.2, 0.6:
        kept = np.flatnonzero(scores >= threshold)
        kept = kept[np.lexsort([right[kept], left[kept]])]
        pairs, found = family.similar_pairs(threshold, threads=threads)
        assert np.array_equal(pairs.T, [left[kept], right[kept]])
        assert np.array_equal(found, scores[kept])


@pytest.mark.parametrize("weights", [(0, 0), (0, 1), (5, 0.001), (0.1 + 0.2, 2**0.5), (1e-12, 1e12)])
def test_any_weights(route, weights):
    sets = near_copies(40, 30, 200)
    family, options = wr.SetFamily(sets), {"measure": "tversky", "weights": weights}
    matrix, (v, w) = family.similarity_matrix(**options), map(Fraction, weights)
    exact = [
        [len(a & b) and len(a & b) / (len(a & b) + v * len(a - b) + w * len(b - a)) for b in sets]
        for a in sets
    ]
    assert matrix == pytest.approx(np.array(exact, float), rel=1e-14)
    np.fill_diagonal(matrix, 0)
    for threshold in 0.1, 0.6, 1:
        expected = np.argwhere((np.triu(matrix) if v == w else matrix) >= threshold)
        assert np.array_equal(family.similar_pairs(threshold, **options)[0], expected)


def test_a_tversky_score_is_rounded_once():
    """In floats, 3 / (3 + 0.1 * 3 + 0.9 * 3) depends on the order of the sums."""
    for common, left, right in product(range(1, 8), range(8), range(8)):
        exact = common / (common + Fraction("0.1") * left + Fraction("0.9") * right)
        family, other = wr.SetFamily([range(-left, common)]), [range(common + right)]
        found = family.similar_pairs(exact, measure="tversky", weights=(0.1, 0.9), other=other)
        assert listed(*found) == [([0, 0], float(exact))]


@pytest.mark.parametrize(
    ("weights", "measure"), [((1, 1), "jaccard"), ((0.5, 0.5), "dice"), ((1, 0), "coverage")]
)
def test_tversky_includes_other_measures(weights, measure):
    family = wr.SetFamily(near_copies(50, 20, 100))
    found = family.similar_pairs(0.5, measure="tversky", weights=weights)
    assert listed(*found) == listed(*family.similar_pairs(0.5, measure=measure))


@given(families, st.none() | families, measures)
@pytest.mark.parametrize("route", ["auto", "queries"], indirect=True)
def test_similarity_matrix(route, sets, others, measure):
    matrix, right = (
        wr.SetFamily(sets).similarity_matrix(others, **by(measure)),
        sets if others is None else others,
    )
    assert (matrix.shape, matrix.dtype) == (
        (len(sets), len(right)),
        np.int64 if measure == "overlap" else float,
    )
    assert matrix.tolist() == [[score(measure, a, b) for b in right] for a in sets]


@pytest.mark.parametrize("entry", data_files("fingerprints/"))
@pytest.mark.one_level
def test_known_counts_of_fingerprints(entry):
    with np.load(DATA / entry["path"]) as archive:
        family = wr.SetFamily(wr.BitMatrix.from_packed(archive["packed"], 2048))
    assert {t: len(family.similar_pairs(float(t))[1]) for t in entry["jaccard_pairs"]} == entry[
        "jaccard_pairs"
    ]


@pytest.mark.parametrize("measure", ["jaccard", "cosine", "containment", "coverage"])
def test_sets_too_large_for_the_size_filter(route, measure):
    sets = [set(range(size)) for size in (16_383, 32_766, 32_767, 32_768, 65_536, 70_000)]
    expected = [(pair, value) for pair, value in all_scores(measure, sets, None) if value >= 0.5]
    assert listed(*wr.SetFamily(sets).similar_pairs(0.5, measure=measure)) == expected


@pytest.mark.parametrize("threshold", [0.28, np.float32(0.28), Fraction(7, 25), Decimal("0.28")])
@pytest.mark.parametrize("method", METHODS)
def test_a_threshold_that_rounds_badly(route, method, threshold):
    assert listed(*METHODS[method]([range(25), range(7)]).similar_pairs(threshold)) == [([0, 1], 0.28)]


def test_many_disjoint_sets_take_linear_memory(route):
    family = wr.SetFamily(np.arange(14_001 * 5).reshape(-1, 5) % (14_000 * 5))
    found, peak = traced_peak(lambda: family.similar_pairs(0.9, threads=2))
    assert listed(*found) == [([0, 14_000], 1.0)]
    assert peak < 25e6


def test_a_large_result_is_not_held_twice():
    (pairs, _), peak = traced_peak(lambda: wr.SetFamily([[1]] * 5000).similar_pairs(1, threads=2))
    assert (len(pairs), pairs[-1].tolist()) == (12_497_500, [4998, 4999])
    assert peak < 24 * len(pairs) + 64e6


def test_streaming_is_lazy_and_bounded():
    def first_batches():
        stream = wr.SetFamily([[1]] * 100_000).iter_similar_pairs(1, threads=2)
        return [next(stream)[0][-1].tolist() for _ in range(200)]

    last_pairs, peak = traced_peak(first_batches)
    assert last_pairs[:2] == [[0, 65_536], [1, 31_074]]
    assert peak < 150e6


def test_results_too_large_are_refused(monkeypatch):
    family = wr.SetFamily([[1]] * 100_000)
    monkeypatch.setattr("wordram._runtime.memory.available_bytes", lambda: 10**8)
    with pytest.raises(MemoryError, match=r"100,000 x 100,000 matrix of overlaps would take 40.00 GB.*iter_"):
        family.overlap_matrix()
    with pytest.raises(MemoryError, match=r"the first [\d,]+ similar pairs.*iter_similar_pairs"):
        family.similar_pairs(1)


@pytest.mark.parametrize("size", [3, 60])
def test_elements_that_always_come_together(route, size):
    groups = skewed_sets([size] * 300, 3000)
    sets = [{5 * group + i for group in members for i in range(1 + group % 5)} for members in groups]
    family, common, items = wr.SetFamily(sets), overlaps_by_scipy(sets, sets), set(range(0, 15_000, 2))
    assert (
        family._index.postings(ONE_THREAD).lengths.sum()
        < family._index.split(ONE_THREAD).rare.lengths.sum() / 2
    )
    assert np.array_equal(family.overlap_matrix(), common)
    assert np.array_equal(family.similar_pairs(4, measure="overlap")[0], np.argwhere(np.triu(common, 1) >= 4))
    assert family.overlaps(items).tolist() == [len(members & items) for members in sets]


@pytest.mark.parametrize(("held", "asked"), [(-1, 2**64 - 1), (2**64 - 1, -1), (2**53, 2**53 + 1)])
def test_elements_with_like_bits_do_not_meet(held, asked):
    family = wr.SetFamily([[held]])
    assert family.overlaps([asked]).tolist() == family.overlap_matrix([[asked]])[0].tolist() == [0]


@pytest.mark.parametrize("entry", data_files("sets/"))
@pytest.mark.one_level
def test_real_families(entry):
    sets = read_real_sets(DATA / entry["path"])[:800]
    family, common = wr.SetFamily(sets), overlaps_by_scipy(sets, sets)
    assert np.array_equal(family.overlap_matrix(), common)
    scores = np.triu(common / (common.diagonal() + common.diagonal()[:, None] - common), 1)
    pairs, found = family.similar_pairs(0.7)
    assert np.array_equal(pairs, np.argwhere(scores >= 0.7))
    assert np.array_equal(found, scores[scores >= 0.7])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda f: f.similar_pairs(0), ValueError, "above 0"),
        (lambda f: f.similar_pairs(-1, measure="overlap"), ValueError, "above 0"),
        (lambda f: f.similar_pairs(50), ValueError, "jaccard threshold must be at most 1"),
        (lambda f: f.similar_pairs(float("nan")), ValueError, "finite"),
        (lambda f: f.similar_pairs(10**400, measure="overlap"), ValueError, "finite"),
        (lambda f: f.similar_pairs("0.5"), TypeError, "threshold must be a number"),
        (lambda f: f.similar_pairs(True), TypeError, "threshold must be a number"),
        (lambda f: f.similar_pairs(0.5, measure="hamming"), ValueError, "'jaccard', 'cosine', 'containment'"),
        (lambda f: f.similar_pairs(0.5, other=7), TypeError, "not int"),
        (lambda f: f.iter_similar_pairs(0), ValueError, "above 0"),
        (lambda f: f.iter_similar_pairs(1, batch_size=0), ValueError, "batch_size"),
        (lambda f: f.similar_pairs(0.5, measure="tversky"), ValueError, "needs weights="),
        (
            lambda f: f.similar_pairs(0.5, weights=(1, 1)),
            ValueError,
            "apply to measure 'tversky', not 'jaccard'",
        ),
        (lambda f: f.similar_pairs(0.5, measure="tversky", weights=0.5), TypeError, "two numbers"),
        (lambda f: f.similar_pairs(0.5, measure="tversky", weights=(1, 2, 3)), TypeError, "two numbers"),
        (
            lambda f: f.similar_pairs(0.5, measure="tversky", weights=(1, "2")),
            TypeError,
            "a weight must be a number",
        ),
        (lambda f: f.similar_pairs(0.5, measure="tversky", weights=(1, -1)), ValueError, "from 0 to"),
        (lambda f: f.similar_pairs(0.5, measure="tversky", weights=(1, np.nan)), ValueError, "finite"),
        (lambda f: f.similar_groups(0), ValueError, "above 0"),
        (lambda f: f.similarity_matrix(measure="euclidean"), ValueError, "unknown measure"),
        (lambda f: f.nearest(-1), ValueError, "k must be at least 0"),
        (lambda f: f.nearest(2.5), TypeError, "k must be an integer"),
        (lambda f: f.nearest(1, threshold=-0.1), ValueError, "at least 0"),
        (lambda f: f.nearest(1, threshold=2), ValueError, "at most 1"),
        (lambda f: f.nearest(10**13), MemoryError, "neighbours for each of 2 sets"),
        (lambda f: f.overlap_matrix(dtype=float), ValueError, "int16, int32 or int64"),
        (lambda f: f.overlap_matrix(dtype="i2"), ValueError, "could be 40,000"),
        (lambda f: f.overlaps(3), TypeError, "items must be an iterable"),
        (lambda f: f.overlaps([0.5]), ValueError, "whole"),
        (lambda f: f.top_k([1], -1), ValueError, "k must be at least 0"),
        (lambda f: f.top_k([1], 1.5), TypeError, "k must be an integer"),
        (lambda f: f.top_k([1], 1, measure="hamming"), ValueError, "unknown measure"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call(wr.SetFamily([range(40_000), [2]]))
