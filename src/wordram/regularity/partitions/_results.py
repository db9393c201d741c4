"""The results of the two partitions, and their verification."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wordram._data.labels import Labels
from wordram._native import F64, I64
from wordram._runtime import Progress
from wordram.matrix import BitMatrix
from wordram.regularity._blocks import Block, Flags
from wordram.regularity._inputs import bytes_of
from wordram.regularity._meter import Meter, metered
from wordram.regularity._parameters import integers_below, positions_below, proper_fraction, require
from wordram.regularity.partitions._bounds import cut_bounds, regular_by_counts, regular_by_spectrum
from wordram.regularity.partitions._residuals import Residual
from wordram.regularity.partitions._szemeredi import pairs_of, strays


@dataclass(eq=False, repr=False)
class Partition:
    """The result of `weak_partition`: parts of a matrix's rows and columns, and their densities.

    Attributes
    ----------
    matrix : BitMatrix
        The matrix that was partitioned.
    eps : float
        The `eps` that was given, or the default that was chosen.
    max_parts : int or None
        The cap on the parts of each side, or None if there was none.
    row_parts, col_parts : ndarray of int64
        The part of each row and of each column. Parts are numbered from 0, as they first appear.
    densities : ndarray of float64, shape (row parts, column parts)
        The share of ones in each pair of parts.
    error_bound : float
        For any rows S and columns T, the number of ones in S x T differs from what the densities predict by
        at most this share of the matrix's area. It is proven, not estimated.
    spectral_bound : float
        That difference is also at most this times ``sqrt(len(S) * len(T))``.
    row_labels, col_labels : ndarray or None
        The label of each row and column, or None if the input had none. The labels of the rows of part 0 are
        ``p.row_labels[p.row_parts == 0]``.

    Examples
    --------
    >>> print(wr.regularity.weak_partition(np.kron(np.eye(2), np.ones((3, 3))), 0.05).summary())
    6 x 6, eps=0.05: 2 x 2 parts, error at most 0 of the area
    parts have 3 to 3 rows and 3 to 3 columns; densities run from 0 to 1
    """

    matrix: BitMatrix
    eps: float
    max_parts: int | None
    row_parts: I64
    col_parts: I64
    densities: F64
    error_bound: float
    spectral_bound: float
    row_labels: Labels | None = field(default=None, kw_only=True)
    col_labels: Labels | None = field(default=None, kw_only=True)

    @property
    def nbytes(self) -> int:
        """The bytes that the matrix and the partition's arrays take."""
        witnesses = (side for pair in vars(self).get("witnesses", {}).values() for side in pair)
        return bytes_of(*vars(self).values(), *witnesses)

    def summary(self) -> str:
        """Describe the parts and the error.

        Returns
        -------
        str
            A few lines of text, to print.
        """
        (rows, cols), (row_count, col_count) = self.matrix.shape, self.densities.shape
        text = f"{rows:,} x {cols:,}, eps={self.eps:g}: {row_count:,} x {col_count:,} parts, "
        text += f"error at most {self.error_bound:.3g} of the area"
        if self.densities.size:
            heights, widths = np.bincount(self.row_parts), np.bincount(self.col_parts)
            text += f"\nparts have {heights.min():,} to {heights.max():,} rows and "
            text += f"{widths.min():,} to {widths.max():,} columns; "
            text += f"densities run from {self.densities.min():.3g} to {self.densities.max():.3g}"
        return text

    def verify(self, *, threads: int | None = None, progress: Progress = None) -> None:
        """Count the densities again, and prove every bound and claim of the partition anew.

        Parameters
        ----------
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Raises
        ------
        VerificationError
            If a check fails. The message says which.
        """
        with metered(None, threads, progress, "") as meter:
            block = Block.of(self.matrix, meter.runner)
            row_parts = self._checked_parts("row_parts", self.row_parts, block.height)
            col_parts = self._checked_parts("col_parts", self.col_parts, block.width)
            residual = Residual.of(block, row_parts, col_parts, meter)
            require(
                np.array_equal(self.densities, residual.densities), "densities are not those of the parts"
            )
            error, spectral = cut_bounds(
                residual, self.error_bound, meter.between(0, 0.5), self.spectral_bound
            )
            require(error <= self.error_bound, f"error_bound cannot be proven; {error:.3g} can")
            require(spectral <= self.spectral_bound, f"spectral_bound cannot be proven; {spectral:.3g} can")
            self._verify_goal(residual, meter.between(0.5, 1))

    def _checked_parts(self, name: str, values: Any, count: int) -> I64:
        parts = integers_below(count, values, name)
        require(len(parts) == count, f"{name} has {len(parts):,} entries, not {count:,}")
        sizes = np.bincount(parts)
        require(sizes.all(), f"{name} skips a number")
        require(len(sizes) <= (self.max_parts or count), f"{name} has more than max_parts parts")
        return parts

    def _verify_goal(self, residual: Residual, meter: Meter) -> None:
        met = self.error_bound <= self.eps or self.max_parts in residual.ones.shape
        require(met, "error_bound is above eps, though max_parts is not reached")

    def __repr__(self) -> str:
        rows, cols = self.densities.shape
        return f"<{type(self).__name__}: {rows:,} x {cols:,} parts, error at most {self.error_bound:.3g}>"


@dataclass(eq=False, repr=False)
class SzemerediPartition(Partition):
    """The result of `szemeredi_partition`: a `Partition` that also says which pairs of parts are regular.

    Attributes
    ----------
    matrix : BitMatrix
        The matrix that was partitioned.
    eps : float
        The `eps` that was given, or the default that was chosen.
    max_parts : int or None
        The cap on the parts of each side, or None if there was none.
    row_parts, col_parts : ndarray of int64
        The part of each row and of each column. Parts are numbered from 0, as they first appear.
    densities : ndarray of float64, shape (row parts, column parts)
        The share of ones in each pair of parts.
    error_bound : float
        For any rows S and columns T, the number of ones in S x T differs from what the densities predict by
        at most this share of the matrix's area. It is proven, not estimated.
    spectral_bound : float
        That difference is also at most this times ``sqrt(len(S) * len(T))``.
    irregular : ndarray of bool, shape (row parts, column parts)
        True for each pair that could not be proven eps-regular.
    witnesses : dict
        Maps each pair ``(i, j)`` that is proven irregular to the ``(rows, cols)`` of a rectangle that shows
        it. The rectangle has at least a share `eps` of each part, and its density is more than `eps` from the
        pair's.
    row_labels, col_labels : ndarray or None
        The label of each row and column, or None if the input had none. The labels of the rows of part 0 are
        ``p.row_labels[p.row_parts == 0]``.

    Examples
    --------
    >>> wr.regularity.szemeredi_partition(np.eye(2), 0.25, max_parts=1).witnesses
    {(0, 0): (array([0]), array([0]))}
    """

    irregular: Flags
    witnesses: dict[tuple[int, int], tuple[I64, I64]]

    def summary(self) -> str:
        """Describe the parts, the error and the irregular pairs.

        Returns
        -------
        str
            A few lines of text, to print.
        """
        share = self._irregular_area() / (len(self.row_parts) * len(self.col_parts) or 1)
        return (
            f"{super().summary()}\n{self.irregular.sum():,} of {self.irregular.size:,} pairs stay irregular, "
            f"{len(self.witnesses):,} with a witness; they cover {share:.3g} of the area"
        )

    def _irregular_area(self) -> int:
        return int(np.bincount(self.row_parts) @ self.irregular @ np.bincount(self.col_parts))

    def _verify_goal(self, residual: Residual, meter: Meter) -> None:
        eps, block, flags = proper_fraction("eps", self.eps), residual.block, np.asarray(self.irregular)
        require(
            flags.shape == residual.ones.shape and flags.dtype == bool, "irregular needs a bool for each pair"
        )
        flagged = set(map(tuple, np.argwhere(flags).tolist()))
        require(self.witnesses.keys() <= flagged, "a pair has a witness, but is not marked irregular")
        for i, j, pair in pairs_of(block, residual.row_parts, residual.col_parts, meter):
            if not flags[i, j]:
                proven = regular_by_counts(pair, eps) or regular_by_spectrum(
                    Residual.undivided(pair), eps, meter.quiet()
                )
                require(proven, f"pair ({i}, {j}) cannot be proven regular")
            elif (i, j) in self.witnesses:
                name = f"the witness of pair ({i}, {j})"
                rows, cols = map(positions_below, self.matrix.shape, self.witnesses[i, j], (name, name))
                require(
                    np.isin(rows, pair.rows).all() and np.isin(cols, pair.cols).all(), f"{name} leaves it"
                )
                require(strays(pair, pair.at(rows, cols), eps), f"{name} does not prove it irregular")
            meter.show((i * flags.shape[1] + j) / flags.size)
        met = self._irregular_area() <= eps * block.area or self.max_parts in flags.shape
        require(met, "irregular pairs cover more than eps of the area, though max_parts is not reached")
