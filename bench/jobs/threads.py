"""Two threads against one."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import wordram as wr

from bench.harness.digests import in_any_order, in_order, of_bit_matrix
from bench.harness.job import Job, Kind, Side
from bench.inputs import public
from bench.inputs.generated import half_set_factors, rmat_edges, unsaturated_factors
from bench.jobs.cliques import of_batches
from bench.jobs.closure import TREE, directed, random_dag
from bench.jobs.grammars import of_relation, our_answer, published
from bench.jobs.networks import Weighted, our_weighted, weighted
from bench.jobs.products import SQUARED
from bench.jobs.set_queries import Batch, drawn_batch


class Case(NamedTuple):
    call: Callable[..., Any]  # It takes the input and `threads`.
    digest: Callable[[Any], Any]
    data: Any


def _sizes(batch: Batch, threads: int) -> Any:
    return wr.SetFamily(batch.sets, threads=threads).intersection_size_many(batch.pairs, threads=threads)


def _join(sets: Any, threads: int) -> Any:
    return wr.SetFamily(sets, threads=threads).similar_pairs(0.5, threads=threads)[0]


def _nearest(sets: Any, threads: int) -> Any:
    return wr.SetFamily(sets, threads=threads).nearest(10, threads=threads)[0]


def _groups(sets: Any, threads: int) -> Any:
    return wr.SetFamily(sets, threads=threads).similar_groups(0.3, threads=threads)


def _weighted(case: Weighted, threads: int) -> Any:
    graph, weights = our_weighted(case, threads)
    return wr.clustering(graph, weights=weights, threads=threads)


def _census(arcs: Any, threads: int) -> Any:
    return wr.triad_census(arcs, threads=threads)


def _directed_clustering(arcs: Any, threads: int) -> Any:
    return wr.clustering(wr.DiGraph(arcs, threads=threads), threads=threads)


def _scores_of_edges(edges: Any, threads: int) -> Any:
    return wr.link_scores(edges, edges[edges[:, 0] != edges[:, 1]], measure="adamic_adar", threads=threads)


def _on_edges(name: str, digest: Callable[[Any], Any], function: str, *arguments: Any) -> Case:
    return Case(
        lambda edges, threads: getattr(wr, function)(edges, *arguments, threads=threads),
        digest,
        public.edges(name),
    )


def _maximal_cliques(edges: Any, threads: int) -> Any:
    return list(wr.iter_maximal_cliques(edges, threads=threads))


def _bits(floats: Any) -> Any:
    return in_order(floats.view("u4"))


def _product(multiply: Callable[..., Any], factors: Any, threads: int) -> Any:
    return multiply(*factors, threads=threads)


def _on(name: str, kind: Kind, threads: int) -> Side:
    return Side(
        name, kind, lambda case: case.call(case.data, threads=threads), lambda found, case: case.digest(found)
    )


CASES = {
    "count_triangles, BioGrid-All": lambda: Case(wr.count_triangles, int, public.edges("BioGrid-All")),
    "count_triangles, R-MAT scale 18": lambda: Case(wr.count_triangles, int, rmat_edges(18)),
    "list_triangles, BioGrid-All": lambda: Case(wr.list_triangles, in_any_order, public.edges("BioGrid-All")),
    "triangles_per_vertex, R-MAT scale 18": lambda: Case(wr.triangles_per_vertex, in_order, rmat_edges(18)),
    "triangles_per_edge, BioGrid-All": lambda: Case(
        wr.triangles_per_edge, in_order, public.edges("BioGrid-All")
    ),
    "truss_numbers, soc-Epinions1": lambda: Case(wr.truss_numbers, in_order, public.edges("soc-Epinions1")),
    "directed clustering, R-MAT scale 18": lambda: Case(_directed_clustering, _bits, rmat_edges(18)),
    "weighted clustering, BioGrid-All": lambda: Case(_weighted, _bits, weighted("BioGrid-All", False)),
    "triad_census, BioGrid-All as listed": lambda: Case(_census, dict, public.edges("BioGrid-All")),
    "link_scores, the edges of BioGrid-All": lambda: Case(
        _scores_of_edges, _bits, public.edges("BioGrid-All")
    ),
    "count_cliques, BioGrid-All, k = 5": partial(_on_edges, "BioGrid-All", int, "count_cliques", 5),
    "cliques_per_vertex, facebook_combined, k = 5": partial(
        _on_edges, "facebook_combined", in_order, "cliques_per_vertex", 5
    ),
    "list_cliques, soc-Epinions1, k = 5": partial(_on_edges, "soc-Epinions1", in_order, "list_cliques", 5),
    "iter_maximal_cliques, soc-Epinions1": lambda: Case(
        _maximal_cliques, of_batches, public.edges("soc-Epinions1")
    ),
    "count_four_cycles, BioGrid-All": partial(_on_edges, "BioGrid-All", int, "count_four_cycles"),
    "square_clustering, BioGrid-All": partial(_on_edges, "BioGrid-All", _bits, "square_clustering"),
    "closeness, email-Enron": partial(_on_edges, "email-Enron", _bits, "closeness"),
    "closeness, wing": partial(_on_edges, "wing", _bits, "closeness"),
    "distance_matrix, wiki-Vote": partial(_on_edges, "wiki-Vote", in_order, "distance_matrix"),
    "1,000,000 sizes, retail transposed": lambda: Case(
        _sizes, in_order, drawn_batch("retail transposed", 10**6, by_size=True)
    ),
    "similar_pairs, retail at 0.5": lambda: Case(_join, in_any_order, public.family("retail")),
    "similar_pairs, morgan2 at 0.5": lambda: Case(
        _join, in_any_order, wr.BitMatrix.from_packed(public.fingerprints("morgan2"), 2048)
    ),
    "nearest, soc-Epinions1 neighbours": lambda: Case(
        _nearest, in_order, public.family("soc-Epinions1 neighbours")
    ),
    "similar_groups, retail at 0.3": lambda: Case(_groups, in_order, public.family("retail")),
    "matmul, dense, n = 8,192": lambda: Case(
        partial(_product, wr.matmul), of_bit_matrix, unsaturated_factors(8192)
    ),
    "matmul, sparse, n = 16,384": lambda: Case(
        partial(_product, wr.matmul), of_bit_matrix, half_set_factors(16384)
    ),
    "matmul, soc-Epinions1 squared": lambda: Case(
        partial(_product, wr.matmul), of_bit_matrix, [SQUARED["soc-Epinions1"]()] * 2
    ),
    f"transitive_closure, {TREE}": lambda: Case(wr.transitive_closure, of_bit_matrix, directed(TREE)),
    **{
        f"{name}, random DAG of 50,000": lambda name=name: Case(
            getattr(wr, name), of_bit_matrix, random_dag(50_000, 500_000)
        )
        for name in ("transitive_closure", "transitive_reduction")
    },
    **{
        f"grammar_reachability, {name}": lambda name=name: Case(our_answer, of_relation, published(name))
        for name in ("leela.alias", "nab.flow")
    },
    "count_matmul, dense, n = 4,096": lambda: Case(
        partial(_product, wr.count_matmul), in_order, unsaturated_factors(4096)
    ),
}

JOBS = [
    Job(
        "threads",
        "Two threads",
        "wordram on two threads, beside itself on one. Both start from plain arrays, so building is "
        "included.",
        CASES,
        [_on("wordram", Kind.OURS, 2), _on("one thread", Kind.VARIANT, 1)],
    ),
]
