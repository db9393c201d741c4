import sys

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from scipy.sparse import coo_array

import wordram as wr
from wordram import plot, regularity

from support.regularity_oracles import blocky, planted

pytestmark = pytest.mark.one_level


def drawn(draw, result):
    ax = Figure().gca()
    assert draw(result, ax=ax) is ax
    ax.figure.draw_without_rendering()
    return ax


def shuffled_blocks(n):
    _, rows, cols = planted(n)
    return blocky(rows, cols, 1, 0)


@pytest.mark.parametrize("n", [40, 1024])
def test_pieces_are_gathered_and_coloured(n):
    ax = drawn(plot.decomposition, regularity.decompose(shuffled_blocks(n), eps=0.1, d=5))
    image, side = np.asarray(ax.images[0].get_array()), min(n, 512) // 4
    expected = np.ones((4, 4, 3))
    expected[range(4), range(4)] = [to_rgb(outline.get_edgecolor()) for outline in ax.patches]
    assert np.allclose(image, expected.repeat(side, 0).repeat(side, 1))
    assert len({outline.get_edgecolor() for outline in ax.patches}) == 4
    assert [outline.get_xy() for outline in ax.patches] == [(i * n / 4, i * n / 4) for i in range(4)]


def test_a_product_shows_both_factors_on_the_same_rows():
    a = shuffled_blocks(40)
    ax = drawn(plot.decomposition, regularity.decompose_product(a, a.T, eps=0.1, d=5))
    assert np.array_equal(*(image.get_array() for image in ax.images))
    assert ax.get_xlim() == (0, 80)


def test_parts_are_gathered_and_irregular_pairs_marked():
    partition = regularity.szemeredi_partition(np.tri(64), 0.1, max_parts=4)
    ax = drawn(plot.partition, partition)
    order = np.ix_(
        *(np.argsort(parts, kind="stable") for parts in (partition.row_parts, partition.col_parts))
    )
    assert np.array_equal(ax.images[0].get_array()[..., 0] < 1, np.tri(64)[order])
    lines, _, tint = ax.collections
    assert len(lines.get_segments()) == 3
    assert np.array_equal(tint.get_array()[..., 3] > 0, partition.irregular)
    assert ax.get_ylim() == (64, 0)


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (1, 1), (2, 900)])
def test_odd_shapes(shape):
    a = np.ones(shape)
    results = regularity.decompose(a), regularity.decompose_product(a, a.T), regularity.weak_partition(a, 0.1)
    axes = map(drawn, (plot.decomposition, plot.decomposition, plot.partition), results)
    assert [len(ax.images) for ax in axes] == ([1, 2, 1] if a.size else [0, 0, 0])


def test_without_axes_it_makes_a_figure(run_python):
    program = "import wordram as wr; print(wr.plot.decomposition(wr.regularity.decompose([[1]])).get_title())"
    assert run_python(program, MPLBACKEND="agg").stdout.startswith("1 regular and 0 sparse")


def test_biclusters_of_a_huge_matrix_fill_the_picture():
    ids = np.random.default_rng(0).permutation(10**6)[:60].reshape(3, 20)
    ends = ids.repeat(20, axis=1).ravel(), np.tile(ids, 20).ravel()
    ax = drawn(plot.decomposition, regularity.biclusters(coo_array((np.ones(1200), ends), (10**6, 10**6))))
    assert ax.get_title().startswith("3 regular pieces")
    pixels = ax.images[0].get_array()
    assert pixels.shape == (60, 60, 3)
    assert np.allclose(pixels[:20, :20], to_rgb(plot._COLORS[0]))
    assert np.allclose(pixels[:20, 20:], 1)


def test_no_biclusters_leave_the_ones_grey():
    ax = drawn(plot.decomposition, regularity.biclusters(wr.BitMatrix.identity(10**6)))
    assert (np.asarray(ax.images[0].get_array())[..., 0] < 1).sum() == 512


def test_errors(monkeypatch):
    with pytest.raises(TypeError, match="result of decompose"):
        plot.decomposition(wr.BitMatrix([[1]]))
    with pytest.raises(TypeError, match="result of weak_partition"):
        plot.partition(regularity.decompose([[1]]))
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="plot extra"):
        plot.decomposition(regularity.decompose([[1]]))


def test_only_public_names_are_listed():
    assert dir(plot) == plot.__all__
    assert {name for name in dir(wr) if not name.startswith("__")} <= {*wr.__all__, "dask"}
