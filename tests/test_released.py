"""What programs written against a release rely on. The files in `pickles` were written by commit 8574811."""

import importlib
import pickle
import pickletools
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import wordram as wr

from support.saved_objects import EXAMPLES, observed

PICKLES = Path(__file__).with_name("pickles")


def released(name):
    return pickle.loads((PICKLES / f"{name}.pickle").read_bytes())


def test_pickled_objects():
    objects = released("objects")
    assert len(objects) == 16
    for name, obj in objects.items():
        assert observed(obj) == observed(EXAMPLES[name]())


def test_pickled_decompositions_and_indexes():
    objects, a = released("regularity"), np.kron(np.eye(2), np.ones((6, 6))) - np.eye(12)
    for name in "decomposition", "product", "weak", "szemeredi":
        objects[name].verify()
    assert objects["decomposition"].summary() == wr.regularity.decompose(a).summary()
    assert objects["index"].is_independent_many(np.eye(12) + np.eye(12, k=6)).all()
    assert not objects["index"].is_independent(np.arange(12) < 2)
    assert repr(objects["sums"]) == repr(wr.reductions.SumIndex([1, 2, 5, 9], [3, 14]))
    assert isinstance(objects["error"], wr.regularity.BudgetError)


def test_pickled_functions_classes_and_methods():
    callables = released("callables")
    assert len(callables) == 160
    assert callables == {name: attrgetter(name)(wr) for name in callables}


def test_a_new_pickle_of_a_function_names_a_public_module():
    functions = wr.count_triangles, wr.matmul, wr.read_graph, wr.regularity.decompose, wr.reductions.three_sum
    texts = {text for _, text, _ in pickletools.genops(pickle.dumps(functions)) if "wordram" in str(text)}
    assert texts == {"wordram", "wordram.regularity", "wordram.reductions"}


@pytest.mark.parametrize(
    ("package", "names"),
    [
        (
            "graph",
            "Graph TripartiteGraph clustering core_numbers count_triangles find_triangle iter_triangles",
        ),
        ("graph", "list_triangles neighborhoods transitivity triangles_per_edge triangles_per_vertex"),
        ("graph", "truss_numbers"),
        ("io", "load read_graph read_matrix read_sets save"),
        ("matrix", "BitMatrix MatrixIndex biclique_partition count_matmul matmul transitive_closure"),
        ("matrix", "witness_matmul"),
        ("sets", "DynamicSetFamily IncrementalSetFamily PackedSetFamily SetFamily"),
    ],
)
def test_public_names_in_the_inner_packages(package, names):
    get = attrgetter(*names.split())
    assert get(importlib.import_module(f"wordram.{package}")) == get(wr)
