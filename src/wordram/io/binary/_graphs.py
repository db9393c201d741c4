"""Graphs in a saved file."""

from functools import partial

import numpy as np

from wordram._data.csr import Csr
from wordram._data.labels import Labels, narrowed
from wordram._runtime import Runner
from wordram.graph import DiGraph, Graph, TripartiteGraph
from wordram.graph.internal import OUT, PARTS, Adjacency, Directions, Parts
from wordram.io.binary._container import Arrays, Parcel, require
from wordram.io.binary._labels import are_distinct, ascend, pack_labels, unpack_labels
from wordram.io.binary._lists import check_lists, checked_offsets, padded_lists
from wordram.io.binary._lists_kernel import check_adjacency


def _arrays(labels: Labels, lists: Csr) -> Arrays:
    return {"labels": pack_labels(labels), "offsets": lists.offsets, "neighbors": lists.entries}


def _checked(parcel: Parcel) -> tuple[Labels, Adjacency]:
    parcel.options()
    labels = narrowed(unpack_labels(parcel, "labels"))
    offsets, neighbors = padded_lists(parcel, "neighbors")
    require(len(offsets) == len(labels) + 1, "the labels and the lists differ in number")
    below = np.empty(len(labels), np.int32)
    check = partial(check_adjacency, offsets, neighbors, below, offsets.copy())
    check_lists(check, offsets, "is not an ascending list of vertices that list it in turn")
    return labels, Adjacency(offsets, neighbors, below, stored_lengths=np.diff(offsets).astype(np.int32))


def pack_graph(graph: Graph) -> Parcel:
    return Parcel("Graph", {}, _arrays(graph._labels, graph._adjacency))


def unpack_graph(parcel: Parcel, _: Runner) -> Graph:
    labels, adjacency = _checked(parcel)
    in_order = are_distinct(labels) if labels.dtype == object else ascend(labels)
    require(in_order, "the labels repeat or are out of order")
    return Graph._wrap(labels, adjacency)


def pack_digraph(graph: DiGraph) -> Parcel:
    arrays = _arrays(graph._labels, graph._adjacency) | {"directions": graph._directions.entries}
    return Parcel("DiGraph", {}, arrays, version=2)


def unpack_digraph(parcel: Parcel, runner: Runner) -> DiGraph:
    graph, entries = unpack_graph(parcel, runner), parcel.array("directions", np.uint8)
    require(len(entries) == 2 * graph.num_edges, "the directions and the neighbours differ in number")
    directions = Directions.completed(graph._adjacency, entries & np.uint8(OUT))
    are_sound = entries.all() and np.array_equal(entries, directions.entries)
    require(are_sound, "an edge has no direction, or its two ends disagree on it")
    return DiGraph._wrap(graph._labels, graph._adjacency, directions._replace(entries=entries))


def pack_tripartite(graph: TripartiteGraph) -> Parcel:
    return Parcel(
        "TripartiteGraph", {}, _arrays(graph._labels, graph._parts) | {"bounds": graph._parts.bounds}
    )


def unpack_tripartite(parcel: Parcel, runner: Runner) -> TripartiteGraph:
    labels, adjacency = _checked(parcel)
    bounds = checked_offsets(parcel, "bounds", 0, len(labels))
    require(len(bounds) == 4, "there are not three parts")
    parts = Parts.of_adjacency(adjacency, bounds, np.arange(len(labels), dtype=np.int32), runner)
    require(parts.runs.all(), "a vertex lacks a neighbour in some other part")
    for part in PARTS:
        span = parts.span(part)
        require(are_distinct(labels[span]), "the labels of a part repeat")
        # An edge inside a part would show at its larger end, in the last of the smaller neighbours.
        below = adjacency.below[span]
        last_below = adjacency.values[(adjacency.offsets[span] + below - 1)[below > 0]]
        require((last_below < span.start).all(), "an edge lies inside a part")
    graph = TripartiteGraph.__new__(TripartiteGraph)
    graph._labels, graph._parts = labels, parts
    return graph
