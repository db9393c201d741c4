"""Prints a digest of each of many answers, order included, which no level, CPU or thread count may change."""

import hashlib
import io

import numpy as np

import wordram as wr
from wordram.graph.triangles._search import METHODS

from support.every_call import calls
from support.matrices import skewed_bits


def graphs(rng):
    graph = wr.Graph((rng.random((30000, 2)) ** 2 * 3000).astype(int))
    parts = wr.TripartiteGraph(*rng.integers(300, size=(3, 5000, 2)))
    for method in METHODS:
        yield f"listing, {method}", wr.list_triangles(graph, method=method)
    yield "listing, three parts", wr.list_triangles(parts)
    for measure in wr.triangles_per_vertex, wr.triangles_per_edge, wr.truss_numbers, wr.clustering:
        yield measure.__name__, measure(graph)
    directed = wr.DiGraph((np.random.default_rng(1).random((30000, 2)) ** 3 * 3000).astype(int))
    for each in graph, directed:
        yield f"weighted clustering, {each}", wr.clustering(each, weights=(each.edges.sum(axis=1) - 99) / 7)
    yield "triad_census", wr.triad_census(directed)
    yield "link_scores", wr.link_scores(graph, directed.edges % 500, measure="resource_allocation")
    dense = wr.Graph(np.argwhere(np.random.default_rng(2).random((300, 300)) < 0.16))
    for each in directed.to_undirected(), dense:
        yield f"cliques, {each}", (wr.list_cliques(each, 5), wr.cliques_per_vertex(each, 4))
        yield f"maximal cliques, {each}", (*wr.iter_maximal_cliques(each), wr.maximum_clique(each))
    yield "square_clustering", wr.square_clustering(graph)
    yield "centralities", (wr.harmonic_centrality(directed), wr.closeness(graph), wr.eccentricity(graph))


def sets(rng):
    members = [rng.integers(9000, size=size) for size in range(0, 4000, 130)]
    members += [(rng.random(size % 90) ** 3 * 10**5).astype(int) for size in range(300)]
    pairs = rng.integers(31, size=(1000, 2)) * rng.choice([1, 11], size=(1000, 2))
    fixed = wr.SetFamily(members, memory=9000, seed=1)
    for family in fixed, wr.PackedSetFamily(members, seed=1), wr.DynamicSetFamily(members, seed=1):
        yield f"witnesses, {type(family).__name__}", family.witness_many(pairs).filled(-1)
        yield f"intersections, {type(family).__name__}", family.intersection_many(pairs)
    yield "cosines", fixed.similar_pairs(0.1, measure="cosine")
    yield "nearest", fixed.nearest(3, measure="tversky", weights=(0.3, 2**0.5))
    yield "groups", fixed.similar_groups(0.1)
    yield "near copies", wr.SetFamily(rng.integers(3000, size=(1500, 8)).repeat(2, axis=0)).similar_pairs(0.9)


def matrices(rng):
    for density in 0.004, 0.05, 0.5:
        a, b, mask = (wr.BitMatrix(rng.random((601, 601)) < each) for each in (density, density, 0.01))
        for method in "auto", "four_russians", "sparse", "subset_tables":
            yield f"matmul, {method}, {density}", wr.matmul(a, b, method=method, mask=mask)
        for product in wr.matmul, wr.count_matmul, wr.witness_matmul:
            yield f"{product.__name__}, {density}", product(a, b)
        yield f"transitive_closure, {density}", wr.transitive_closure(a)
        yield f"biclique_partition, {density}", wr.biclique_partition(a)
    arcs = wr.BitMatrix(skewed_bits(3000, 3000))
    yield "sparse products", (arcs @ arcs, wr.matmul(arcs, arcs, mask=arcs.T), wr.transitive_closure(arcs))
    # Columns of equal weight, between which rounding decides.
    yield "biclique_partition, ties", wr.biclique_partition(~np.eye(200, dtype=bool))
    blocks = rng.random((300, 300)) < 0.05 + 0.8 * np.kron(np.eye(5), np.ones((60, 60)))
    yield "biclusters", tuple(piece.matrix for piece in wr.regularity.biclusters(blocks))
    small = rng.random((100, 100)) < 0.1
    yield "listing by regularity", wr.regularity.list_triangles(np.argwhere(small))


def files(rng):
    """Bytes above 127 are negative as a C char on x86, and positive on ARM."""
    words = ["".join(word) for word in rng.choice(list("aé\xffЖ語😀"), size=(400, 3))]
    text = "".join(f"{a} {b}\n" for a, b in zip(words[::2], words[1::2], strict=True))
    graph, file = wr.read_graph(io.BytesIO(text.encode()), labels=str), io.BytesIO()
    wr.save(file, graph)
    yield "words read", graph.edges
    yield "words saved", file.getvalue()


def as_bytes(answer):
    if isinstance(answer, wr.BitMatrix):
        answer = answer.to_numpy()
    if isinstance(answer, tuple):
        for part in answer:
            yield from as_bytes(part)
    elif isinstance(answer, np.ndarray):
        yield f"{answer.dtype} {answer.shape}".encode()
        yield repr(answer.tolist()).encode() if answer.dtype == object else answer.tobytes()
    else:
        yield repr(answer).encode()


def main():
    answers = [(name, call()) for name, call in calls(1).items()]
    for group in graphs, sets, matrices, files:
        answers += group(np.random.default_rng(0))
    for name, answer in answers:
        print(f"{name}: {hashlib.sha256(b''.join(as_bytes(answer))).hexdigest()[:16]}")
