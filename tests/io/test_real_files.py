import gzip
import io

import numpy as np
import pytest

import wordram as wr

from support.oracles import DATA, data_files

each_file = pytest.mark.parametrize("entry", data_files("graphs/", "formats/"))


@each_file
def test_counts_match_the_manifest(entry):
    graph = wr.read_graph(DATA / entry["path"])
    found = (graph.num_vertices, graph.num_edges, graph.degrees.max())
    assert found == (entry["vertices"], entry["edges"], entry["max_degree"])
    for method in ("auto", "bitset", "packed"):
        assert wr.count_triangles(graph, method=method) == entry["triangles"]
    assert sum(map(len, wr.iter_triangles(graph))) == entry["triangles"]
    assert (wr.find_triangle(graph) is None) == (entry["triangles"] == 0)


@each_file
def test_the_format_is_told_without_the_name(entry):
    path = DATA / entry["path"]
    nameless = wr.read_graph(io.BytesIO(gzip.decompress(path.read_bytes())), threads=1)
    assert np.array_equal(nameless.edges, wr.read_graph(path).edges)
