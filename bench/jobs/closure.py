"""Transitive closure and reduction."""

from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array, triu

import wordram as wr

from bench.harness.digests import of_bit_matrix, of_scipy, pattern, sampled_rows
from bench.harness.job import Job, Kind, Side, ours
from bench.inputs import generated, public
from bench.rivals import closure as rivals
from bench.rivals.products import of_graphblas, to_scipy

TREE = "random tree of 1,000,000"


def directed(name: str) -> csr_array:
    return public.matrix_of(generated.tree_arcs(10**6) if name == TREE else public.edges(name))


def random_dag(vertices: int, arcs: int) -> csr_array:
    return public.matrix_of(generated.dag_arcs(vertices, arcs), vertices)


def _of_rustworkx(found: Any, arcs: csr_array) -> Any:
    return of_scipy(public.matrix_of(np.array(found.nodes())[np.array(found.edge_list())], arcs.shape[0]))


def _of_condensed(found: rivals.Condensed, _: csr_array) -> Any:
    component_of, closure = found
    sizes, sampled = np.bincount(component_of), component_of[sampled_rows(len(component_of))]
    if isinstance(closure, list):
        # Components of one size are counted together, by a mask of them.
        masks = {
            int(size): int.from_bytes(np.packbits(sizes == size, bitorder="little"), "little")
            for size in np.unique(sizes[sizes > 1])
        }
        reached = [
            row.bit_count() + sum((size - 1) * (row & mask).bit_count() for size, mask in masks.items())
            for row in closure
        ]
        packed = np.array(
            [bytearray(closure[row].to_bytes(len(sizes) // 8 + 1, "little")) for row in sampled]
        )
        sample = np.unpackbits(packed, axis=1, bitorder="little")
    else:
        closure = closure if isinstance(closure, csr_array) else to_scipy(closure)
        reached, sample = closure @ sizes, closure[sampled].toarray()
    return pattern(sizes @ reached, sample.take(component_of, axis=1))


GRAPHS = {
    **{name: partial(directed, name) for name in (*public.DIGRAPHS, "wiki-Vote")},
    "wing, from low to high ids": lambda: triu(directed("wing"), format="csr"),
    TREE: partial(directed, TREE),
}
OUR_CLOSURE = ours(wr.transitive_closure, of_bit_matrix)
INTEGERS = Side("Python integers", Kind.PYPI, partial(rivals.condensed, rivals.integer_rows), _of_condensed)
FRONTIERS = [
    Side("SciPy", Kind.PYPI, partial(rivals.condensed, rivals.scipy_powers), _of_condensed),
    Side("SciPy", Kind.PYPI, rivals.scipy_frontiers, of_scipy),
    Side("SciPy", Kind.PYPI, partial(rivals.condensed, rivals.scipy_frontiers), _of_condensed),
    Side("GraphBLAS", Kind.PYPI, rivals.graphblas_frontiers, of_graphblas),
    Side("GraphBLAS", Kind.PYPI, partial(rivals.condensed, rivals.graphblas_frontiers), _of_condensed),
]

JOBS = [
    Job(
        "closure",
        "Transitive closure",
        "From a SciPy matrix. SciPy and GraphBLAS multiply a frontier until it is empty, with or without "
        'first condensing the strong components. "Python integers" condenses with SciPy, and ORs each row '
        "as one integer. A rival that condenses may leave its answer condensed.",
        GRAPHS,
        # On the tree the integers would fill the memory, so there they go last and are stopped early.
        [
            OUR_CLOSURE,
            INTEGERS._replace(inputs=GRAPHS.keys() - {TREE}),
            *FRONTIERS,
            INTEGERS._replace(inputs=[TREE]),
        ],
        lambda name, digest: name not in public.DIGRAPHS or digest[0] == public.entry(name)["closure_pairs"],
        headline=True,
    ),
    Job(
        "reduction",
        "Transitive reduction",
        "From a SciPy matrix. SciPy drops the arcs that a higher power has, and GraphBLAS those of the "
        "matrix "
        'times its closure. "Python integers" closes from the sinks up, and keeps the arcs it follows.',
        {
            **{name: GRAPHS[name] for name in ("wordnet-hypernyms", "wing, from low to high ids")},
            "random DAG, 20,000 vertices, 200,000 arcs": partial(random_dag, 20_000, 200_000),
        },
        [
            ours(lambda arcs: wr.transitive_reduction(arcs), of_bit_matrix),
            Side("Python integers", Kind.PYPI, rivals.integer_reduction, of_scipy),
            Side("SciPy", Kind.PYPI, rivals.scipy_reduction, of_scipy),
            Side("GraphBLAS", Kind.PYPI, rivals.graphblas_reduction, of_graphblas),
            Side("rustworkx", Kind.PYPI, rivals.rustworkx_reduction, _of_rustworkx),
        ],
    ),
]

EXTRAS = [
    Job(
        "closure-generated",
        "Transitive closure of random DAGs",
        "Their vertices are shuffled.",
        {
            f"{vertices:,} vertices, {arcs:,} arcs": partial(random_dag, vertices, arcs)
            for vertices, arcs in [
                (5000, 10_000),
                (5000, 25_000),
                (5000, 250_000),
                (50_000, 250_000),
                (10**6, 10**6),
            ]
        },
        [OUR_CLOSURE, INTEGERS, *FRONTIERS],
    ),
]
