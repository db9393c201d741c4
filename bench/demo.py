"""Run the three jobs on one graph, with timings: `python -m bench.demo [FILE]`."""

import os
import sys
import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np

import wordram as wr

from bench.inputs.generated import rmat_edges

Result = TypeVar("Result")
MOST_HUBS = 4096
MOST_PAIRS = 100_000


def timed(title: str, job: Callable[[], Result], describe: Callable[[Result], str] = str) -> Result:
    started = time.perf_counter()
    result = job()
    print(f"{title:<28}{1000 * (time.perf_counter() - started):>9.1f} ms   {describe(result)}")
    return result


def main(path: str | None) -> None:
    print("wordram {version}, level {isa}, {threads} thread(s)\n".format(**wr.info()))
    if path:
        graph = timed("Read the graph", lambda: wr.read_graph(os.path.expanduser(path)))
    else:
        generated = rmat_edges(16)
        graph = timed("Build an R-MAT graph", lambda: wr.Graph(generated))
    timed("Count triangles", lambda: wr.count_triangles(graph), "{:,} triangles".format)

    # From here on, vertices go by their rank in degree.
    labels = graph.vertices[np.argsort(-graph.degrees, kind="stable")].tolist()
    rank = dict(zip(labels, range(len(labels)), strict=True))
    edges = np.fromiter(map(rank.get, graph.edges.ravel().tolist()), np.int32).reshape(-1, 2)
    arcs = np.concatenate([edges, edges[:, ::-1]])
    lists = np.split(arcs[arcs[:, 0].argsort(), 1], np.cumsum(np.sort(graph.degrees)[::-1]))[:-1]

    family = timed("Pack the neighbour sets", lambda: wr.PackedSetFamily(lists))
    pairs = edges[np.random.default_rng(0).permutation(len(edges))[:MOST_PAIRS]]
    timed(
        "Intersect neighbour sets",
        lambda: family.intersection_size_many(pairs),
        lambda sizes: f"{sizes.sum():,} common neighbours over {len(pairs):,} edges",
    )

    hubs = min(MOST_HUBS, graph.num_vertices)
    dense = np.zeros((hubs, hubs), bool)
    dense[tuple(arcs[(arcs < hubs).all(axis=1)].T)] = True
    matrix = wr.BitMatrix(dense)
    timed(
        "Square a Boolean matrix",
        lambda: matrix @ matrix,
        lambda square: f"{square.count():,} two-step connections among the top {hubs:,} vertices",
    )


if __name__ == "__main__":
    try:
        main(sys.argv[1] if len(sys.argv) > 1 else None)
    except (OSError, ValueError, MemoryError) as error:
        sys.exit(f"error: {error}")
