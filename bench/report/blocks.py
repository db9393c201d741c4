"""How well blocks are found, and how the time grows: `python -m bench.report.blocks`."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from threadpoolctl import threadpool_limits

import wordram as wr
from wordram import regularity

from bench.inputs import public
from bench.inputs.generated import planted_blocks, random_matrix, shuffled_classes
from bench.report.tables import duration, markdown
from bench.rivals.blocks import Blocks, louvain, spectral

RESOLUTIONS, CLUSTERS = (1, 2, 4, 16, 64, 256), (10, 100)
SEEDS, SIDES = range(3), (2048, 4096, 8192, 16_384)
FAMILIES = ["Reactome", "chess", "retail"]


class Planting(NamedTuple):
    n: int
    sides: list[int]
    inside: float
    outside: float
    overlap: int = 0  # of each block with the next, in rows and in columns

    def drawn(self, seed: int) -> tuple[csr_array, Blocks]:
        rng = np.random.default_rng(seed)
        rows, cols = rng.permutation(self.n), rng.permutation(self.n)
        starts = np.cumsum([0, *self.sides[:-1]]) - self.overlap * np.arange(len(self.sides))
        spans = [slice(start, start + side) for start, side in zip(starts, self.sides, strict=True)]
        chances = np.full((self.n, self.n), self.outside, np.float32)
        for span in spans:
            chances[np.ix_(rows[span], cols[span])] = self.inside
        return csr_array(rng.random(chances.shape) < chances), [(rows[span], cols[span]) for span in spans]


PLANTINGS = {
    "10 blocks of 100": Planting(1000, [100] * 10, 1, 0),
    "The same, noisy": Planting(1000, [100] * 10, 0.8, 0.05),
    "The same, very noisy": Planting(1000, [100] * 10, 0.5, 0.15),
    "The same, faint": Planting(1000, [100] * 10, 0.25, 0.1),
    "20 blocks of 50": Planting(1000, [50] * 20, 0.5, 0.1),
    "50 sparse blocks of 100": Planting(5000, [100] * 50, 0.2, 0.002),
    "6 blocks of 15 to 400, in 1,500 rows": Planting(1500, [400, 200, 100, 50, 25, 15], 0.8, 0.02),
    "5 blocks of 40, in 2,000 rows": Planting(2000, [40] * 5, 0.8, 0.05),
    "8 blocks of 120 that overlap by 24": Planting(792, [120] * 8, 0.8, 0.03, 24),
    "The same, by 40": Planting(680, [120] * 8, 0.8, 0.03, 40),
    "The same, by 60": Planting(540, [120] * 8, 0.8, 0.03, 60),
}


def timed(call: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    started = time.perf_counter()
    return call(*arguments), time.perf_counter() - started


def biclusters(a: csr_array) -> Blocks:
    return [(piece.rows, piece.cols) for piece in regularity.biclusters(a, threads=1)]


def recovery(found: Blocks, planted: Blocks) -> float:
    """The Jaccard indexes of the best one-to-one matching, as a share of the longer list."""

    def jaccard(one: Any, other: Any) -> float:
        common = math.prod(len(np.intersect1d(*sides)) for sides in zip(one, other, strict=True))
        return common / (math.prod(map(len, one)) + math.prod(map(len, other)) - common)

    indexes = np.array([[jaccard(one, other) for other in planted] for one in found]).reshape(
        -1, len(planted)
    )
    return float(indexes[linear_sum_assignment(-indexes)].sum() / max(indexes.shape))


def cover(a: csr_array, found: Blocks) -> tuple[float, float]:
    """The share of the ones that is in some block, and the blocks' density."""
    numbers = csr_array((np.arange(1, a.nnz + 1), a.indices, a.indptr), a.shape)
    ones = np.concatenate([[], *(numbers[rows][:, cols].data for rows, cols in found)])
    return len(np.unique(ones)) / a.nnz, len(ones) / (sum(len(rows) * len(cols) for rows, cols in found) or 1)


def planted_table() -> str:
    lines = []
    for name, planting in PLANTINGS.items():
        cases, count = [planting.drawn(seed) for seed in SEEDS], len(planting.sides)
        has_rest = sum(planting.sides) - planting.overlap * (count - 1) < planting.n
        rivals = (
            [partial(spectral, clusters=count + extra) for extra in range(1 + has_rest)],
            [partial(louvain, resolution=resolution) for resolution in RESOLUTIONS[:3]],
        )
        cells = []
        for settings in [biclusters], *rivals:
            runs = [[(*timed(find, a), planted) for a, planted in cases] for find in settings]
            score, seconds = max(
                tuple(np.mean([(recovery(f, p), s) for f, s, p in run], axis=0)) for run in runs
            )
            cells.append(f"{score:.2f} ({duration(seconds)})")
        lines.append([name, f"{planting.inside:g}, {planting.outside:g}", *cells])
    header = ["Planted", "Density inside, outside", "biclusters", "SpectralCoclustering", "Louvain"]
    return (
        "### Planted blocks\n\nFound blocks are matched one to one with planted ones. The score is their "
        "mean Jaccard index over three seeds, where a missing or an extra block counts as 0. `biclusters` "
        "has its defaults. scikit-learn's `SpectralCoclustering` is told the number of blocks, and igraph's "
        f"Louvain gets the best of three resolutions.\n\n{markdown(header, lines, labels=2)}"
    )


def real_matrices() -> dict[str, csr_array]:
    graphs = {name: public.undirected(public.edges(name)) for name in public.GRAPHS}
    return graphs | {name: public.family(name) for name in FAMILIES}


def real_table() -> str:
    def tried(a: csr_array, find: Callable[..., Blocks], *setting: float) -> tuple[float, str]:
        found, seconds = timed(find, a, *setting)
        share, density = cover(a, found)
        return share * density, f"{share:.0%} at {density:.2g} ({len(found):,}; {duration(seconds)})"

    lines = []
    for name, a in real_matrices().items():
        by_louvain = [tried(a, louvain, resolution) for resolution in RESOLUTIONS]
        best_spectral = max(tried(a, spectral, clusters) for clusters in CLUSTERS)
        results = tried(a, biclusters), by_louvain[0], max(by_louvain), best_spectral
        lines.append([name, *(text for _, text in results)])
    header = ["Input", "biclusters", "Louvain", "Louvain, tuned", "SpectralCoclustering, tuned"]
    return (
        "### Blocks of real data\n\nEach cell gives the share of the ones that the blocks hold and their "
        "density, then their number and the time. A tuned rival has the setting with the largest product of "
        "share and density: a resolution from 1 to 256, or 10 or 100 clusters. Its time is for that setting "
        f"alone.\n\n{markdown(header, lines)}"
    )


def biclique_table() -> str:
    def cell(a: wr.BitMatrix, delta: float) -> str:
        parts, seconds = timed(partial(wr.biclique_partition, a, delta=delta, threads=1))
        ones, nbytes = sum(part.count() for part in parts), sum(part.nbytes for part in parts)
        return f"{ones / a.count():.0%}, {nbytes / a.nbytes:.0%} ({duration(seconds)})"

    matrices = {name: wr.BitMatrix(a) for name, a in real_matrices().items()}
    lines = [[name, cell(a, 0.5), cell(a, 0.8)] for name, a in matrices.items()]
    return (
        "### Bicliques\n\nThe ones and the bytes of the three matrices from `biclique_partition`, as shares "
        f"of the input's, and the time.\n\n{markdown(['Input', 'By default', 'delta = 0.8'], lines)}"
    )


def growth_at(n: int) -> dict[str, float]:
    def best(call: Callable[..., Any], *arguments: Any, **options: Any) -> float:
        return min(timed(partial(call, *arguments, **options, threads=1))[1] for _ in range(2))

    classes = shuffled_classes(n, 1)
    entries = planted_blocks(classes, classes)
    graph, seconds = wr.Graph.from_adjacency(wr.BitMatrix(np.triu(entries, 1))), {}
    matrices = {"planted": wr.BitMatrix(entries), "random": wr.BitMatrix(random_matrix(n, n, 0.5))}
    for name, a in matrices.items():
        seconds[f"`decompose`, {name}"] = best(regularity.decompose, a, eps=0.1, d=4)
        seconds[f"Its exact `verify`, {name}"] = best(regularity.decompose(a, eps=0.1, d=4).verify)
    return seconds | {
        "`weak_partition`, random": best(regularity.weak_partition, matrices["random"], 0.015),
        "`estimate_triangles`, planted": best(regularity.estimate_triangles, graph, 0.01),
        "`count_triangles`, planted": best(wr.count_triangles, graph),
    }


def growth_table() -> str:
    measured, lines = list(map(growth_at, SIDES)), []
    for name in measured[0]:
        seconds = [column[name] for column in measured]
        exponent = np.polyfit(np.log(SIDES), np.log(seconds), 1)[0]
        lines.append([name, *map(duration, seconds), f"{exponent:.1f}"])
    header = ["Call", *(f"n = {n:,}" for n in SIDES), "Exponent"]
    return (
        '### Growth\n\n"Planted" has four blocks of density 0.9 on a background of 0.02, and "random" has '
        "density a half. `decompose` has eps = 0.1 and d = 4, `weak_partition` eps = 0.015, and "
        f"`estimate_triangles` eps = 0.01. Each is the better of two calls.\n\n{markdown(header, lines)}"
    )


def report() -> str:
    with threadpool_limits(1):
        return "\n".join([planted_table(), real_table(), biclique_table(), growth_table()])


if __name__ == "__main__":
    print(report())
