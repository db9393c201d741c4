"""Counts, masks, powers and operators on sparse matrices, and joins of relations."""

from collections.abc import Callable
from functools import partial, reduce
from importlib import import_module
from operator import matmul
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

import wordram as wr

from bench.harness.digests import in_order, of_bit_matrix, of_scipy, sampled_rows
from bench.harness.job import Job, Kind, Side, ours
from bench.inputs import public
from bench.jobs.products import SQUARED
from bench.rivals import products as rivals
from bench.rivals.products import of_graphblas


def _inputs(*names: str) -> dict[str, Callable[[], csr_array]]:
    return {name: SQUARED[name] for name in names}


def _of_counts(counts: csr_array, _: Any) -> Any:
    return counts.nnz, int(counts.data.sum()), in_order(counts[sampled_rows(counts.shape[0])].toarray())


def _scipy_counts(matrix: csr_array) -> csr_array:
    integers = csr_array((np.ones(matrix.nnz, np.int32), matrix.indices, matrix.indptr), matrix.shape)
    return integers @ integers


def _graphblas_power(matrix: csr_array) -> Any:
    imported = rivals.to_graphblas(matrix)
    return reduce(rivals.graphblas_product, [imported] * 4)


class Operands(NamedTuple):
    matrix: Any
    transpose: Any
    vector: Any


# Each is our call and then SciPy's.
OPERATORS: dict[str, tuple[Callable[[Operands], Any], ...]] = {
    "transpose": (lambda given: given.matrix.T, lambda given: given.matrix.T.tocsr()),
    "or": (lambda given: given.matrix | given.transpose, lambda given: given.matrix + given.transpose),
    "and": (lambda given: given.matrix & given.transpose, lambda given: given.matrix * given.transpose),
    "times a vector": (lambda given: given.matrix @ given.vector,) * 2,
    "half the columns": (lambda given: given.matrix[:, len(given.vector) // 2 :],) * 2,
}
OPERATED_ON = "p2p-Gnutella31", "soc-Epinions1"


def _operands(convert: Callable[[Any], Any], matrix: csr_array) -> Operands:
    vector = np.random.default_rng(0).random(matrix.shape[1]) < 0.1
    return Operands(convert(matrix), convert(matrix.T), vector)


def _of_any(found: Any, _: Any) -> Any:
    if isinstance(found, np.ndarray):
        return in_order(found)
    return of_bit_matrix(found) if isinstance(found, wr.BitMatrix) else of_scipy(found)


def _operator_sides(name: str) -> list[Side]:
    (our_call, their_call), inputs = OPERATORS[name], [f"{name}, {graph}" for graph in OPERATED_ON]
    return [
        ours(our_call, _of_any, prepare=partial(_operands, wr.BitMatrix), inputs=inputs),
        Side("SciPy", Kind.PYPI, their_call, _of_any, partial(_operands, csr_array), inputs),
    ]


def _named_arcs(name: str) -> pd.DataFrame:
    arcs = public.edges(name)
    names = np.array([f"vertex {number}" for number in range(arcs.max() + 1)])
    return pd.DataFrame({"source": names[arcs[:, 0]], "target": names[arcs[:, 1]]})


def _our_join(frame: pd.DataFrame) -> Any:
    relation = wr.Relation(frame)
    return relation @ relation


def _scipy_join(frame: pd.DataFrame) -> tuple[csr_array, Any]:
    codes, names = pd.factorize(pd.concat([frame["source"], frame["target"]]))
    matrix = public.matrix_of(codes.reshape(2, -1).T, len(names))
    return matrix @ matrix, names


def _duckdb_join(connection: Any) -> Any:
    query = "SELECT DISTINCT a.source, b.target FROM arcs a JOIN arcs b ON a.target = b.source"
    return connection.sql(query).to_arrow_table()


def _in_duckdb(frame: pd.DataFrame) -> Any:
    connection = import_module("duckdb").connect(config={"threads": 1})
    connection.from_df(frame).create("arcs")
    return connection


def _polars_join(table: Any) -> Any:
    joined = table.lazy().join(table.lazy(), left_on="target", right_on="source")
    return joined.select("source", "target_right").unique().collect()


def _of_pairs(sources: Any, targets: Any) -> tuple[int, int]:
    hashes = (pd.util.hash_array(np.asarray(side, object)) for side in (sources, targets))
    return len(sources), int((next(hashes) * (next(hashes) >> 1)).sum())


JOBS = [
    Job(
        "sparse-counts",
        "Sparse counting product",
        "`count_matmul(a, a, sparse=True)`, from a SciPy matrix to one. Only wordram's has its rows sorted.",
        _inputs("wordnet-hypernyms", "p2p-Gnutella31", "email-Enron", "wing"),
        [
            ours(lambda matrix: wr.count_matmul(matrix, matrix, sparse=True), _of_counts),
            Side("SciPy", Kind.PYPI, _scipy_counts, _of_counts),
            Side("GraphBLAS", Kind.PYPI, rivals.graphblas_counts, _of_counts),
        ],
    ),
    Job(
        "masked-square",
        "Sparse product under a mask",
        "The arcs that a path of two steps also joins, from a SciPy matrix to each side's own type.",
        _inputs("p2p-Gnutella31", "email-Enron", "wing"),
        [
            ours(lambda matrix: wr.matmul(matrix, matrix, mask=matrix), of_bit_matrix),
            Side("GraphBLAS", Kind.PYPI, rivals.graphblas_masked_square, of_graphblas),
            Side("SciPy", Kind.PYPI, lambda matrix: (matrix @ matrix) * matrix, of_scipy),
        ],
    ),
    Job(
        "power",
        "Fourth power",
        "From a SciPy matrix to each side's own type. SciPy multiplies step by step, or squares twice.",
        _inputs("valueflow-leela", "p2p-Gnutella31", "wing"),
        [
            ours(lambda matrix: wr.matrix_power(matrix, 4), of_bit_matrix),
            Side("GraphBLAS", Kind.PYPI, _graphblas_power, of_graphblas),
            Side("SciPy", Kind.PYPI, lambda matrix: reduce(matmul, [matrix] * 4), of_scipy),
            Side("SciPy", Kind.PYPI, lambda matrix: (square := matrix @ matrix) @ square, of_scipy),
        ],
    ),
    Job(
        "sparse-operators",
        "Operators on sparse matrices",
        "Each side has the matrix and its transpose in its own type. A tenth of the vector is set.",
        {f"{name}, {graph}": SQUARED[graph] for name in OPERATORS for graph in OPERATED_ON},
        [side for name in OPERATORS for side in _operator_sides(name)],
    ),
    Job(
        "join-project",
        "Join-project on a frame of strings",
        "The distinct pairs that two arcs join, under made-up names. DuckDB and polars start from their own "
        "tables and list the pairs. wordram and SciPy start from pandas, and end with a matrix and its "
        "labels.",
        {name: partial(_named_arcs, name) for name in ("wordnet-hypernyms", "p2p-Gnutella31", "wiki-Vote")},
        [
            ours(_our_join, lambda found, _: _of_pairs(*found.pairs().T)),
            Side(
                "SciPy",
                Kind.PYPI,
                _scipy_join,
                lambda found, _: _of_pairs(*map(found[1].take, found[0].nonzero())),
            ),
            Side("DuckDB", Kind.PYPI, _duckdb_join, lambda found, _: _of_pairs(*found.columns), _in_duckdb),
            Side(
                "polars",
                Kind.PYPI,
                _polars_join,
                lambda found, _: _of_pairs(*found.get_columns()),
                lambda frame: import_module("polars").from_pandas(frame),
            ),
        ],
    ),
]
