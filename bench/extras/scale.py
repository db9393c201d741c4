"""Time and peak memory at the usual size and at ten or more times it. Needs Linux and 16 GB.

The process may have no more than `MEMORY_CAP`, so a job that outgrows its bound fails.
"""

import math
import resource
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import wordram as wr

from bench.harness.memory import PeakMeter
from bench.inputs.generated import half_set_factors, rmat_edges, tree_arcs, unsaturated_factors
from bench.inputs.public import matrix_of
from bench.report.tables import MB, markdown

MEMORY_CAP = 12_000 * MB


class Job(NamedTuple):
    name: str
    call: Callable[[], Any]
    bound: float  # on the time, up to a constant
    allowed: float  # bytes that the call may keep, or else add while it runs
    keeps: bool = False


class Result(NamedTuple):
    seconds: float
    bound: float
    peak: int  # bytes added
    share: float  # of those allowed


def measured(job: Job) -> Result:
    meter, started = PeakMeter(), time.perf_counter()
    result = job.call()
    seconds, peak = time.perf_counter() - started, meter.added()
    return Result(seconds, job.bound, peak, (result.nbytes if job.keeps else peak) / job.allowed)


def graphs(scale: int) -> Iterator[Job]:
    edges = rmat_edges(scale)
    graph = wr.Graph(edges)
    m, size = graph.num_edges, 12 * graph.num_edges + 32 * graph.num_vertices
    yield Job("Graph", partial(wr.Graph, edges, threads=1), m, size, keeps=True)
    for count in wr.count_triangles, wr.triangles_per_vertex:
        yield Job(count.__name__, partial(count, graph, threads=1), m**1.5, size + 64 * MB)
    yield Job(
        "iter_triangles, 1,000 batches",
        lambda: sum(map(len, islice(wr.iter_triangles(graph, threads=1), 1000))),
        m,
        size + 64 * MB,
    )


def skewed_edges(vertices: int) -> NDArray[np.int64]:
    """Ten for each vertex."""
    return (np.random.default_rng(0).random((10 * vertices, 2)) ** 3 * vertices).astype(np.int64)


def searches(vertices: int) -> Iterator[Job]:
    graph = wr.Graph(skewed_edges(vertices))
    m, allowed = graph.num_edges, graph.nbytes * 2 + 64 * MB
    yield Job("count_cliques, k = 5", partial(wr.count_cliques, graph, 5, threads=1), m**1.5, allowed)
    yield Job("count_four_cycles", partial(wr.count_four_cycles, graph, threads=1), m**1.5, allowed)
    yield Job("maximum_clique", partial(wr.maximum_clique, graph, threads=1), m**1.5, allowed)
    stream = partial(wr.iter_maximal_cliques, graph, threads=1)
    yield Job("iter_maximal_cliques", lambda: sum(len(offsets) for offsets, _ in stream()), m**1.5, allowed)
    allowed = graph.nbytes * 2 + 256 * vertices
    yield Job("closeness", partial(wr.closeness, graph, threads=1), m * vertices, allowed)
    connected = wr.Graph(np.concatenate([graph.edges, tree_arcs(vertices)]))
    yield Job("diameter", partial(wr.diameter, connected, threads=1), m * vertices, allowed)


def networks(vertices: int) -> Iterator[Job]:
    """Each may add 64 bytes for each edge, its result included."""
    edges = skewed_edges(vertices)
    graph, directed = wr.Graph(edges), wr.DiGraph(edges)
    m, allowed = graph.num_edges, 64 * graph.num_edges + 64 * MB
    weights, pairs = np.random.default_rng(0).random(m), graph.edges[::10]
    for name, call, bound in (
        ("count_triangles, from edges", partial(wr.count_triangles, edges), m**1.5),
        ("DiGraph", partial(wr.DiGraph, edges), m),
        ("truss_numbers", partial(wr.truss_numbers, graph), m**1.5),
        ("clustering, directed", partial(wr.clustering, directed), m**1.5),
        ("clustering, weighted", partial(wr.clustering, graph, weights=weights), m**1.5),
        ("triad_census", partial(wr.triad_census, directed), m**1.5),
        ("link_scores", partial(wr.link_scores, graph, pairs, measure="adamic_adar"), m**1.5),
        ("cliques_per_vertex, k = 4", partial(wr.cliques_per_vertex, graph, 4), m**1.5),
        ("distance_matrix, 8 sources", partial(wr.distance_matrix, graph, sources=graph.vertices[:8]), m),
    ):
        yield Job(name, partial(call, threads=1), bound, allowed)


def names(rows: int) -> Iterator[Job]:
    """Each name becomes a Python string."""
    frame = pd.DataFrame(skewed_edges(rows // 10), columns=["source", "target"]).astype("str").radd("v")
    allowed = 64 * rows + 64 * MB
    for build in wr.Graph, wr.SetFamily.from_pairs, wr.Relation:
        yield Job(f"{build.__qualname__}, frame of strings", partial(build, frame, threads=1), rows, allowed)
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        frame.to_csv(file.name, index=False)
        yield Job("read_graph, names", partial(wr.read_graph, file.name, threads=1), rows, allowed)


def neighbours(count: int) -> Iterator[Job]:
    """Sets of ten from a universe that grows with them, so that each overlaps about as many others."""
    family = wr.SetFamily(np.random.default_rng(0).integers(count, size=(count, 10)))
    allowed = 160 * count + 16 * 10 * count + 64 * MB
    yield Job("nearest(10)", partial(family.nearest, 10, threads=1), count, allowed)
    yield Job("similar_groups(0.1)", partial(family.similar_groups, 0.1, threads=1), count, allowed)
    matrix = family.to_matrix()
    counted = partial(wr.count_matmul, matrix, matrix.T, sparse=True, threads=1)
    yield Job("count_matmul, sparse", counted, count, 3 * 800 * count + 64 * MB)


def grammars(edges: int) -> Iterator[Job]:
    """A balanced path, whose pairs are as many as its edges."""
    path = np.stack([np.arange(edges), np.arange(edges) + 1], axis=1)
    halves = {"a": path[: edges // 2], "b": path[edges // 2 :]}
    call = partial(wr.grammar_reachability, halves, "S -> a S b | a b", threads=1)
    yield Job("grammar_reachability", call, edges, 500 * edges)


def sets(elements: int) -> Iterator[Job]:
    """Sets of 100 draws, skewed over a universe that grows with them."""
    rng, count = np.random.default_rng(0), elements // 100
    draws = (rng.random(elements, np.float32) ** 2 * (elements // 10)).astype(np.int32)
    arrays = np.arange(count + 1) * 100, draws
    build = partial(wr.SetFamily.from_csr, *arrays, threads=1)
    yield Job("SetFamily", build, elements, 16 * elements + 48 * count + MB, keeps=True)
    family, pairs = build(), rng.integers(count, size=(count, 2))
    sizes = partial(family.intersection_size_many, pairs, threads=1)
    yield Job("intersection_size_many, a pair for each set", sizes, count, 64 * MB)
    similar = partial(family.similar_pairs, 0.8, threads=1)
    yield Job("similar_pairs(0.8)", similar, count**2, family.nbytes + 64 * MB)
    packed = partial(wr.PackedSetFamily, draws.reshape(count, -1))
    yield Job("PackedSetFamily", packed, elements, 32 * elements + 128 * count, keeps=True)


def matrices(n: int) -> Iterator[Job]:
    allowed = 2 * n * n // 8 + 16 * MB
    a, b = map(wr.BitMatrix, unsaturated_factors(n))
    yield Job("matmul, dense", partial(wr.matmul, a, b, threads=1), n**3, allowed)
    yield Job("transitive_closure, dense", partial(wr.transitive_closure, a, threads=1), n**2, allowed)
    a, b = map(wr.BitMatrix, half_set_factors(n))
    yield Job("matmul, sparse", partial(wr.matmul, a, b, threads=1), n**2.5, allowed + 48 * MB)


def trees(n: int) -> Iterator[Job]:
    """A random tree's vertices are about ln n deep."""
    tree = wr.BitMatrix(matrix_of(tree_arcs(n)))
    depth = math.log(n)
    closure_bytes = n * (16 + 4 * depth)
    yield Job("matmul, tree", partial(wr.matmul, tree, tree, threads=1), n, 3 * tree.nbytes + 64 * MB)
    allowed = int(2 * closure_bytes) + tree.nbytes + 64 * MB
    yield Job("transitive_closure, tree", partial(wr.transitive_closure, tree, threads=1), n * depth, allowed)
    yield Job("transitive_reduction, tree", partial(wr.transitive_reduction, tree, threads=1), n, allowed)


def row(name: str, usual: Result, large: Result) -> list[str]:
    times = f"{usual.seconds:.2f}", f"{large.seconds:.1f}"
    growth = f"{large.seconds / usual.seconds:.0f}x", f"{large.bound / usual.bound:.0f}x"
    peaks = f"{usual.peak / MB:,.0f}", f"{large.peak / MB:,.0f}"
    return [name, *times, *growth, *peaks, f"{large.share:.0%}"]


def main() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, resource.getrlimit(resource.RLIMIT_AS)[1]))
    results = defaultdict(list)
    for jobs, sizes in (
        (graphs, (18, 22)),
        (searches, (20_000, 200_000)),
        (networks, (200_000, 2_000_000)),
        (names, (10**6, 10**7)),
        (neighbours, (10**5, 10**6)),
        (grammars, (10**5, 10**6)),
        (sets, (10**7, 10**8)),
        (matrices, (8192, 32768)),
        (trees, (10**6, 10**7)),
    ):
        for size, repeats in zip(sizes, (3, 1), strict=True):
            for job in jobs(size):
                results[job.name].append(sorted(measured(job) for _ in range(repeats))[repeats // 2])
    header = [f"`{wr.info()['isa']}`", "Usual, s", "Large, s", "Growth", "Bound's growth"]
    header += ["Usual peak, MB", "Large peak, MB", "Share of limit"]
    print(
        "\n### Time and memory\n\n" + markdown(header, [row(name, *both) for name, both in results.items()])
    )


if __name__ == "__main__":
    main()
