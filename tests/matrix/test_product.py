import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import wordram as wr
from wordram._data.bit_rows import row_counts
from wordram._runtime.tasks import Runner
from wordram.matrix.product import _costs, _four_russians, _sparse, _sparse_kernel, _subsets
from wordram.matrix.product._four_russians_kernel import multiply_tile

from support.oracles import awkward_sides, boolean_product, half_set_factors, random_bits, traced_peak

METHODS = ["auto", "four_russians", "sparse", "biclique", "subset_tables"]
each_method = pytest.mark.parametrize("method", METHODS)
shapes = st.tuples(awkward_sides, awkward_sides, awkward_sides)
full_shapes = st.tuples(*[awkward_sides.filter(bool)] * 3)
few_examples = settings(max_examples=40)


def assert_writes_product(route, a, b):
    """The route gets dirty memory, and must leave the padding clear."""
    expected = wr.BitMatrix(boolean_product(a, b))._words
    product = np.full_like(expected, 0xDEAD_BEEF_DEAD_BEEF)
    route(wr.BitMatrix(a)._words, wr.BitMatrix(b)._words, product, Runner(3))
    assert np.array_equal(product, expected)


@each_method
@few_examples
@given(shapes, st.sampled_from([None, 0, 0.002, 0.3, 1]))
def test_awkward_shapes(method, shape, mask_density):
    a, b = half_set_factors(*shape)
    mask = None if mask_density is None else random_bits(shape[0], shape[2], mask_density)
    expected = boolean_product(a, b) & (True if mask is None else mask)
    product = wr.matmul(a, b, method=method, mask=mask)
    assert np.array_equal(product.to_numpy(), expected)
    assert product.count() == expected.sum()


@each_method
@pytest.mark.parametrize("shape", [(70, 9001, 130), (130, 70, 9001), (9001, 130, 70)], ids=str)
def test_sides_longer_than_the_kernels_take_at_once(method, shape, tiny_ranges):
    a, b = half_set_factors(*shape)
    assert wr.matmul(a, b, method=method, threads=3) == boolean_product(a, b)


@pytest.mark.parametrize("width", range(1, 74))
def test_every_width_of_a_union(width):
    a, b = half_set_factors(9, 40, 64 * width - 5)
    assert wr.matmul(a, b, method="sparse") == boolean_product(a, b)


@given(full_shapes, st.sampled_from([1, 5, 100, 4096]), st.sampled_from([2, 4, 8]))
def test_every_knob_of_four_russians(shape, tile_rows, table_bits):
    def route(*arguments):
        _four_russians.four_russians(*arguments, tile_rows=tile_rows, table_bits=table_bits)

    assert_writes_product(route, *half_set_factors(*shape))


@few_examples
@given(full_shapes, st.sampled_from([1, 3, 16, 64]))
def test_every_knob_of_the_sparse_routes(tiny_ranges, monkeypatch, shape, strip_words):
    monkeypatch.setattr(_sparse, "LIST_BYTES", 64)  # several bands of lists

    def in_strips(a, *arguments):
        _sparse.in_strips(a, *arguments, row_counts(a), strip_words)

    def sparse_right(*arguments):
        _sparse.sparse_right(*arguments, strip_words=strip_words)

    for route in (in_strips, sparse_right):
        assert_writes_product(route, *half_set_factors(*shape))


@pytest.mark.parametrize("table_shape", _subsets.SHAPES, ids=str)
@pytest.mark.parametrize("shape", [(63, 513, 65), (5, 1, 511), (31, 20_000, 1031), (65, 127, 1)], ids=str)
def test_every_table_shape_of_the_masked_product(tiny_ranges, table_shape, shape):
    a, b = half_set_factors(*shape)
    mask = wr.BitMatrix(random_bits(shape[0], shape[2], 0.4))
    product = np.full_like(mask._words, 2**64 - 1)
    if shape[1] > 1000 and table_shape.entries(64) > 500:
        a, b = a[:, :600], b[:600]  # such tables fill the cache with one word of columns
    left, right = wr.BitMatrix(a)._words, wr.BitMatrix(b)._words
    _subsets.masked(left, right, mask._words, shape[2], product, Runner(3), mask.count(), table_shape)
    assert np.array_equal(product, (mask & boolean_product(a, b))._words)


@pytest.mark.parametrize("table_bits", [2, 4, 8])
def test_every_table_entry_is_the_or_of_its_subset(table_bits):
    subsets = np.arange(256, dtype=np.uint32)
    indices = subsets | subsets[::-1] << 8 | (subsets ^ 0x55) << 16 | (subsets ^ 0xC3) << 24
    product = np.empty((256, 1), np.uint64)
    multiply_tile(indices[None], wr.BitMatrix.identity(32)._words, product, 0, 256, 0, table_bits)
    assert np.array_equal(product[:, 0], indices)


@pytest.mark.parametrize("density", [0.05, 0.0005])  # "auto" would build no tables for the second.
def test_work_is_an_eighth_of_the_word_parallel_product(monkeypatch, density):
    lines = []

    def counting(passes, b, c, start, stop, strip, table_bits):
        lines.append(len(passes) * _costs.lines_per_pass(stop - start, table_bits))
        multiply_tile(passes, b, c, start, stop, strip, table_bits)

    monkeypatch.setattr(_four_russians, "multiply_tile", counting)
    a, b = random_bits(8000, 256, density), random_bits(256, 1024, 0.05)
    assert wr.matmul(a, b, method="four_russians") == boolean_product(a, b)
    assert 1 <= sum(lines) / (8000 * 256 * 1024 / 512 / 8) < 1.1


def test_best_table_bits_touch_the_fewest_lines():
    for rows in range(1, 300):
        fewest = min(_costs.lines_per_pass(rows, bits) for bits in (2, 4, 8))
        assert _costs.lines_per_pass(rows, _costs.best_table_bits(rows)) == fewest


# Both products are about half set. "auto" would build tables for the second.
@pytest.mark.parametrize(("left", "right"), [(0.012, 0.012), (0.5, 0.0002)])
def test_sparse_reads_one_row_of_b_for_each_one_of_a(monkeypatch, left, right):
    used, kernel = [], _sparse_kernel.unite_chosen
    monkeypatch.setattr(_sparse_kernel, "unite_chosen", lambda *arguments: used.append(kernel(*arguments)))
    a, b = random_bits(300, 5000, left), random_bits(5000, 200, right)
    assert wr.matmul(a, b, method="sparse") == boolean_product(a, b)
    assert sum(used) == a.sum()


@pytest.mark.parametrize(("method", "density", "most"), [("auto", 0.001, 1), ("subset_tables", 0.3, 0.5)])
def test_work_of_a_masked_product_follows_the_mask(monkeypatch, method, density, most):
    """Where few entries are set, one test of a subset rules out several."""
    tests, build = [], _subsets.build_tables

    class Counting:
        def __init__(self, *arguments):
            self.tables = build(*arguments)

        def intersecting_rows(self, *arguments):
            tests.append(self.tables.intersecting_rows(*arguments))

    monkeypatch.setattr(_subsets, "build_tables", Counting)
    a, b = random_bits(1500, 2000, 0.4), random_bits(2000, 1500, 0.4)
    a[:, 1000:], b[:1000] = False, False
    a[::50, -1] = True
    mask = random_bits(1500, 1500, density)
    assert wr.matmul(a, b, method=method, mask=mask) == boolean_product(a, b) & mask
    assert 0 < sum(tests) <= most * mask.sum()


@pytest.mark.parametrize(
    ("method", "left", "right"),
    [("four_russians", 0.25, 0.25), ("sparse", 0.25, 0.25), ("auto", 0.05, 0.002), ("auto", 0.004, 0.03)],
)
@pytest.mark.one_level
def test_memory_is_the_output_one_input_and_16_mb(method, left, right):
    rng = np.random.default_rng(0)
    a, b = (
        wr.BitMatrix(random_bits(512, 8192, density))[rng.integers(512, size=8192)]
        for density in (left, right)
    )
    b = b[:, :1024] if left > 0.1 else b
    product, peak = traced_peak(lambda: wr.matmul(a, b, method=method, threads=2))
    assert peak <= product.nbytes + a.nbytes + 16e6
    assert product[:9] == boolean_product(a[:9].to_numpy(), b.to_numpy())


def test_operator_takes_other_matrices_on_either_side():
    a, b = half_set_factors(5, 70, 9)
    for product in (wr.BitMatrix(a) @ b, a @ wr.BitMatrix(b), wr.BitMatrix(a) @ sparse.csr_array(b)):
        assert isinstance(product, wr.BitMatrix)
        assert product == boolean_product(a, b)


def test_sparse_matrix_on_the_left():
    a, b = half_set_factors(5, 70, 9)
    assert wr.BitMatrix(sparse.csr_array(a) @ wr.BitMatrix(b)) == boolean_product(a, b)


@each_method
def test_empty_inner_dimension(method):
    assert wr.matmul(np.ones((3, 0)), np.ones((0, 4)), method=method) == wr.BitMatrix.zeros((3, 4))


@each_method
@pytest.mark.parametrize("inner", [256, 65_536])
def test_no_overflow(method, inner):
    assert wr.matmul(np.ones((1, inner), np.uint8), np.ones((inner, 1), np.uint8), method=method).count() == 1


@pytest.mark.parametrize("method", METHODS[:4])
@pytest.mark.one_level
def test_more_set_bits_than_fit_32_bits(method):
    assert wr.matmul(np.ones((50_000, 1)), np.ones((1, 50_000)), method=method).count() == 2_500_000_000


def test_errors():
    with pytest.raises(ValueError, match=r"\(2, 3\) and \(4, 5\)"):
        wr.matmul(np.ones((2, 3)), np.ones((4, 5)))
    with pytest.raises(ValueError, match="'auto', 'four_russians', 'sparse', 'biclique'"):
        wr.matmul([[1]], [[1]], method="strassen")
    with pytest.raises(ValueError, match=r"mask has shape \(3, 2\), but the product has shape \(2, 3\)"):
        wr.matmul(np.ones((2, 4)), np.ones((4, 3)), mask=np.ones((3, 2)))
    with pytest.raises(MemoryError, match=r"10,000,000 x 10,000,000 product would take 12,500.*a\[i:j\]"):
        wr.matmul(np.ones((10**7, 1), bool), np.ones((1, 10**7), bool))
    with pytest.raises(MemoryError, match=r"method='four_russians' would take.*'auto'"):
        wr.matmul(*[wr.BitMatrix.identity(10**7)] * 2, method="four_russians")
