"""Boolean and counting products, and products with vectors."""

from collections.abc import Callable
from functools import partial
from operator import matmul
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

import wordram as wr

from bench import baselines
from bench.harness.digests import in_order, of_bit_matrix, of_dense, of_scipy
from bench.harness.job import Job, Kind, Side, ours, unchanged
from bench.inputs import public
from bench.inputs.generated import half_set_factors, random_matrix, unsaturated_factors
from bench.jobs.closure import TREE, directed
from bench.rivals import products as rivals
from bench.rivals.products import of_graphblas

Bools = NDArray[np.bool_]
Factors = tuple[Bools, Bools]

VECTORS = 100
L2_BYTES = 256 << 10
SQUARED = {
    **{name: partial(directed, name) for name in public.DIGRAPHS},
    **{
        name: partial(public.family, f"{name} neighbours")
        for name in ("email-Enron", "soc-Epinions1", "BioGrid-All", "wing")
    },
    TREE: partial(directed, TREE),
}


def _sizes(make: Callable[[int], Factors], *sizes: int) -> dict[str, Callable[[], Factors]]:
    return {f"n = {n:,}": partial(make, n) for n in sizes}


def _on_own(name: str, kind: Kind, convert: Callable[[Bools], Any], multiply: Any, digest: Any) -> Side:
    """A side that has converted both factors to its own type beforehand."""
    return Side(name, kind, lambda both: multiply(*both), digest, lambda factors: [*map(convert, factors)])


def _floats(dense: Bools) -> NDArray[np.float32]:
    return dense.astype(np.float32)


def _has_published_count(name: str, digest: Any) -> bool:
    return name not in public.DIGRAPHS or digest[0] == public.entry(name)["square_entries"]


def _check_m4ri(product: Any, factors: Factors) -> None:
    a, b = factors
    assert rivals.m4ri_starts_with(product, _floats(a[:64]) @ _floats(b) % 2 == 1)


def _matrix_and_vectors(n: int, density: float) -> Factors:
    """The matrix is as sparse as leaves its products with vectors of this density half set."""
    return random_matrix(n, n, 0.693 / n / density), random_matrix(VECTORS, n, density)


def _words(dense: Bools) -> NDArray[np.uint64]:
    return np.packbits(dense, axis=-1).view(np.uint64)


def _by_vector(name: str, kind: Kind, prepare: Callable[[Bools, Bools], Callable[[Bools], Any]]) -> Side:
    """`prepare` takes the matrix and the vectors, and gives what multiplies by one vector."""
    return Side(name, kind, lambda both: [*map(*both)], in_order, lambda data: (prepare(*data), data[1]))


def _on_words(multiply: Callable[[Any, Any], Any], matrix: Bools, _: Bools) -> Callable[[Bools], Any]:
    rows = _words(matrix)
    return lambda vector: multiply(rows, _words(vector))


def _scipy_columns(matrix: Bools, _: Bools) -> Callable[[Bools], Any]:
    """Multiplying a sparse row by the transpose reads only the columns that the vector selects."""
    columns = csr_array(matrix).T.tocsr()
    return lambda vector: (csr_array(vector[None]) @ columns).toarray()[0]


OUR_PRODUCT = _on_own("wordram", Kind.OURS, wr.BitMatrix, wr.matmul, of_bit_matrix)
BLAS_PRODUCT = _on_own("BLAS", Kind.PYPI, _floats, matmul, of_dense)
SCIPY_SQUARE = Side("SciPy", Kind.PYPI, lambda matrix: matrix @ matrix, of_scipy)


def _lines_to_load(factors: Any) -> tuple[Any, int]:
    return np.arange(L2_BYTES // 8, dtype=np.uint64), len(factors[0]) ** 3 // 4096


def _load_lines(words_and_loads: tuple[Any, int]) -> int:
    return baselines.load_lines(*words_and_loads)


def _check_loads(union: int, _: Any) -> None:
    assert union == L2_BYTES // 8 - 1


JOBS = [
    Job(
        "square",
        "Sparse Boolean product",
        "The square of a graph's adjacency matrix, from a SciPy matrix to each side's own type. The first "
        "three graphs and the tree are directed.",
        SQUARED,
        [
            ours(lambda matrix: wr.matmul(matrix, matrix), of_bit_matrix),
            Side("GraphBLAS", Kind.PYPI, rivals.graphblas_square, of_graphblas),
            SCIPY_SQUARE,
        ],
        _has_published_count,
        headline=True,
    ),
    Job(
        "square-to-scipy",
        "Sparse Boolean product, back to SciPy",
        "The same, with the result as a SciPy matrix. Only wordram's has its rows sorted.",
        SQUARED,
        [
            ours(lambda matrix: wr.matmul(matrix, matrix).to_scipy(), of_scipy),
            Side(
                "GraphBLAS",
                Kind.PYPI,
                lambda matrix: rivals.to_scipy(rivals.graphblas_square(matrix)),
                of_scipy,
            ),
            SCIPY_SQUARE,
        ],
        _has_published_count,
    ),
    Job(
        "dense",
        "Dense Boolean product",
        "Each side has its factors in its own type, which for BLAS is float32. Rows, inner indices and "
        "columns fall in two classes, and an entry is a coin flip where its classes agree. So half of the "
        "product is set, where uniform factors would give all ones. M4RI multiplies over GF(2), which is "
        'another product but the same work. "L2 loads" is no rival. It is a bare loop of the n³/4096 loads '
        "of 64 bytes that the tables need, from a buffer that fits the L2 cache.",
        _sizes(unsaturated_factors, 4096, 8192),
        [
            OUR_PRODUCT,
            BLAS_PRODUCT,
            Side("M4RI", Kind.COMPILED, rivals.m4ri_product, _check_m4ri, rivals.m4ri_operands),
            Side("L2 loads", Kind.VARIANT, _load_lines, _check_loads, _lines_to_load),
        ],
        headline=True,
    ),
    Job(
        "dense-arrays",
        "Dense Boolean product, from and to bool arrays",
        "The same factors. Both sides convert their input and their result.",
        _sizes(unsaturated_factors, 256, 1024, 4096),
        [
            ours(lambda factors: wr.matmul(*factors).to_numpy(), of_dense),
            Side("BLAS", Kind.PYPI, lambda factors: matmul(*map(_floats, factors)) > 0, of_dense),
        ],
    ),
    Job(
        "half-set",
        "Random sparse factors with a dense product",
        "Each side has its factors in its own type. Their density is √(0.693/n), so half of the product is "
        "set.",
        _sizes(half_set_factors, 4096, 8192),
        [
            OUR_PRODUCT,
            *(
                _on_own(
                    "GraphBLAS",
                    Kind.PYPI,
                    lambda dense: rivals.to_graphblas(csr_array(dense)),
                    partial(rivals.graphblas_product, storage=storage),
                    of_graphblas,
                )
                for storage in ("bitmap", "auto")
            ),
            _on_own("SciPy", Kind.PYPI, csr_array, matmul, of_scipy),
        ],
    ),
    Job(
        "counts",
        "Counting product",
        "`count_matmul` on the factors above, at n = 4,096. Each side has them in its own type.",
        {"dense": partial(unsaturated_factors, 4096), "sparse": partial(half_set_factors, 4096)},
        [
            _on_own("wordram", Kind.OURS, wr.BitMatrix, wr.count_matmul, in_order),
            _on_own(
                "SciPy",
                Kind.PYPI,
                partial(csr_array, dtype=np.int32),
                matmul,
                lambda counts, _: in_order(counts.toarray()),
            )._replace(inputs=["sparse"]),
            BLAS_PRODUCT._replace(digest=in_order),
        ],
    ),
    Job(
        "matvec",
        "Products with one vector",
        f"{VECTORS} calls of `MatrixIndex.matvec`, from and to bool arrays. Each side has prepared its "
        'matrix, which is as sparse as leaves the answers half set. NumPy and "Packed loop" AND each row '
        "with the vector.",
        {
            f"n = {n:,}, vectors {density:.0%} set": partial(_matrix_and_vectors, n, density)
            for n in (4096, 16384)
            for density in (0.5, 0.02)
        },
        [
            _by_vector(
                "wordram", Kind.OURS, lambda a, vectors: wr.MatrixIndex(a, density=vectors.mean()).matvec
            ),
            _by_vector("SciPy", Kind.PYPI, lambda a, _: csr_array(a).__matmul__),
            _by_vector("SciPy", Kind.PYPI, _scipy_columns),
            _by_vector(
                "NumPy", Kind.PYPI, partial(_on_words, lambda rows, words: (rows & words).any(axis=1))
            ),
            _by_vector("Packed loop", Kind.COMPILED, partial(_on_words, baselines.matvec)),
        ],
    ),
]

# Each is our call on a BitMatrix and its bool array, and then NumPy's on that array and its packed bytes.
CONVERSIONS = {
    "pack": (lambda _, dense: wr.BitMatrix(dense), lambda dense, _: np.packbits(dense, 1)),
    "unpack": (lambda matrix, _: matrix.to_numpy(), lambda _, packed: np.unpackbits(packed, 1)),
    "transpose": (lambda matrix, _: matrix.T, lambda dense, _: dense.T.copy()),
    "every third column": (lambda matrix, _: matrix[:, ::3], lambda dense, _: dense[:, ::3].copy()),
}


def _conversion_sides(name: str) -> list[Side]:
    our_call, their_call = CONVERSIONS[name]
    unpacked = partial(np.unpackbits, axis=1) if name == "pack" else unchanged
    return [
        ours(
            lambda both: our_call(*both),
            lambda found, _: of_dense(np.asarray(found)),
            prepare=lambda dense: (wr.BitMatrix(dense), dense),
            inputs=[name],
        ),
        Side(
            "NumPy",
            Kind.PYPI,
            lambda both: their_call(*both),
            lambda found, _: of_dense(unpacked(found)),
            lambda dense: (dense, np.packbits(dense, 1)),
            [name],
        ),
    ]


EXTRAS = [
    Job(
        "conversions",
        "Packing, transposing and slicing",
        "At n = 4,096. NumPy packs with `packbits`, and transposes and slices a bool array.",
        dict.fromkeys(CONVERSIONS, lambda: unsaturated_factors(4096)[0]),
        [side for name in CONVERSIONS for side in _conversion_sides(name)],
    ),
]
