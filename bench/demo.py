"""Run everyday jobs with wordram and without it, and compare: `python -m bench.demo [FILE]`.

It needs only NumPy. Both sides of a job start from the same plain data, and build what they need on the
clock. Only the comparison of their answers is not timed.
"""

import os
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from graphlib import TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

import wordram as wr

from bench.inputs.generated import half_set_factors, rmat_edges, tree_arcs

MOST_PLAIN_EDGES = 300_000  # Plain Python takes some seconds on this many.
THRESHOLD = 0.8
NEAREST = 5

OPENING = """\
wordram {version}, at the instruction level {isa}, on up to {threads} thread(s)

Each job runs with wordram and then in the plain way, with Python or NumPy alone.
Both start from the same data, both times include building, and the answers must agree.
"""
CLOSING = """
The plain way is not the strongest rival, and only its matrix product can use several threads.
docs/performance.md races wordram against the fastest libraries and C programs, and shows where it loses."""


def timed(job: Callable[[], Any]) -> tuple[Any, str]:
    started = time.perf_counter()
    result = job()
    return result, f"{1000 * (time.perf_counter() - started):,.1f} ms"


def row(title: str, ours: str, plain: str, answer: str) -> None:
    print(f"  {title:<26}{ours:>11}{plain:>13}   {answer}".rstrip(), flush=True)


def compare(
    title: str,
    ours: Callable[[], Any],
    plain: Callable[[], Any] | None,
    agree: Callable[[Any, Any], bool],
    describe: Callable[[Any], str],
) -> None:
    answer, our_time = timed(ours)
    plain_time = "not run"
    if plain:
        plain_answer, plain_time = timed(plain)
        if not agree(answer, plain_answer):
            sys.exit(f"error: the two answers differ for {title!r}")
    row(title, our_time, plain_time, describe(answer))


def neighbour_sets(edges: NDArray[Any]) -> dict[Any, set[Any]]:
    neighbours = defaultdict(set)
    for u, v in edges.tolist():
        if u != v:
            neighbours[u].add(v)
            neighbours[v].add(u)
    return neighbours


def plain_triangle_count(edges: NDArray[Any]) -> int:
    """Each edge points to its end of higher degree, which keeps the hubs' sets small."""
    neighbours = neighbour_sets(edges)
    rank = {v: place for place, v in enumerate(sorted(neighbours, key=lambda v: len(neighbours[v])))}
    later = {u: {v for v in vs if rank[v] > rank[u]} for u, vs in neighbours.items()}
    return sum(len(vs & later[v]) for vs in later.values() for v in vs)


def plain_clustering(edges: NDArray[Any]) -> dict[Any, float]:
    neighbours = neighbour_sets(edges)
    closed: dict[Any, int] = {}
    for u, vs in neighbours.items():
        closed[u] = 0
        for v in vs:
            if v in closed:  # Each edge comes once, at its later end.
                common = len(vs & neighbours[v])
                closed[u] += common
                closed[v] += common
    return {u: closed[u] / max(len(vs) * (len(vs) - 1), 1) for u, vs in neighbours.items()}


def network_jobs(path: str | None) -> None:
    edges = wr.read_graph(os.path.expanduser(path)).edges if path else rmat_edges(14)
    graph = wr.Graph(edges)
    print(f"\n{path or 'A network with hubs'}: {graph.num_vertices:,} vertices, {graph.num_edges:,} edges")
    is_small = graph.num_edges <= MOST_PLAIN_EDGES
    compare(
        "Count triangles",
        lambda: wr.count_triangles(edges),
        (lambda: plain_triangle_count(edges)) if is_small else None,
        lambda ours, plain: ours == plain,
        "{:,} triangles".format,
    )
    compare(
        "Clustering coefficients",
        lambda: wr.clustering(edges),
        (lambda: plain_clustering(edges)) if is_small else None,
        lambda ours, plain: np.allclose(ours, [plain.get(v, 0) for v in graph.vertices.tolist()], 1e-12, 0),
        lambda ours: f"{ours.sum() / max(len(ours), 1):.4f} on average",
    )
    if not is_small:
        print("  The plain way would take too long on this graph, so the answers were not compared.")


def documents(count: int = 8000, words: int = 20_000) -> list[NDArray[np.int64]]:
    """Sets of words, some far more common than others. One in ten is a copy with two words replaced."""
    rng = np.random.default_rng(0)
    draws = (words * rng.random((count, 50)) ** 3).astype(np.int64)
    draws[::10, 2:] = draws[1::10, 2:]
    return [np.unique(each) for each in draws]


def plain_jaccard_rows(sets: list[NDArray[np.int64]]) -> Iterator[NDArray[np.float64]]:
    """Yield each set's scores against the others, counted through an inverted index."""
    holders = defaultdict(list)
    for i, words in enumerate(sets):
        for word in words.tolist():
            holders[word].append(i)
    index = {word: np.array(each) for word, each in holders.items()}
    sizes = np.array([len(words) for words in sets])
    for i, words in enumerate(sets):
        common = np.bincount(np.concatenate([index[word] for word in words.tolist()]), minlength=len(sets))
        common[i] = 0
        yield common / (sizes + sizes[i] - common)


def plain_similar_pairs(sets: list[NDArray[np.int64]]) -> list[list[int]]:
    rows = enumerate(plain_jaccard_rows(sets))
    return [[i, j] for i, scores in rows for j in np.flatnonzero(scores >= THRESHOLD).tolist() if i < j]


def plain_nearest(sets: list[NDArray[np.int64]]) -> list[NDArray[np.int64]]:
    nearest = []
    for scores in plain_jaccard_rows(sets):
        best = np.flatnonzero(scores >= np.partition(scores, -NEAREST)[-NEAREST])
        nearest.append(best[np.argsort(-scores[best], kind="stable")[:NEAREST]])
    return nearest


def set_jobs() -> None:
    sets = documents()
    print(f"\nDocuments as sets of words: {len(sets):,} sets, {sum(map(len, sets)):,} elements")
    compare(
        "Near duplicates",
        lambda: wr.SetFamily(sets).similar_pairs(THRESHOLD)[0],
        lambda: plain_similar_pairs(sets),
        np.array_equal,
        lambda pairs: f"{len(pairs):,} pairs with Jaccard index >= {THRESHOLD}",
    )
    compare(
        "Nearest neighbours",
        lambda: wr.SetFamily(sets).nearest(NEAREST)[0],
        lambda: plain_nearest(sets),
        np.array_equal,
        lambda positions: f"the best {positions.shape[1]} of every set",
    )


def plain_ancestors(arcs: NDArray[np.int64]) -> dict[int, set[int]]:
    parents = defaultdict(list)
    for child, parent in arcs.tolist():
        parents[child].append(parent)
    ancestors: dict[int, set[int]] = {}
    for term in TopologicalSorter(parents).static_order():
        above = parents.get(term, [])
        ancestors[term] = set(above).union(*(ancestors[parent] for parent in above))
    return ancestors


def hierarchy_job(terms: int = 100_000) -> None:
    arcs = np.concatenate([tree_arcs(terms), tree_arcs(terms, seed=1)[::10]])  # Some have a second parent.
    print(f"\nA hierarchy: {terms:,} terms, {len(arcs):,} links to parents")
    compare(
        "All ancestors of each term",
        lambda: wr.transitive_closure(wr.Relation(arcs)),
        lambda: plain_ancestors(arcs),
        lambda ours, plain: all(set(ours[term].tolist()) == plain[term] for term in range(terms)),
        lambda closure: f"{len(closure):,} pairs",
    )


def product_job(n: int = 3000) -> None:
    a, b = half_set_factors(n)
    print(f"\nTwo Boolean matrices: {n:,} x {n:,}, from and to NumPy arrays")
    compare(
        "Boolean product",
        lambda: wr.matmul(a, b).to_numpy(),
        lambda: a.astype(np.float32) @ b.astype(np.float32) > 0,  # NumPy's product of bools is far slower.
        np.array_equal,
        lambda product: f"{np.count_nonzero(product):,} entries set",
    )


def main(path: str | None) -> None:
    print(OPENING.format(**wr.info()))
    row("Job", "wordram", "Plain way", "Answer")
    network_jobs(path)
    set_jobs()
    hierarchy_job()
    product_job()
    print(CLOSING)


if __name__ == "__main__":
    try:
        main(sys.argv[1] if len(sys.argv) > 1 else None)
    except (OSError, ValueError, MemoryError) as error:
        sys.exit(f"error: {error}")
