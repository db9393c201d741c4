"""The public data, read without wordram, so that no side depends on another's reader.

The names are fixed here, so that a job has the same inputs wherever it runs.
"""

import gzip
import json
import os
import zipfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

DATA = Path(os.environ.get("WORDRAM_DATA", Path(__file__).parents[3] / "shared" / "data"))

# Those of over 50,000 edges.
GRAPHS = [
    *("facebook_combined", "email-Enron", "wiki-Vote", "ca-HepPh", "soc-Epinions1"),
    *("BioGrid-All", "musae_squirrel_edges", "wing", "WormNet", "brock800_2"),
]
DIGRAPHS = ["wordnet-hypernyms", "valueflow-leela", "p2p-Gnutella31"]
FINGERPRINTS = ["morgan2", "path"]


class MissingDataError(Exception):
    """The public data is not on this machine."""


def entry(name: str) -> dict[str, Any]:
    """What the manifests say of a file: its full path, and its known answers."""
    for manifest in DATA / "manifest.json", *DATA.glob("*/manifest.json"):
        for listed in json.loads(manifest.read_text()) if manifest.exists() else []:
            if Path(listed["path"]).name.split(".")[0].removesuffix("Pathways") == name:
                return listed | {"path": manifest.parent / listed["path"]}
    raise MissingDataError(f"{name} is not in {DATA}; set WORDRAM_DATA")


def text_of(name: str) -> bytes:
    return gzip.decompress(entry(name)["path"].read_bytes())


@cache
def edges(name: str) -> NDArray[np.int64]:
    """A file's rows in their order, loops and repeats included. Vertices are numbered in label order."""
    suffixes, lines = entry(name)["path"].suffixes, text_of(name).splitlines()
    if ".graph" in suffixes:
        ends = [(vertex, int(other)) for vertex, line in enumerate(lines[1:], 1) for other in line.split()]
    elif ".clq" in suffixes:
        ends = [line.split()[1:] for line in lines if line.startswith(b"e")]
    elif ".csv" in suffixes:
        ends = [line.split(b",") for line in lines[1:]]
    else:
        ends = [line.split() for line in lines if not line.startswith(b"#")]
    labels = np.array(ends).ravel()
    if labels.dtype.kind == "S" and np.strings.isdigit(labels).all():
        labels = labels.astype(np.int64)
    return pd.factorize(labels, sort=True)[0].astype(np.int64).reshape(-1, 2)


def labelled_entry(name: str) -> dict[str, Any]:
    """Of the first grammar that the manifest has for the graph."""
    manifest = DATA / "labelled" / "manifest.json"
    for listed in json.loads(manifest.read_text()) if manifest.exists() else []:
        if listed["path"] == f"{name}.txt.gz":
            return listed | {"path": manifest.parent / listed["path"]}
    raise MissingDataError(f"{name} is not in {DATA}; set WORDRAM_DATA")


def labelled_edges(name: str) -> pd.DataFrame:
    """Vertices are numbered in label order."""
    names = ["source", "target", "label", "index"]
    frame = pd.read_csv(labelled_entry(name)["path"], sep="\t", names=names, dtype={"label": "category"})
    frame[names[:2]] = pd.factorize(frame[names[:2]].to_numpy().ravel(), sort=True)[0].reshape(-1, 2)
    return frame


def matrix_of(arcs: NDArray[np.int64], vertices: int | None = None) -> csr_array:
    """A Boolean adjacency matrix, with sorted rows and 32-bit indices."""
    side = vertices or int(arcs.max()) + 1
    return csr_array((np.ones(len(arcs), bool), tuple(arcs.T.astype(np.int32))), (side, side))


def undirected(pairs: NDArray[np.int64]) -> csr_array:
    """The symmetric adjacency matrix, without loops."""
    proper = pairs[pairs[:, 0] != pairs[:, 1]]
    return matrix_of(np.concatenate([proper, proper[:, ::-1]]), int(pairs.max()) + 1)


@cache
def family(name: str) -> csr_array:
    """A matrix with a set in each row. Integer elements keep their values, and names are numbered.

    "retail transposed" is the inverted index of retail, and "wing neighbours" has a set for each vertex.
    """
    if name.endswith(" transposed"):
        lists = family(name.removesuffix(" transposed")).T.tocsr()
        return lists[np.diff(lists.indptr) > 0]
    if name.endswith(" neighbours"):
        return undirected(edges(name.removesuffix(" neighbours")))
    path = entry(name)["path"]
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            rows = [archive.read(member).split(b",") for member in archive.namelist()]
    elif ".gmt" in path.suffixes:
        rows = [line.split(b"\t")[2:] for line in text_of(name).splitlines()]
    else:
        rows = [line.split() for line in text_of(name).splitlines()]
    labels = np.array([label for row in rows for label in row])
    elements = pd.factorize(labels, sort=True)[0] if ".gmt" in path.suffixes else labels
    owners = np.repeat(np.arange(len(rows), dtype=np.int32), list(map(len, rows)))
    return csr_array((np.ones(len(owners), bool), (owners, elements.astype(np.int32))))


def fingerprints(name: str) -> NDArray[np.uint8]:
    """A row of packed bits for each molecule."""
    with np.load(entry(name)["path"]) as archive:
        return archive["packed"]


def drawn_pairs(sets: csr_array, count: int, *, by_size: bool) -> NDArray[np.int64]:
    sizes = np.diff(sets.indptr)
    return np.random.default_rng(0).choice(len(sizes), (count, 2), p=sizes / sizes.sum() if by_size else None)
