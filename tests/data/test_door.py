"""Objects of other libraries: each is read rightly, or warns, or is refused with the call that reads it."""

import io
import pickle
from collections import namedtuple
from datetime import date
from decimal import Decimal

import igraph
import networkit as nk
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rustworkx as rx
from bitarray import bitarray
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import networkx as nx
import wordram as wr

SOURCES, TARGETS = ["b", "c", "a", "a long name, é"], ["c", "a", "b", "a"]
EDGES = wr.Graph(list(zip(SOURCES, TARGETS, strict=True))).edges.tolist()
WIDE = {"weight": [0.5, 1, 2, 3], "source": SOURCES, "target": TARGETS}
BITS = [[1, 1, 0, 0], [0, 0, 1, 1]]
BASKETS = {"basket": [7, 3, 7], "item": ["milk", "milk", "jam"]}


def doubt(match):
    return pytest.warns(wr.InputWarning, match=match)


def sets_of(family):
    return {key: family[key].tolist() for key in family}


def chunked(table):
    """With a row to slice off at each end, in uneven chunks."""
    return pa.concat_tables([table.slice(0, 1), table.slice(0, 0), table, table.slice(0, 1)]).slice(
        1, len(table)
    )


def arrow(data, string_type):
    return pa.table(
        {name: pa.array(column, None if name == "weight" else string_type) for name, column in data.items()}
    )


TABLES = {
    "dict": dict,
    "dict of arrays": lambda data: {name: np.array(column) for name, column in data.items()},
    "records": lambda data: pd.DataFrame(data).to_dict("records"),
    "named tuples": lambda data: pd.DataFrame(data).itertuples(),
    "structured array": lambda data: pd.DataFrame(data).to_records(index=False),
    "pandas": pd.DataFrame,
    "pandas objects": lambda data: pd.DataFrame(data, dtype=object),
    "pandas Python strings": lambda data: pd.DataFrame(data).astype({"source": "string[python]"}),
    "pandas categories": lambda data: pd.DataFrame(data).astype("category"),
    "pandas on Arrow": lambda data: pd.DataFrame(data).convert_dtypes(dtype_backend="pyarrow"),
    "polars": pl.DataFrame,
    "polars lazy": pl.LazyFrame,
    "polars categories": lambda data: pl.DataFrame(data).cast({"source": pl.Categorical}),
    "polars objects": lambda data: pl.DataFrame(data, schema_overrides={"target": pl.Object}),
    "Arrow": lambda data: chunked(pa.table(data)),
    "Arrow views": lambda data: chunked(arrow(data, pa.string_view())),
    "Arrow large": lambda data: arrow(data, pa.large_string()),
    "Arrow dictionaries": lambda data: chunked(arrow(data, pa.dictionary(pa.int8(), pa.string()))),
    "Arrow batch": pa.record_batch,
    "Arrow reader": lambda data: pa.table(data).to_reader(3),
    "Arrow structs": lambda data: chunked(pa.table(data)).to_struct_array(),
}
each_table = pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)


@each_table
def test_every_table_gives_the_same_graph_and_family(table, tiny_ranges):
    assert wr.Graph(table(WIDE), threads=3).edges.tolist() == EDGES
    assert wr.count_triangles(table({"source": SOURCES, "target": TARGETS})) == 1
    family = wr.SetFamily.from_pairs(table(WIDE), columns=("target", "source"))
    assert list(sets_of(family).items()) == [("c", ["b"]), ("a", ["a long name, é", "c"]), ("b", ["a"])]


@each_table
def test_a_missing_value_is_named_or_dropped(table):
    data = WIDE | {"source": ["b", "c", "a", None]}
    with pytest.raises(ValueError, match=r"missing .* column 'source' of edges, row 3.*drop_missing=True"):
        wr.Graph(table(data))
    assert wr.Graph(table(data), drop_missing=True).vertices.tolist() == ["b", "c", "a"]


@pytest.mark.parametrize("make", [pa.table, pd.DataFrame, pl.DataFrame, dict])
def test_integers_never_pass_through_floats(make):
    ids = 2**60 + np.arange(1, 4)
    graph = wr.Graph(make({"u": ids, "v": np.roll(ids, 1).astype(np.uint64), "weight": np.full(3, 0.5)}))
    assert (graph.vertices.tolist(), wr.count_triangles(graph)) == (ids.tolist(), 1)


@pytest.mark.parametrize("column", [pa.array, pl.Series, lambda ids: pd.Series(ids, dtype="Int64"), list])
def test_integers_with_gaps_stay_exact(column):
    graph = wr.Graph.from_arrays(column([2**60 + 1, None]), column([2**60 + 2, 5]), drop_missing=True)
    assert graph.edges.tolist() == [[2**60 + 1, 2**60 + 2]]


@given(
    st.lists(st.tuples(*[st.text("ab\0é", max_size=3).map(lambda text: text * 5) | st.text(max_size=13)] * 2))
)
def test_strings_of_any_length_are_told_apart(edges):
    expected = wr.Graph(edges)
    for kind in pa.string(), pa.string_view():
        graph = wr.Graph.from_arrays(*(pa.array([edge[end] for edge in edges], kind) for end in (0, 1)))
        assert (graph.vertices.tolist(), graph.edges.tolist()) == (
            expected.vertices.tolist(),
            expected.edges.tolist(),
        )


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("dtype", ["str", object, "category"])
def test_many_strings_keep_their_first_appearance(threads, dtype):
    ids = np.random.default_rng(0).integers(40_000, size=(150_000, 2))
    names = np.array([f"{'x' * (i % 23)}{i}" for i in range(40_000)], object)
    graph = wr.Graph(pd.DataFrame(names[ids]).astype(dtype), threads=threads)
    codes, distinct = pd.factorize(names[ids].ravel())
    assert graph.vertices.tolist() == distinct.tolist()
    assert (graph.to_scipy() != wr.Graph(codes.reshape(-1, 2)).to_scipy()).nnz == 0


@pytest.mark.parametrize(
    "labels",
    [[b"a", b"b"], [Decimal(1), Decimal(2)], [1.0, 2.0], [(1, 2), (3, 4)], ["\ud800", "b"]],
    ids=repr,
)
def test_other_types_of_label(labels):
    frames = [pd.DataFrame({"u": labels[:1], "v": labels[1:]}, dtype=object)]
    if isinstance(labels[0], bytes | Decimal | float):
        frames += [make({"u": labels[:1], "v": labels[1:]}) for make in (pa.table, pl.DataFrame)]
    assert all(wr.Graph(frame).vertices.tolist() == labels for frame in frames)


def test_unused_columns_may_have_any_type():
    data = {
        "a": [1, 2],
        "b": [2, 3],
        "when": [date(2020, 1, 1)] * 2,
        "tags": [["x"], []],
        "more": [{"k": 1}] * 2,
    }
    assert all(wr.Graph(make(data)).num_edges == 2 for make in (pa.table, pl.DataFrame, pd.DataFrame))
    assert wr.Graph(pa.table(data).to_struct_array()).num_edges == 2


@pytest.mark.parametrize(
    "data",
    [
        [(0, 1, 5), (1, 2, 7), (0, 2, 9)],
        [[0, 1, 0.5], [1, 2, 1.5], [0, 2, 1.0]],
        np.array([[0, 1, 0.5], [1, 2, 1.5], [0, 2, 1]]),
        nx.cycle_graph(3).edges(data=True),
        nx.cycle_graph(3).edges,
        pd.DataFrame({"u": [0, 1, 0], "v": [1, 2, 2]}).reset_index(),
        pd.DataFrame({"Unnamed: 0": [0, 1, 2], "x": [0, 1, 0], "y": [1, 2, 2]}),
        pd.DataFrame({"weight": [4, 5, 6], "x": [0, 1, 0], "y": [1, 2, 2]}),
        pd.DataFrame({"head": [0, 1, 0], "relation": ["is", "has", "is"], "tail": [1, 2, 2]}),
        pd.MultiIndex.from_tuples([(0, 1), (1, 2), (0, 2)]),
        pa.array([[0, 1], [1, 2], [0, 2]]),
        list(pa.array([[0, 1], [1, 2], [0, 2]])),
        [namedtuple("Edge", "time src dst")(9, *edge) for edge in [(0, 1), (1, 2), (0, 2)]],
    ],
    ids=lambda data: type(data).__name__,
)
def test_rows_with_attributes(data):
    assert wr.Graph(data).edges.tolist() == [[0, 1], [0, 2], [1, 2]]


@pytest.mark.parametrize(
    ("data", "options", "error", "message"),
    [
        (np.array([[0, 1, 2], [1, 2, 0]]), {}, ValueError, "from_arrays"),
        (([0, 1, 2], [1, 2, 0]), {}, ValueError, "from_arrays"),
        ((np.arange(9), np.arange(9)), {}, ValueError, "from_arrays"),
        (np.ones((4, 4)), {}, ValueError, "from_adjacency"),
        ([[0, 1, 1], [1, 0, 1], [1, 1, 0]], {}, ValueError, "from_adjacency"),
        (nx.to_pandas_adjacency(nx.cycle_graph("abcd")), {}, ValueError, "from_adjacency"),
        (np.arange(12).reshape(4, 3), {}, ValueError, r"columns=\(0, 1\)"),
        ({"a": ["b", "c"], "b": ["a", "c"]}, {}, TypeError, "lists of neighbours"),
        ({"u": [1, 2], "v": [3]}, {}, TypeError, "one length"),
        ([(0, 1, 2), (1, 2), (3, 4)], {}, ValueError, "item 1 of edges has 2 members"),
        ([(0, 1), (1, None)], {}, ValueError, "column 1 of edges, row 1"),
        (pd.DataFrame({"u": [1, None], "v": 2}, index=["x", "y"]), {}, ValueError, r"row 1 \(index 'y'\)"),
        (WIDE, {"columns": ("source", "to")}, ValueError, "no column 'to'; the columns are 'weight'"),
        (WIDE, {"columns": ("source", 1)}, ValueError, "two different"),
        (WIDE, {"columns": "source"}, TypeError, "a pair"),
        (nx.path_graph(2), {"columns": (0, 1)}, TypeError, "applies to a table"),
        ([(0, 1)], {"vertices": 6}, TypeError, r"range\(n\)"),
        (sparse.eye_array(2), {"vertices": ["a", "b"]}, ValueError, "cannot name the rows"),
        (igraph.Graph(2, vertex_attrs={"name": ["a", "a"]}), {}, ValueError, "two are the same"),
    ],
)
def test_a_refusal_names_the_call_that_works(data, options, error, message):
    with pytest.raises(error, match=message):
        wr.Graph(data, **options)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"id": range(4), "x": [7, 7, 8, 8], "y": [8, 9, 9, 5]}, r"number the rows.*columns=\(1, 2\)"),
        ({"batch": ["p", "p", "q"], "drug_a": list("xyx"), "drug_b": list("yzz")}, r"columns=\(1, 2\)"),
        ({"target": [1, 2], "weight": [3, 4]}, "named like a weight"),
        ({"u": [1, 2], "v": ["2", "3"]}, "another type"),
    ],
)
def test_doubtful_columns(data, message):
    with doubt(message) as caught:
        wr.Graph(pd.DataFrame(data))
    assert caught[0].filename == __file__


def test_a_relation_may_be_over_any_two_columns():
    ratings = pd.DataFrame({"user": ["ann"], "rating": [5]})
    assert wr.count_triangles(wr.TripartiteGraph(ratings, [(5, "top")], [("top", "ann")])) == 1


def networkit_graph(edges, **options):
    graph = nk.Graph(6, **options)
    for edge in edges:
        graph.addEdge(*edge)
    return graph


def rustworkx_graph(edges, kind=rx.PyGraph, nodes=(None,) * 6):
    graph = kind()
    graph.add_nodes_from(nodes)
    graph.add_edges_from_no_data(edges)
    return graph


TRIANGLE = [(1, 2), (2, 4), (4, 1)]


@pytest.mark.parametrize("make", [lambda edges: igraph.Graph(6, edges), networkit_graph, rustworkx_graph])
def test_other_libraries_graphs_keep_their_isolated_vertices(make):
    assert wr.core_numbers(make(TRIANGLE)).tolist() == [0, 2, 2, 0, 2, 0]


def test_their_names_and_gaps():
    names = list("fedcba")
    for graph in (
        igraph.Graph(6, TRIANGLE, vertex_attrs={"name": names}),
        rustworkx_graph(TRIANGLE, nodes=names),
    ):
        assert (wr.Graph(graph).vertices.tolist(), wr.find_triangle(graph)) == (names, ("e", "d", "b"))
    first, second = rustworkx_graph(TRIANGLE), networkit_graph(TRIANGLE)
    first.remove_node(3)
    second.removeNode(3)
    for graph in first, second:
        assert (wr.Graph(graph).vertices.tolist(), wr.find_triangle(graph)) == ([0, 1, 2, 4, 5], (1, 2, 4))


@pytest.mark.parametrize(
    "graph",
    [
        nx.DiGraph(TRIANGLE),
        igraph.Graph(TRIANGLE, directed=True),
        networkit_graph(TRIANGLE, directed=True),
        rustworkx_graph(TRIANGLE, rx.PyDiGraph),
    ],
    ids=lambda graph: type(graph).__module__,
)
@pytest.mark.parametrize("measure", [wr.clustering, wr.transitivity, wr.count_triangles, wr.truss_numbers])
def test_dropping_direction_warns_unless_it_is_asked_for(graph, measure):
    with doubt(r"wr\.DiGraph.*wr\.Graph\(g\)"):
        assert np.array_equal(measure(graph), measure(wr.Graph(graph)))


def test_vertices_without_edges():
    for data in TRIANGLE, wr.Graph(TRIANGLE), nx.Graph(TRIANGLE):
        assert wr.clustering(wr.Graph(data, vertices=pl.Series(range(6)))).mean() == 0.5
    assert wr.Graph([("b", "a")], vertices=["z", "a"]).vertices.tolist() == ["z", "a", "b"]
    with doubt("another type"):
        wr.Graph(TRIANGLE, vertices=["1", "2"])
    with pytest.raises(ValueError, match="one length, not 2 and 1"):
        wr.Graph.from_arrays([1, 2], [3])


def test_fractions_that_name_nodes():
    graph, file = wr.Graph(nx.cycle_graph([0.5, 1.5, 2.5])), io.BytesIO()
    wr.save(file, graph)
    assert wr.find_triangle(wr.load(io.BytesIO(file.getvalue()))) == (0.5, 1.5, 2.5)
    around = pickle.loads(pickle.dumps(wr.neighborhoods(graph)))
    assert around.contains(0.5, 1.5)
    assert around.overlaps([0.5]).tolist() == [0, 1, 1]
    assert around.overlap_matrix(around).trace() == 6
    assert around.intersection_size_many(graph.edges).tolist() == [1, 1, 1]


def test_a_labelled_adjacency_matrix_is_matched_by_label():
    frame = nx.to_pandas_adjacency(nx.path_graph("abc"))
    numbered = pd.read_csv(io.StringIO(",7,5\n5,1,0\n7,0,0\n"), index_col=0)
    for data in frame, frame[["c", "a", "b"]], pl.from_pandas(frame), pl.from_pandas(frame.reset_index()):
        assert wr.Graph.from_adjacency(data).edges.tolist() == [["a", "b"], ["b", "c"]]
    assert wr.Graph.from_adjacency(numbered).edges.tolist() == [[5, 7]]
    assert wr.Graph.from_adjacency(pd.crosstab(pd.Series(SOURCES), pd.Series(TARGETS))).num_edges == 4


LISTS = [["a", "b"], [], ["b", "c", "b"]]
COLUMNS = {
    "Arrow": pa.array,
    "Arrow slice": lambda lists: pa.array([["x"], *lists, ["y"]])[1:-1],
    "Arrow chunks": lambda lists: pa.chunked_array([lists[:1], [], lists[1:]], pa.large_list(pa.string())),
    "Arrow list views": lambda lists: pa.array(lists, pa.list_view(pa.string())),
    "Arrow scalars": lambda lists: list(pa.array(lists)),
    "Arrow frame": lambda lists: pa.table({"items": lists}),
    "polars": pl.Series,
    "polars categories": lambda lists: pl.Series(lists, dtype=pl.List(pl.Categorical)),
    "polars rows": lambda lists: list(pl.Series(lists)),
    "pandas": pd.Series,
    "pandas on Arrow": lambda lists: pd.Series(lists, dtype=pd.ArrowDtype(pa.list_(pa.string()))),
    "pandas from Arrow": lambda lists: pa.array(lists).to_pandas(),
    "lists": list,
}


@pytest.mark.parametrize("column", COLUMNS.values(), ids=COLUMNS)
def test_columns_of_lists(column):
    for build in wr.SetFamily, wr.DynamicSetFamily:
        assert sets_of(build(column(LISTS))) == {0: ["a", "b"], 1: [], 2: ["b", "c"]}
    assert wr.SetFamily([["b"]]).overlap_matrix(column(LISTS)).tolist() == [[1, 0, 1]]
    for gappy, place in ([["a"], ["b", None], []], "column 1 of row 1"), ([["a"], ["b"], None], "row 2"):
        with pytest.raises(ValueError, match=f"missing .* in {place}.*drop_missing=True"):
            wr.SetFamily(column(gappy))
        assert sets_of(wr.SetFamily(column(gappy), drop_missing=True)) == {0: ["a"], 1: ["b"], 2: []}


@pytest.mark.parametrize(
    "query", [pa.array, pl.Series, pd.Series, pd.Categorical, lambda x: list(pa.array(x))]
)
def test_a_column_as_a_query(query):
    family, growing = wr.SetFamily(LISTS), wr.DynamicSetFamily()
    growing.update(0, query(["b", "c"]))
    assert (family.overlaps(query(["b", "c"])).tolist(), growing[0].tolist()) == ([1, 0, 2], ["b", "c"])
    with pytest.raises(ValueError, match="missing"):
        family.overlaps(query(["b", None]))


def test_arrow_scalars_as_keys():
    assert sets_of(wr.SetFamily(dict(zip(pa.array(["k"]), pa.array([[1]]), strict=True)))) == {"k": [1]}


def test_long_and_grouped_tables():
    grouped = pl.DataFrame(BASKETS).group_by("basket").agg("item").sort("basket")
    families = [
        wr.SetFamily.from_pairs(make(dict(reversed(BASKETS.items())))) for make in (pd.DataFrame, pa.table)
    ]
    families += [wr.SetFamily(grouped), wr.SetFamily(pd.DataFrame(BASKETS).groupby("basket").agg(list))]
    families.append(wr.SetFamily.from_pairs(zip(*BASKETS.values(), strict=True), method="packed"))
    assert all(list(sets_of(each).items()) == [(3, ["milk"]), (7, ["jam", "milk"])] for each in families)
    with pytest.raises(TypeError, match=r"from_pairs.*from_matrix.*drop_missing=True"):
        wr.SetFamily(pd.DataFrame(BASKETS))
    padded = pd.DataFrame([["milk", "jam"], ["milk", None]]).to_numpy()
    assert wr.SetFamily(padded, drop_missing=True).jaccard(0, 1) == 0.5
    assert sets_of(wr.SetFamily(np.array([[1, 2], [3, np.nan]]), drop_missing=True)) == {0: [1, 2], 1: [3]}
    lists = pa.array([[1], [2, 3]])[1:]
    with pytest.raises(ValueError, match=r"SetFamily\(column\)"):
        wr.SetFamily.from_csr(lists.offsets, lists.values)


def test_indicator_tables():
    expected, sales = {3: ["milk"], 7: ["jam", "milk"]}, pd.DataFrame(BASKETS).assign(n=2)
    crosstab, pivot = (
        pd.crosstab(sales.basket, sales.item),
        sales.pivot(index="basket", columns="item", values="n"),
    )
    wide = pl.from_pandas(sales).pivot("item", index="basket")
    for table in crosstab, crosstab > 0, crosstab.astype("Int8"), crosstab.astype(pd.SparseDtype(int)):
        assert sets_of(wr.SetFamily.from_matrix(table)) == expected
    for table, options in (pivot, {}), (wide, {"key_column": "basket"}):
        with pytest.raises(ValueError, match=r"column 'jam', row \d.*drop_missing=True"):
            wr.SetFamily.from_matrix(table, **options)
        assert sets_of(wr.SetFamily.from_matrix(table, drop_missing=True, **options)) == expected
    with doubt("key_column='basket'"):
        wr.SetFamily.from_matrix(wide, drop_missing=True)
    assert wr.SetFamily.from_matrix(wide.cast({"basket": str}), drop_missing=True).keys() == ["7", "3"]
    for table in pivot, wide, pivot.to_numpy(), sparse.csr_array(pivot.to_numpy()), pivot.astype("Float64"):
        with doubt("fillna"):
            assert wr.BitMatrix(table).all()


class BitVector:
    """Like RDKit's: a sequence of zeros and ones."""

    def __init__(self, bits):
        self.bits = bits

    def __len__(self):
        return len(self.bits)

    def __getitem__(self, place):
        return self.bits[place]


@pytest.mark.parametrize(
    "row", [list, np.array, BitVector, pd.Series, lambda bits: [bool(bit) for bit in bits]]
)
def test_rows_of_zeros_and_ones_warn(row):
    rows, family = list(map(row, BITS)), wr.SetFamily.from_matrix(BITS)
    assert sets_of(wr.SetFamily.from_matrix(rows)) == sets_of(family) == {0: [0, 1], 1: [2, 3]}
    for call in wr.SetFamily, wr.PackedSetFamily, family.overlap_matrix:
        with doubt("from_matrix"):
            call(rows)
    with doubt("flatnonzero"):
        family.top_k(rows[1], 1)


def test_small_sets_of_zero_and_one_do_not_warn():
    family = wr.SetFamily([[0, 1], [1, 0], [0, 1], [1, 5]])
    assert family.overlaps([1, 1, 0]).tolist() == [2, 2, 2, 1]
    assert wr.SetFamily(map(set, BITS)).jaccard(0, 1) == 1


ROWS = {
    "csr_array": lambda: list(sparse.csr_array(BITS)),
    "csr_matrix": lambda: list(sparse.csr_matrix(BITS) * 7),
    "slices": lambda: [sparse.csc_array(BITS)[[row]] for row in (0, 1)],
    "BitMatrix": lambda: list(wr.BitMatrix(BITS)),
    "BitMatrix slices": lambda: [wr.BitMatrix(BITS)[row : row + 1] for row in (0, 1)],
    "bitarray": lambda: list(map(bitarray, BITS)),
    "Arrow": lambda: [pa.array(np.array(row, bool)) for row in BITS],
    "polars": lambda: [pl.Series(row).cast(bool) for row in BITS],
}


@pytest.mark.parametrize("rows", ROWS.values(), ids=ROWS)
def test_a_row_container_means_its_set_columns(rows):
    family = wr.SetFamily(rows())
    assert sets_of(family) == {0: [0, 1], 1: [2, 3]}
    assert [each.tolist() for each in family.top_k(rows()[1], 1)] == [[1], [1.0]]
    assert wr.BitMatrix(rows()) == BITS


def test_a_labelled_row_of_bools_means_its_labels():
    table = pd.DataFrame(BITS, columns=list("wxyz")) > 0
    assert wr.SetFamily.from_matrix(table).overlaps(table.loc[1]).tolist() == [0, 2]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wr.SetFamily([["TP53"]]).overlaps("TP53"), "characters"),
        (lambda: wr.SetFamily(["team,rat", "meat,art"]), "characters"),
        (lambda: wr.SetFamily(pl.Series(["team,rat"])), "characters"),
        (lambda: wr.DynamicSetFamily().update(0, b"ab"), "characters"),
        (lambda: wr.SetFamily([[101]]).overlaps(["101"]), "another type"),
        (lambda: wr.SetFamily([["101", "x"]]).top_k([101, "x"], 1), "another type"),
        (lambda: wr.SetFamily([["x"]]).overlaps([b"x"]), "another type"),
        (lambda: wr.SetFamily([["x"]]).overlaps([3]), "none can match"),
        (lambda: wr.SetFamily([[101]]).similar_pairs(1, other=[["101", "7"]]), "another type"),
        (lambda: wr.SetFamily([[101]]).contains(0, "101"), "another type"),
        (lambda: wr.DynamicSetFamily([["101"]]).discard(0, 101), "another type"),
        (lambda: wr.TripartiteGraph([(1, 2)], [("2", 3)], [(3, 1)]), "another type"),
        (lambda: wr.SetFamily([{"a": 1, "b": 0}]), "all its keys"),
        (lambda: wr.SetFamily(np.array([[0, 3, 0, 0], [0, 0, 2, 0]])), "from_matrix"),
        (lambda: wr.SetFamily([[1, 2, 3], [3, -1, -1]]), "padded with -1"),
        (lambda: wr.SetFamily(np.array([["a", "b", "c"], ["c", "", ""]])), "padded with ''"),
        (lambda: bool(wr.BitMatrix.zeros((2, 2))), r"any\(\)"),
        (lambda: wr.BitMatrix(BITS) == 0, "~m"),
        (lambda: wr.BitMatrix(BITS) != np.True_, "~m"),
        (lambda: np.array([[0.5, 2]]) @ wr.BitMatrix(BITS), "to_scipy"),
        (lambda: wr.BitMatrix(BITS) @ (3 * sparse.eye_array(4)), "to_scipy"),
        (lambda: wr.BitMatrix.from_packed(np.ones((2, 16), np.uint8), 16), r"BitMatrix\(rows\)"),
        (lambda: wr.MatrixIndex(BITS).matvec(np.full(4, np.nan)), "fillna"),
    ],
)
def test_readings_that_are_legal_but_unlikely(call, message):
    with doubt(message) as caught:
        call()
    assert [warning.filename for warning in caught] == [__file__]


def test_labels_that_products_ignore():
    frame = pd.DataFrame(np.eye(3, k=1), list("abc"), list("abc"))
    turned, index = frame.iloc[::-1], wr.MatrixIndex(frame)
    for call in wr.matmul, wr.count_matmul, wr.witness_matmul, lambda a, b: wr.matmul(a, a, mask=b):
        call(frame, frame.copy())
        call(frame, turned.to_numpy())
        with doubt("reindex"):
            call(frame, turned)
    for call in lambda: wr.transitive_closure(turned), lambda: index.matvec(turned["b"]):
        with doubt("reindex"):
            call()
    assert index.matvec(frame["c"]).tolist() == [True, False, False]


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8", ">f8"])
@pytest.mark.parametrize("column", [0, 31, 32, 63, 69])
def test_nan_is_found_anywhere_in_a_row(dtype, column):
    array = (np.random.default_rng(0).integers(2, size=(3, 70)) * -0.5).astype(dtype)
    assert np.array_equal(wr.BitMatrix(array).to_numpy(), array != 0)
    array[2, column] = np.nan
    with doubt("NaN"):
        assert np.array_equal(wr.BitMatrix(array).to_numpy(), array != 0)


def test_any_and_all():
    for array in np.array(BITS, bool), np.ones((3, 70), bool), np.zeros((0, 3), bool), np.zeros((2, 0), bool):
        for axis in None, 0, 1, -1:
            matrix = wr.BitMatrix(array)
            assert np.array_equal(matrix.any(axis), array.any(axis))
            assert np.array_equal(matrix.all(axis), array.all(axis))


def test_sets_are_not_rows_of_a_matrix():
    with pytest.raises(TypeError, match="2-D array of numbers"):
        wr.BitMatrix([{0, 1}, {1, 2}])


def test_a_stream_that_fails_names_its_cause():
    def batches():
        yield pa.record_batch({"u": [1], "v": [2]})
        raise OSError("the line is down")

    class Stream:
        def __arrow_c_stream__(self, requested_schema=None):
            return pa.RecordBatchReader.from_batches(next(batches()).schema, batches()).__arrow_c_stream__()

    with pytest.raises(ValueError, match="the line is down"):
        wr.Graph(Stream())


def test_arrow_memory_is_given_back():
    before = pa.total_allocated_bytes()
    wr.Graph(pa.table({"u": list(map(str, range(9999))), "v": ["x"] * 9999}))
    assert pa.total_allocated_bytes() == before
