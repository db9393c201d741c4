"""Graphs, families, relations and frames as inputs."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest

import networkx as nx
import wordram as wr
from wordram import regularity

from support.saved_objects import observed, saved

pytestmark = pytest.mark.one_level

GROUPS = [[f"{name}{number}" for number in range(size)] for name, size in (("z", 16), ("a", 13), ("m", 10))]
PAIRS = [(u, v) for group in GROUPS for u in group for v in group if u != v]
NEIGHBOURS = {u: [v for v in group if v != u] for group in GROUPS for u in group}
TABLE = pd.crosstab(*map(np.array, zip(*PAIRS, strict=True)))
INPUTS = {
    "Graph": wr.Graph(PAIRS),
    "DiGraph": wr.DiGraph(PAIRS),
    "Relation": wr.Relation(PAIRS),
    "SetFamily": wr.SetFamily(NEIGHBOURS),
    "DynamicSetFamily": wr.DynamicSetFamily(NEIGHBOURS),
    "NetworkX": nx.Graph(PAIRS),
    "pandas": TABLE,
    "polars": pl.DataFrame({"who": list(TABLE.index), **TABLE.to_dict("list")}),
}
each_input = pytest.mark.parametrize("data", INPUTS.values(), ids=INPUTS)


def pairs_of(matrix, rows, cols):
    return [(rows[i], cols[j]) for i, j in zip(*matrix.nonzero(), strict=True)]


@each_input
def test_pieces_have_the_users_labels(data):
    found = regularity.biclusters(data)
    assert [(set(p.row_labels), set(p.col_labels)) for p in found] == [(set(g), set(g)) for g in GROUPS]
    pieces = regularity.decompose(data, d=6)
    named = [pair for p in pieces for pair in pairs_of(p.matrix, p.row_labels, p.col_labels)]
    assert (
        sorted(named)
        == sorted(pairs_of(pieces.matrix, pieces.row_labels, pieces.col_labels))
        == sorted(PAIRS)
    )
    for result in found, pieces:
        assert observed(wr.load(io.BytesIO(saved(result)))) == observed(result)
        assert result.nbytes > result.matrix.nbytes + sum(piece.nbytes for piece in result) > 0


@each_input
@pytest.mark.parametrize("split", [regularity.weak_partition, regularity.szemeredi_partition])
def test_parts_have_the_users_labels(data, split):
    parts = split(data, 0.05, max_parts=3)
    assert sorted(sorted(parts.row_labels[parts.row_parts == n]) for n in range(3)) == sorted(
        map(sorted, GROUPS)
    )
    assert observed(wr.load(io.BytesIO(saved(parts)))) == observed(parts)
    assert parts.nbytes > parts.matrix.nbytes + parts.row_parts.nbytes + parts.densities.nbytes


@each_input
def test_building_blocks_take_them(data):
    matrix = regularity.decompose(data).matrix
    assert regularity.grid_norm(data, 2, 2) == regularity.grid_norm(matrix, 2, 2)
    assert not regularity.is_regular(data, 0.1, 2, 2)
    assert np.array_equal(regularity.sift(data, 0.1, 2, 2)[0], regularity.sift(matrix, 0.1, 2, 2)[0])
    assert np.array_equal(regularity.min_degree(data, 0.1, 0.5), regularity.min_degree(matrix, 0.1, 0.5))
    assert np.array_equal(regularity.good_rectangle(data)[0], regularity.good_rectangle(matrix)[0])
    assert regularity.IndependentSetIndex(data).shape == (39, 39)


@pytest.mark.parametrize("name", ["Graph", "Relation", "SetFamily", "DynamicSetFamily", "NetworkX"])
def test_the_triangle_functions_take_them(name):
    data, triangles = INPUTS[name], set(map(frozenset, wr.list_triangles(PAIRS)))
    assert frozenset(regularity.find_triangle(data)) in triangles
    assert set(map(frozenset, regularity.list_triangles(data))) == triangles
    assert set(map(frozenset, regularity.enumerate_triangles(data))) == triangles
    assert regularity.estimate_triangles(data, 0.01) == len(triangles)
    assert set(map(tuple, regularity.remove_triangles(data, 0.2))) <= set(PAIRS)


def test_factors_are_joined_by_label():
    bought = wr.Relation([("ann", "tea"), ("ann", "jam"), ("bo", "tea"), ("cy", "oil")])
    made_in = wr.SetFamily({"tea": ["India", "China"], "salt": ["Peru"], "jam": ["Kent"]})
    expected = bought @ wr.Relation(made_in)
    for method in "grid", "weak_regularity", "triangle_removal":
        assert regularity.matmul(bought, made_in, method=method) == expected
    pieces = regularity.decompose_product(bought, made_in)
    joined = [pair for p in pieces for pair in pairs_of(p.a @ p.b, p.x_labels, p.z_labels)]
    assert wr.Relation(joined) == expected
    assert observed(wr.load(io.BytesIO(saved(pieces)))) == observed(pieces)
    with pytest.raises(TypeError, match="matched by label"):
        regularity.decompose_product(bought, np.ones((3, 3)))


def test_a_plain_matrix_has_no_labels():
    for plain in np.ones((4, 4)), pd.DataFrame(np.ones((4, 4))):
        assert regularity.biclusters(plain)[0].row_labels is None
        assert regularity.weak_partition(plain).col_labels is None


@pytest.mark.parametrize("form", [list, np.array, pd.DataFrame])
def test_a_table_of_pairs_is_never_misread_in_silence(form):
    with pytest.warns(UserWarning, match=r"read as a matrix.*wr\.Relation"):
        regularity.biclusters(form([(0, 1), (1, 2), (2, 3), (3, 4), (7, 3)]))
    with pytest.raises((TypeError, ValueError), match=r"wr\.Relation"):
        regularity.biclusters(form(PAIRS))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("users", [list("aabbc"), [1, 1, 2, 2, 3]])
def test_nor_is_a_frame_of_users_and_items(frame, users):
    with pytest.warns(UserWarning, match=r"read as a matrix.*wr\.Relation"):
        regularity.decompose(frame({"user": users, "item": [5, 6, 5, 0, 9]}))


def test_a_decomposition_of_one_piece_says_why():
    huge = regularity.decompose(wr.BitMatrix.identity(10**6))
    huge.verify()
    assert "density is at most 2**-3, and stays so below d=20;\nbiclusters" in huge.summary()
    assert [len(regularity.decompose(np.eye(64), d=d)) > 1 for d in (6, 7)] == [False, True]
    assert "below d=7" in regularity.decompose(np.eye(64)).summary()
    assert "regular as it is" in regularity.decompose(np.ones((5, 5))).summary()
    assert "biclusters" not in regularity.decompose(np.tri(50)).summary()
