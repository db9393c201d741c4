"""Transitive closure."""

from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array, triu

import wordram as wr

from bench.harness.digests import of_bit_matrix, of_scipy, pattern, sampled_rows
from bench.harness.job import Job, Kind, Side, ours
from bench.inputs import generated, public
from bench.rivals import closure as rivals
from bench.rivals.products import to_scipy

TREE = "random tree of 1,000,000"


def directed(name: str) -> csr_array:
    return public.matrix_of(generated.tree_arcs(10**6) if name == TREE else public.edges(name))


def _random_dag(arcs: int, vertices: int = 5000) -> csr_array:
    order = np.random.default_rng(0).permutation(vertices)
    upper = np.triu(generated.random_matrix(vertices, vertices, 2 * arcs / vertices**2), 1)
    return csr_array(upper[np.ix_(order, order)])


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
    Side("GraphBLAS", Kind.PYPI, rivals.graphblas_frontiers, lambda found, _: of_scipy(to_scipy(found))),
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
]

EXTRAS = [
    Job(
        "closure-generated",
        "Transitive closure of random DAGs",
        "The DAGs have 5,000 vertices.",
        {f"{arcs:,} arcs": partial(_random_dag, arcs) for arcs in (10_000, 25_000, 250_000)},
        [OUR_CLOSURE, INTEGERS, *FRONTIERS],
    ),
]
