"""The headline table, and the losses, from the ratios of each level."""

from statistics import geometric_mean
from typing import NamedTuple

from pages import markdown, published
from ratios import LEVELS, Run, shown

SUMMARY, LOSSES = "Times faster than the fastest peer", "Losses"


class Headline(NamedTuple):
    job: str
    against: str
    table: str
    peer: str | None = None  # by default the fastest on each row
    ours: str = "wordram"


GRAPH_PEERS = "igraph, NetworKit, GraphBLAS"
HEADLINES = [
    Headline("Counting triangles", GRAPH_PEERS, "count_triangles, graph built"),
    Headline("The same from an edge array", GRAPH_PEERS, "count_triangles, from an edge array"),
    Headline("The same on generated graphs", GRAPH_PEERS, "count_triangles, generated graphs"),
    Headline("Listing triangles", "igraph", "list_triangles"),
    Headline("Clustering coefficients", "igraph, NetworKit", "clustering"),
    Headline("Triangles on each edge", "NetworKit", "triangles_per_edge"),
    Headline("Truss numbers", "NetworkX", "truss_numbers", "NetworkX"),
    Headline("Batches of intersection sizes", "pyroaring", "SetFamily, 100,000 sizes"),
    Headline("The same with building", "pyroaring", "SetFamily, 100,000 sizes", ours="wordram with building"),
    Headline("Single intersection sizes", "pyroaring", "SetFamily, 10,000 single calls"),
    Headline("Matrix of all overlaps", "SciPy, float32 BLAS", "overlap_matrix"),
    Headline("Similarity join", "SetSimilaritySearch", "similar_pairs"),
    Headline("Packed sets", "a compiled merge", "PackedSetFamily, 2,016 sizes", "compiled merge"),
    Headline("Packed sets", "pyroaring", "PackedSetFamily, 2,016 sizes", "pyroaring"),
    Headline(
        "Overlap between updates", "Python's set", "DynamicSetFamily, 2,000 updates and queries", "Python set"
    ),
    Headline(
        "Overlap between updates", "pyroaring", "DynamicSetFamily, 2,000 updates and queries", "pyroaring"
    ),
    Headline("Dense Boolean product", "float32 BLAS", "Boolean product, dense", "float32 BLAS"),
    Headline("Dense Boolean product", "M4RI", "Boolean product, dense", "M4RI"),
    Headline("The same on bool arrays", "float32 BLAS", "Boolean product, from and to bool arrays"),
    Headline("Sparse Boolean product", "SciPy, GraphBLAS", "Boolean product, sparse"),
    Headline("Counting product", "float32 BLAS", "count_matmul, n = 4,096"),
    Headline("Transitive closure", "NetworkX, SciPy, GraphBLAS", "transitive_closure"),
    Headline("Reading an edge list", "igraph", "read_graph"),
]


def summary(runs: list[Run]) -> str:
    """A cell that these runs do not fill keeps its value, since a CPU may lack a level."""
    kept = {(row["Job"], row["Against"]): row for row in published(SUMMARY)}
    rows = []
    for job, against, table, peer, ours in HEADLINES:
        cells = {level: kept.get((job, against), {}).get(level, "-") for level in LEVELS}
        for run in runs:
            ratios = list(run.against_peer(table, peer, ours).values())
            if ratios and all(ratios):
                cells[run.level] = f"{shown(geometric_mean(ratios))} ({shown(min(ratios))})"
        rows.append([job, against, *cells.values()])
    return markdown(SUMMARY, ["Job", "Against", *LEVELS], rows, labels=2)


def losses(runs: list[Run]) -> str:
    """Every row of the headline tables on which some peer is faster."""
    rows = [list(row.values()) for row in published(LOSSES)]
    for run in runs:
        for job, table, ours in dict.fromkeys((each.job, each.table, each.ours) for each in HEADLINES):
            if ratios := run.against_peer(table, None, ours):
                rows = [row for row in rows if (row[0], row[2]) != (job, run.level)]
                rows += [
                    [job, name, run.level, shown(ratio)]
                    for name, ratio in ratios.items()
                    if ratio and ratio < 1
                ]
    return markdown(LOSSES, ["Job", "Input", "Level", "Ratio"], sorted(rows), labels=3)
