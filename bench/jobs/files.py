"""From what users have to a graph or a family: text, data frames and saved objects."""

import pickle
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import igraph
import networkit as nk
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
from scipy.sparse import csr_array

import wordram as wr

from bench.harness.job import Job, Kind, Side, ours
from bench.inputs import public

pa.set_cpu_count(1)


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


# Real edges under made-up names, since the public graphs with names of their own are small.
_NAMES = {"short": "v{}", "long": "ENSG{:011}"}


def _named_edges(rows: int, names: str, order: str) -> pd.DataFrame:
    """Copies of BioGrid on vertices of their own, up to this many rows, as in its file or shuffled."""
    edges = public.edges("BioGrid-All")
    vertices = int(edges.max()) + 1
    edges = np.concatenate([edges + copy * vertices for copy in range(-(-rows // len(edges)))])[:rows]
    if order == "shuffled":
        edges = np.random.default_rng(0).permutation(edges)
    labels = np.array(list(map(_NAMES[names].format, range(int(edges.max()) + 1))), object)
    return pd.DataFrame(labels[edges], columns=["source", "target"]).astype("str")


def _uniform_edges(rows: int, vertices: int) -> pd.DataFrame:
    labels = np.array(list(map("user{}".format, range(vertices))), object)
    edges = np.random.default_rng(0).integers(vertices, size=(rows, 2))
    return pd.DataFrame(labels[edges], columns=["source", "target"]).astype("str")


def _frames(rows: int) -> dict[str, Callable[[], pd.DataFrame]]:
    return {
        "BioGrid, short names": partial(_named_edges, rows, "short", "in order"),
        "BioGrid, long names, shuffled": partial(_named_edges, rows, "long", "shuffled"),
        "uniform, 6 rows a vertex": partial(_uniform_edges, rows, rows // 6),
    }


def _factorized(frame: pd.DataFrame) -> Any:
    codes, labels = pd.factorize(pd.concat([frame.source, frame.target], ignore_index=True))
    return wr.Graph(codes.reshape(2, -1).T), labels


def _polars_codes(frame: pl.DataFrame) -> Any:
    coded = frame.cast(pl.Categorical(pl.Categories.random()))
    return wr.Graph(coded.select(pl.all().to_physical()).to_numpy()), coded


def _categorical(make: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    """Both columns have the same categories, so that their codes alone are a right answer."""
    frame = make()
    return frame.astype(
        pd.CategoricalDtype(pd.concat([frame.source, frame.target]).drop_duplicates().sort_values())
    )


def _sizes(graph: Any, _: Any) -> tuple[int, int, int]:
    graph = graph[0] if isinstance(graph, tuple) else graph
    return graph.num_vertices, graph.num_edges, wr.count_triangles(graph)


def _baskets(names: str) -> pd.DataFrame:
    sets = public.family("retail").tocoo()
    items = pd.Series(sets.col)
    return pd.DataFrame(
        {"basket": sets.row, "item": items if names == "integers" else "item" + items.astype("str")}
    )


def _family_by_codes(frame: pd.DataFrame) -> wr.SetFamily:
    columns = frame.item.to_numpy() if frame.item.dtype.kind == "i" else pd.factorize(frame.item)[0]
    return wr.SetFamily(csr_array((np.ones(len(frame), bool), (frame.basket.to_numpy(), columns))))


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
    Job(
        "reading-names",
        "Reading an edge list of names",
        "From a CSV file of a million pairs of strings to a graph. The rivals number the labels, and then "
        "build ours.",
        {
            name: lambda make=make: _file_with(make().to_csv(index=False).encode())
            for name, make in _frames(10**6).items()
        },
        [
            ours(lambda file: wr.read_graph(file.name), _sizes),
            Side(
                "pandas",
                Kind.PYPI,
                lambda file: _factorized(pd.read_csv(file.name, engine="pyarrow")),
                _sizes,
            ),
            Side("pandas", Kind.PYPI, lambda file: _factorized(pd.read_csv(file.name)), _sizes),
            Side("polars", Kind.PYPI, lambda file: _polars_codes(pl.read_csv(file.name)), _sizes),
        ],
    ),
    Job(
        "frames",
        "A graph from a frame of strings",
        "From 3 million pairs in pandas to a graph. The rivals number the labels, and then build ours.",
        _frames(3 * 10**6)
        | {"BioGrid, Python's strings": lambda: _named_edges(3 * 10**6, "short", "in order").astype(object)},
        [
            ours(wr.Graph, _sizes),
            Side("pandas", Kind.PYPI, _factorized, _sizes),
            Side("polars", Kind.PYPI, lambda frame: _polars_codes(pl.from_pandas(frame)), _sizes),
        ],
    ),
    Job(
        "categories",
        "A graph from a categorical frame",
        "The same frames as categories, beside our own graph of their bare codes, which has no names.",
        {name: partial(_categorical, make) for name, make in _frames(3 * 10**6).items()},
        [
            ours(wr.Graph, _sizes),
            Side(
                "pandas",
                Kind.PYPI,
                lambda frame: wr.Graph(np.stack([frame.source.cat.codes, frame.target.cat.codes], axis=1)),
                _sizes,
            ),
        ],
    ),
    Job(
        "long-tables",
        "A family from a long table",
        "From (basket, item) rows in pandas to a family. The rival makes a matrix of codes, and then "
        "builds ours.",
        {f"retail, {names}": partial(_baskets, names) for names in ("integers", "strings")},
        [
            ours(lambda table: wr.SetFamily.from_pairs(table), lambda family, _: repr(family)),
            Side("SciPy", Kind.PYPI, _family_by_codes, lambda family, _: repr(family)),
        ],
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
