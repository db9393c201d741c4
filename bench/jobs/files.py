"""Reading text, and loading saved objects."""

import pickle
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import igraph
import networkit as nk

import wordram as wr

from bench.harness.job import Job, Kind, Side, ours
from bench.inputs import public


def _file_with(content: bytes) -> Any:
    """The file lasts as long as the result is kept."""
    file = tempfile.NamedTemporaryFile(suffix=".txt")  # noqa: SIM115
    file.write(content)
    file.flush()
    return file


def _networkit_graph(file: Any) -> Any:
    graph = nk.graphio.EdgeListReader(" ", 0).read(file.name)
    graph.removeSelfLoops()
    return graph


class Source(NamedTuple):
    text: Any
    read: Callable[[str], Any]
    scratch: Any  # A trial cannot remove a file of its own, since it may be killed.


def _source(name: str, read: Callable[[str], Any]) -> Source:
    return Source(_file_with(public.text_of(name)), read, _file_with(b""))


def _loader(name: str, kind: Kind, save: Callable[[Path, Any], Any], load: Callable[[Path], Any]) -> Side:
    def saved(source: Source) -> Path:
        save(Path(source.scratch.name), source.read(source.text.name))
        return Path(source.scratch.name)

    return Side(name, kind, load, lambda loaded, _: repr(loaded), saved)


JOBS = [
    Job(
        "reading",
        "Reading an edge list",
        "From an uncompressed file of integer pairs to a simple graph.",
        {
            name: lambda name=name: _file_with(public.text_of(name))
            for name in ("BioGrid-All", "soc-Epinions1")
        },
        [
            ours(lambda file: wr.read_graph(file.name), lambda graph, _: graph.num_edges),
            Side(
                "igraph",
                Kind.PYPI,
                lambda file: igraph.Graph.Read_Edgelist(file.name, directed=False).simplify(),
                lambda graph, _: graph.ecount(),
            ),
            Side("NetworKit", Kind.PYPI, _networkit_graph, lambda graph, _: graph.numberOfEdges()),
        ],
        lambda name, edges: edges == public.entry(name)["edges"],
    ),
]

EXTRAS = [
    Job(
        "loading",
        "Loading a saved object",
        "`load`, beside mapping the file, unpickling the object and reading its text.",
        {
            "BioGrid-All": partial(_source, "BioGrid-All", wr.read_graph),
            "retail": partial(_source, "retail", wr.read_sets),
        },
        [
            _loader("wordram", Kind.OURS, wr.save, wr.load),
            _loader("mapped", Kind.VARIANT, wr.save, partial(wr.load, mmap=True)),
            _loader(
                "pickled",
                Kind.VARIANT,
                lambda path, value: path.write_bytes(pickle.dumps(value)),
                lambda path: pickle.loads(path.read_bytes()),
            ),
            Side(
                "text", Kind.VARIANT, lambda source: source.read(source.text.name), lambda read, _: repr(read)
            ),
        ],
    ),
]
