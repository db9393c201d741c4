"""One call into each part of the library, with an answer that can be compared, for tests of memory."""

import io
from functools import partial
from unittest.mock import patch

import numpy as np

import wordram as wr
from wordram._data import grouping


def _changes(build, sets):
    family = build(sets, seed=0)
    family.update(0, sets[1])
    for key in range(len(sets)):
        family.add(key, -1)
        family.add(("new", key % 3), key)
    if hasattr(family, "discard"):
        family.discard(0, -1)
        family.difference_update(3, sets[1])
        del family[2]
    return family.intersection_size_many([(0, 1), (1, 3)]).tolist(), family.intersection(0, 1, 3).tolist()


def _joins(sets, method):
    family = wr.SetFamily(sets, method=method, seed=0)
    found = family.intersection_many([(0, 1)])[1], family.overlap_matrix(sets), family.similar_pairs(0.1)[0]
    found += (
        family.nearest(3)[0],
        family.similar_groups(0.1),
        family.similarity_matrix(sets[:1], measure="overlap"),
    )
    found += family.supersets(sets[0][:2]), family.subsets(sets[0]), family.union(0, 1), family.T[sets[0][0]]
    return [int(each.sum()) for each in (*found, family.top_k(sets[0], 3)[0])]


def _many_pairs(pairs):
    """Enough for a count without a graph, for skipping vertices, and for peeling on bit rows."""
    with patch.multiple(grouping, _CACHED=0, _CACHED_ON_THREADS=0):
        by_blocks = wr.Graph(pairs)
    return wr.count_triangles(pairs), int(wr.truss_numbers(by_blocks).sum())


def _short_sets(sets):
    """Enough for a join by size, with copies."""
    family = wr.SetFamily(sets)
    return int(family.similar_pairs(0.6)[0].sum()), int(family.similar_groups(0.6).sum())


def _sparse_operations(arcs):
    square = wr.matmul(arcs, arcs, mask=arcs.T | arcs @ arcs)
    return (square - arcs).count(), square[::2, 5:].count(), int(wr.count_matmul(arcs, arcs).sum())


def _reachability(pairs):
    reach = wr.transitive_closure(wr.Relation(pairs))
    return len(reach.T), len(wr.transitive_reduction(reach))


def _directions_and_weights(arcs):
    graph = wr.DiGraph(arcs)
    weights = graph.edge_values(arcs, arcs[:, 0] + 1, repeats="sum")
    found = wr.clustering(graph, weights=weights), wr.clustering(graph), wr.core_numbers(graph)
    return [each.sum() for each in found], wr.triad_census(graph)


def _cliques(edges):
    found = wr.list_cliques(edges, 4), wr.cliques_per_vertex(edges, 4), wr.maximum_clique(edges)
    return [int(each.sum()) for each in (*found, *next(wr.iter_maximal_cliques(edges, batch_size=9)))]


def _distances(arcs):
    graph = wr.DiGraph(arcs)
    found = wr.closeness(graph), wr.eccentricity(graph), wr.distance_matrix(graph, sources=arcs[:9, 0])
    return [each.sum() for each in found], wr.diameter(arcs)


def _grammars(arcs):
    edges = np.column_stack([arcs, np.arange(len(arcs)) % 3, arcs[:, 0] % 2])[: 3 * arcs.max()]
    grammar = wr.Grammar("S -> S S | 0[i] S 1[i] | 2")
    found = (
        wr.grammar_reachability(edges, grammar),
        wr.grammar_reachability(edges, grammar, sources=arcs[:1, 0]),
    )
    return list(map(len, found)), grammar.accepts([(0, 5), 2, (1, 5)])


def _saved_and_loaded(build, data):
    file = io.BytesIO()
    wr.save(file, build(data))
    return repr(wr.load(io.BytesIO(file.getvalue())))


def _refusal(call):
    try:
        call()
    except ValueError as error:
        return str(error)


def calls(scale):
    """Inputs take about 10 kB times the scale."""
    rng = np.random.default_rng(0)
    side, size = int(100 * scale**0.5), 100 * scale
    edges, sets = rng.integers(side, size=(6 * size, 2)), rng.integers(3 * size, size=(12, size))
    bits, words = wr.BitMatrix(rng.random((side, side)) < side**-0.5), sets.astype(str).tolist()
    text = "".join(f"{a} {b}\n" for a, b in edges.tolist())
    tree = np.stack([np.arange(1, 600 + size), np.arange(599 + size) // 2], axis=1)
    skewed = (rng.random((9000, 2)) ** 4 * 2000).astype(int)
    triangle_methods = "auto", "packed", "chiba_nishizeki", "four_russians", "output_sensitive", "set_queries"
    families = wr.PackedSetFamily, wr.IncrementalSetFamily, partial(wr.DynamicSetFamily, reporting=True)
    return {
        **{f"triangles, {m}": lambda m=m: len(wr.list_triangles(edges, method=m)) for m in triangle_methods},
        "an unfinished stream": lambda: len(next(wr.iter_triangles(edges, batch_size=1))),
        "three-way join": lambda: wr.count_triangles(wr.TripartiteGraph(edges, edges, edges)),
        "local counts": lambda: int(wr.truss_numbers(edges).sum() + wr.triangles_per_vertex(edges).sum()),
        "many pairs": partial(_many_pairs, skewed),
        "short sets": partial(_short_sets, skewed.reshape(-1, 3)),
        "directions and weights": partial(_directions_and_weights, edges),
        "link scores": lambda: wr.link_scores(
            edges, edges[edges[:, 0] > edges[:, 1]], measure="adamic_adar"
        ).sum(),
        "cliques": partial(_cliques, edges),
        "four-cycles": lambda: (wr.count_four_cycles(wr.Relation(edges)), wr.square_clustering(edges).sum()),
        "distances": partial(_distances, edges),
        "grammars": partial(_grammars, edges),
        "a graph in one word": lambda: int(
            wr.truss_numbers(edges % 30).sum() + wr.core_numbers(edges % 30).sum()
        ),
        **{
            f"product, {m}": lambda m=m: wr.matmul(bits, bits, method=m).count()
            for m in ("auto", "four_russians", "sparse", "biclique")
        },
        "integer products": lambda: int(
            (wr.count_matmul(~bits, ~bits) + wr.witness_matmul(bits, bits)).sum()
        ),
        "bicliques": lambda: wr.biclique_partition(wr.Relation(edges).matrix, delta=0.8)[2].count(),
        "biclusters": lambda: wr.regularity.biclusters(np.kron(np.eye(4), np.tri(50))).covered,
        "sums": lambda: wr.reductions.SumIndex(range(99), [50]).query_many([[1, 2], [1, 49]]),
        "closure": lambda: wr.transitive_closure(bits).count(),
        "sparse matrices": partial(_sparse_operations, wr.Relation(tree).matrix @ wr.Relation(tree).matrix.T),
        "relations": partial(_reachability, tree),
        "saving a relation": partial(_saved_and_loaded, wr.Relation, tree),
        "matrix index": lambda: int(wr.MatrixIndex(bits, memory=10**4 * scale).matvec(bits[0]).sum()),
        **{
            f"sets, {m}": partial(_joins, sets, m) for m in ("auto", "packed", "heavy_light", "frequent_rare")
        },
        **{f"changes, {n}": partial(_changes, build, sets) for n, build in enumerate(families)},
        "changes to words": partial(_changes, wr.DynamicSetFamily, words),
        "a table of words": lambda: repr(wr.Graph({"source": words[0], "target": words[1]})),
        "reading words": lambda: repr(wr.read_graph(io.StringIO(text), labels=str)),
        "reading": lambda: repr(
            (wr.read_graph(io.StringIO(text)), wr.read_sets(io.StringIO(text), format="lines", labels=str))
        ),
        "a bad line": partial(_refusal, lambda: wr.read_graph(io.StringIO(text + "7\n"))),
        "saving a graph": partial(_saved_and_loaded, wr.Graph, edges),
        "saving sets": partial(_saved_and_loaded, wr.SetFamily, words),
    }
