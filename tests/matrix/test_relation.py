"""`Relation`, against sets of pairs."""

import operator
import pickle

import igraph
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import networkx as nx
import wordram as wr

from support.matrices import assert_valid

LABELS = [
    list(range(5)), [7, -(2**40), 3], [2**64 - 1, 2, 2**63], ["a", "b", "c", ""],
    ["a", 3, ("a", 1), b"z", 2**70], list(range(0, 900, 3)), [f"v{number}" for number in range(300)],
]  # fmt: skip
PAIRS = [("a", "b"), ("b", "c"), ("a", "d")]


@st.composite
def pair_sets(draw):
    sources, targets = draw(st.sampled_from(LABELS)), draw(st.sampled_from(LABELS))
    rng = np.random.default_rng(draw(st.integers(0, 9)))
    count = draw(st.sampled_from([0, 1, 6, 400]))
    return [(sources[rng.integers(len(sources))], targets[rng.integers(len(targets))]) for _ in range(count)]


def joined(first, second):
    return {(a, c) for a, b in set(first) for same, c in set(second) if b == same}


def assert_holds(relation, pairs):
    assert sorted(map(repr, relation)) == sorted(map(repr, set(pairs)))
    assert len(relation) == len(set(pairs))
    assert relation.matrix.shape == (len(set(relation.sources.tolist())), len(set(relation.targets.tolist())))
    assert_valid(relation.matrix)


@given(pair_sets(), pair_sets())
def test_operators_match_by_label(tiny_ranges, small_may_be_sparse, first, second):
    second += first[::3]
    r, s = wr.Relation(first), wr.Relation(second)
    for operation in operator.or_, operator.and_, operator.sub, operator.xor:
        assert_holds(operation(r, s), operation(set(first), set(second)))
    assert_holds(r @ s.T, joined(first, [pair[::-1] for pair in second]))
    assert_holds(wr.matmul(r, s, mask=r), joined(first, second) & set(first))
    assert (r == s) == (set(first) == set(second))
    assert r == wr.Relation(first[::-1]) == (r | s) - (s - r) == pickle.loads(pickle.dumps(r))


@given(pair_sets(), pair_sets(), st.integers(1, 50))
def test_queries(small_may_be_sparse, monkeypatch, pairs, others, batch_size):
    monkeypatch.setattr("wordram.matrix.relation._relation._PIECE_PAIRS", 7)
    relation, known = wr.Relation(pairs), set(pairs)
    for asked in others + pairs, others[:3] + pairs[:1]:
        assert relation.contains_many(asked).tolist() == [pair in known for pair in asked]
    assert [pair in relation for pair in others[:9] + pairs[:9]] == [
        pair in known for pair in others[:9] + pairs[:9]
    ]
    for a, b in pairs[:5]:
        assert set(relation[a].tolist()) == {target for source, target in known if source == a}
        assert set(relation.T[b].tolist()) == {source for source, target in known if target == b}
    batches = list(relation.iter_pairs(batch_size=batch_size))
    assert {len(batch) for batch in batches[:-1]} <= {batch_size}
    assert [row for batch in batches for row in batch.tolist()] == relation.pairs().tolist()
    assert relation.pairs().shape == (len(known), 2)


@given(pair_sets(), st.booleans())
def test_closure_is_networkxs(small_may_be_sparse, pairs, reflexive):
    pairs = pairs[:200]
    expected = nx.transitive_closure(nx.DiGraph(pairs), reflexive=reflexive, backend="networkx").edges
    for data in wr.Relation(pairs), nx.DiGraph(pairs):
        assert_holds(wr.transitive_closure(data, reflexive=reflexive), expected)


SOURCES, TARGETS = map(list, zip(*PAIRS, strict=True))
TABLE = {"weight": [0.5, 1.5, 2.5], "target": TARGETS, "source": SOURCES}


@pytest.mark.parametrize(
    "data",
    [
        *(
            PAIRS,
            iter(PAIRS),
            set(PAIRS),
            np.array(PAIRS),
            TABLE,
            pd.DataFrame(TABLE),
            pl.DataFrame(TABLE).lazy(),
        ),
        *(pa.table(TABLE), pd.DataFrame(TABLE).iloc[:, 1:], pd.DataFrame(PAIRS, dtype="category")),
        *(nx.DiGraph(PAIRS), nx.MultiDiGraph(PAIRS * 2), igraph.Graph.TupleList(PAIRS, directed=True)),
        *(family({"a": ["b", "d"], "b": ["c"]}) for family in (wr.SetFamily, wr.DynamicSetFamily)),
    ],
    ids=lambda data: type(data).__name__,
)
def test_every_input(data):
    assert_holds(wr.Relation(data), PAIRS)


def test_an_undirected_edge_goes_both_ways():
    for graph in nx.Graph(PAIRS), wr.Graph(PAIRS):
        assert_holds(wr.Relation(graph), PAIRS + [pair[::-1] for pair in PAIRS])
        assert len(wr.transitive_closure(graph)) == 16


def test_a_graph_keeps_its_isolated_vertices():
    graph = nx.DiGraph([(3, 1)])
    graph.add_node(0.5)
    assert list(wr.transitive_closure(graph, reflexive=True)) == [(3, 3), (3, 1), (1, 1), (0.5, 0.5)]
    assert wr.transitive_reduction(graph).sources.tolist() == [3, 1, 0.5]


def test_columns_and_missing_values():
    frame = pd.DataFrame({"user": ["x", "y", None], "stars": [5, 1, 2], "film": [10, 20, 30]})
    assert_holds(wr.Relation(frame, columns=("film", "user"), drop_missing=True), [(10, "x"), (20, "y")])
    with pytest.raises(ValueError, match=r"column 'user'.*row 2.*drop_missing=True"):
        wr.Relation(frame, columns=("film", "user"))


def test_matrices():
    entries = np.array([[0, 1, 1], [1, 0, 0]])
    assert_holds(wr.Relation(sparse.csr_array(entries)), [(0, 1), (0, 2), (1, 0)])
    named = wr.Relation.from_matrix(entries, [9, 4], ["x", "y", "z"])
    assert (named.sources.tolist(), named[4].tolist(), named.matrix) == ([9, 4], ["x"], entries)
    assert wr.Relation.from_matrix(pd.DataFrame(entries, [9, 4], ["x", "y", "z"])) == named
    assert wr.count_matmul(named, named.T).tolist() == [[2, 0], [0, 1]]
    assert repr(named) == "<Relation: 3 pairs, 2 sources, 3 targets>"
    assert named.nbytes == 16 + 8 + 24


def test_other_functions_take_a_relation():
    relation = wr.Relation([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")])
    assert wr.count_triangles(relation) == 1
    assert wr.list_triangles(wr.TripartiteGraph(relation, relation, relation)).shape == (3, 3)
    for family in wr.SetFamily(relation), wr.SetFamily.from_pairs(relation):
        assert (family.keys(), family["c"].tolist()) == (["a", "b", "c"], ["a", "d"])


def test_labels_that_are_unknown_or_of_another_type():
    relation = wr.Relation([(1, 2)])
    assert (
        relation[2].tolist(),
        (1, "x") in relation,
        (None, 2) in relation,
        (1.0, np.int8(2)) in relation,
    ) == ([], False, False, True)
    with pytest.raises(KeyError, match="7"):
        relation[7]
    with pytest.raises(KeyError, match="there is 1, of another type"):
        relation["1"]
    for call in (
        lambda: relation @ wr.Relation([("2", "3")]),
        lambda: relation.contains_many([("1", "2")]),
        lambda: wr.transitive_closure(wr.Relation([(1, "2"), (2, "3")])),
    ):
        with pytest.warns(wr.InputWarning, match="another type"):
            call()


def test_nothing_can_change_it():
    names = np.array([5, 6])
    relation = wr.Relation.from_matrix([[1, 0], [0, 1]], names, names)
    names[:] = relation[5][:] = relation.pairs()[:] = 0
    with pytest.raises(ValueError, match="read-only"):
        relation.sources[0] = 1
    assert list(relation) == [(5, 5), (6, 6)]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda r: r @ r.matrix, TypeError, "r.matrix to go by position"),
        (lambda r: r.matrix @ r, TypeError, "r.matrix to go by position"),
        (lambda r: r | PAIRS, TypeError, "wrap that in Relation"),
        (lambda r: wr.matmul(r, r, mask=r.matrix), TypeError, "not with a BitMatrix"),
        (lambda r: wr.BitMatrix(wr.Relation([(0, 1), (1, 0)])), TypeError, "not a Relation"),
        (lambda r: "a" in r, TypeError, "in r.sources"),
        (lambda r: r.iter_pairs(batch_size=0), ValueError, "batch_size"),
        (lambda r: wr.Relation("pairs.csv"), TypeError, "read the file"),
        (lambda r: wr.Relation(np.ones((2, 5), int)), ValueError, "reads two columns"),
        (lambda r: wr.Relation(r, columns=(0, 1)), TypeError, "applies to a table"),
        (
            lambda r: wr.Relation.from_matrix([[1, 1]], ["a"], ["b"]),
            ValueError,
            "2 columns, but there are 1 targets",
        ),
        (lambda r: wr.Relation.from_matrix([[1, 1]], ["a"], ["b", "b"]), ValueError, "same label, 'b'"),
        (lambda r: wr.Relation.from_matrix([[1, 1]], ["a"], "bc"), TypeError, "collection of labels"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call(wr.Relation(PAIRS))
