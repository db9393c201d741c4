import gzip
import io
import os
import pickle
import signal
import stat
from collections import namedtuple
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wordram as wr
from wordram._native import AVAILABLE_LEVELS

from support.matrices import skewed_bits
from support.oracles import TRIANGLE_METHODS, random_bits, random_relations, traced_peak
from support.saved_objects import EXAMPLES, SAVED_FILES, observed, put_together, saved, taken_apart
from support.set_oracles import CHANGING, METHODS, labels

each_example = pytest.mark.parametrize("name", EXAMPLES)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.wr"


@each_example
@pytest.mark.parametrize("mmap", [False, True])
def test_what_is_saved_loads(path, name, mmap):
    original = EXAMPLES[name]()
    wr.save(path, original)
    loaded = wr.load(path, mmap=mmap)
    assert type(loaded) is type(original)
    assert observed(loaded) == observed(original) == observed(pickle.loads(pickle.dumps(loaded)))
    wr.save(path, loaded)  # over the file that it maps
    assert observed(wr.load(path)) == observed(loaded)


@each_example
@pytest.mark.parametrize("mmap", [False, True])
def test_files_of_every_version_load(name, mmap):
    assert observed(wr.load(SAVED_FILES[name], mmap=mmap)) == observed(EXAMPLES[name]())


@each_example
def test_a_file_has_the_first_version_that_can_hold_it(name):
    assert f"version{saved(EXAMPLES[name]())[12]}" == SAVED_FILES[name].parent.name


def test_the_bytes_of_a_sparse_matrix_do_not_depend_on_the_threads(tiny_ranges):
    a = wr.BitMatrix(skewed_bits(900, 900))
    assert saved(wr.matmul(a, a, threads=1)) == saved(wr.matmul(a, a, threads=3))


@each_example
def test_the_bytes_are_as_the_manual_says(name):
    content = saved(EXAMPLES[name]())
    assert put_together(*taken_apart(content), version=content[12]) == content


@given(st.lists(st.lists(labels, max_size=6), max_size=6), st.sampled_from([*(METHODS | CHANGING).values()]))
def test_any_family(sets, build):
    family = build(sets)
    assert observed(wr.load(io.BytesIO(saved(family)))) == observed(family)


@given(st.lists(st.tuples(labels, labels), max_size=20))
def test_any_graph(edges):
    for graph in (wr.Graph(edges), wr.TripartiteGraph(edges, edges, [pair[::-1] for pair in edges] + edges)):
        assert observed(wr.load(io.BytesIO(saved(graph)))) == observed(graph)


def test_every_kernel_works_on_mapped_arrays(path, tiny_ranges):
    def mapped(obj):
        wr.save(path, obj)
        return wr.load(path, mmap=True)

    relations = random_relations([300] * 3, [4000] * 3, skew=2)
    for graph in (wr.Graph(relations[0]), wr.TripartiteGraph(*relations)):
        loaded, triangles = mapped(graph), wr.count_triangles(graph)
        assert {len(wr.list_triangles(loaded, method=method)) for method in TRIANGLE_METHODS} == {triangles}
        assert len(wr.regularity.list_triangles(loaded)) == triangles > 0
    sets = [np.array(edges)[start::40, 0] for edges in relations for start in range(40)]
    for build in METHODS.values():
        assert observed(mapped(build(sets))) == observed(build(sets))
    for density in (0.002, 0.3):
        matrix = wr.BitMatrix(random_bits(600, 600, density))
        loaded = mapped(matrix)
        for method in ("auto", "four_russians", "sparse", "biclique"):
            assert wr.matmul(loaded, loaded, method=method, mask=loaded) == matrix @ matrix & matrix
        for function in (wr.count_matmul, wr.witness_matmul):
            assert np.array_equal(function(loaded, loaded), function(matrix, matrix))
        assert wr.transitive_closure(loaded, reflexive=True) == wr.transitive_closure(matrix, reflexive=True)
        assert (~loaded)[5:, ::3] == (~matrix)[5:, ::3]
        assert wr.biclique_partition(loaded) == wr.biclique_partition(matrix)
        wr.regularity.decompose(loaded).verify()


@pytest.mark.parametrize("build", [wr.Graph, wr.BitMatrix, wr.SetFamily, wr.Relation])
def test_mapped_arrays_are_not_copied(path, build):
    numbers = np.random.default_rng(0).integers(2000, size=(1_000_000, 2))
    dense_sets = numbers.reshape(1000, -1)
    inputs = {wr.Graph: numbers, wr.SetFamily: dense_sets, wr.BitMatrix: random_bits(6000, 6000, 0.5)}
    wr.save(path, build(inputs.get(build, np.stack([numbers[:, 0], np.arange(10**6)], axis=1))))
    assert path.stat().st_size > 4e6  # so it has several checksums
    copied, shared = (traced_peak(lambda mmap=mmap: wr.load(path, mmap=mmap))[1] for mmap in (False, True))
    assert copied - shared > 0.95 * path.stat().st_size


def test_a_loaded_family_can_change(path):
    wr.save(path, EXAMPLES["packed"]())
    family = wr.load(path, mmap=True)
    family.add(1, "x")
    assert family[1].tolist() == ["x"]
    with pytest.raises(ValueError, match="max_size=4"):
        family.add(0, 5)


@pytest.mark.parametrize("level", AVAILABLE_LEVELS)
def test_files_do_not_depend_on_the_instruction_level(tmp_path, run_python, level):
    for name, build in EXAMPLES.items():
        wr.save(tmp_path / name, build())
    process = run_python(
        f"""
        import pathlib, wordram as wr
        for path in list(pathlib.Path({str(tmp_path)!r}).iterdir()):
            wr.save(path, wr.load(path, mmap=True))
        """,
        WORDRAM_ISA=level,
    )
    assert process.stderr == ""
    assert all(observed(wr.load(tmp_path / name)) == observed(build()) for name, build in EXAMPLES.items())


def test_open_files_hold_one_object_after_another(path):
    with gzip.open(path, "wb") as file:
        wr.save(file, EXAMPLES["graph"]())
        wr.save(file, EXAMPLES["matrix"]())
    with gzip.open(path) as file:
        assert (type(wr.load(file)), type(wr.load(file))) == (wr.Graph, wr.BitMatrix)


def test_progress_rises_to_the_total(path):
    reports = []
    wr.save(path, ~wr.BitMatrix.identity(8000), progress=lambda *report: reports.append(report))
    wr.load(path, threads=1, progress=lambda *report: reports.append(report))
    assert reports == [(1, 2), (2, 2)] * 2


def test_a_label_loads_as_an_equal_one_of_its_base_type():
    point, moment = namedtuple("Point", "x y")(1, np.int64(2)), pd.Timestamp("2024-01-01", tz="Europe/Oslo")
    assert wr.load(io.BytesIO(saved(wr.Graph([(point, moment)])))).vertices.tolist() == [(1, 2), moment]


@pytest.mark.parametrize("key", [object(), ("a", Decimal(1)), float("nan"), pd.Timestamp(1)], ids=type)
def test_a_label_that_would_not_come_back_is_refused(path, key):
    with pytest.raises(TypeError, match=r"the label .* cannot be saved"):
        wr.save(path, wr.SetFamily({key: [1]}))
    assert not list(path.parent.iterdir())


def test_wrong_arguments(path):
    graph = wr.Graph([])
    for call, error, message in [
        (lambda: wr.save(graph, path), TypeError, "a path or an open binary file first"),
        (lambda: wr.save(io.StringIO(), graph), TypeError, "binary"),
        (lambda: wr.save(path, [(1, 2)]), TypeError, "cannot save a list, only Graph"),
        (lambda: wr.save(path / "absent", graph), FileNotFoundError, "saved.wr/absent"),
        (lambda: wr.save(path.parent, graph), IsADirectoryError, path.parent.name),
        (lambda: wr.load(io.StringIO()), TypeError, "binary"),
        (lambda: wr.load(io.BytesIO(saved(graph)), mmap=True), ValueError, "needs the path"),
        (lambda: wr.load(io.BytesIO(b"1 2\n")), ValueError, "not written by wordram.save; read_graph"),
        (lambda: wr.read_graph(io.BytesIO(saved(graph))), ValueError, "open it with wordram.load"),
    ]:
        with pytest.raises(error, match=message):
            call()


def test_saving_keeps_links_permissions_and_pipes(path):
    graph, link, pipe = EXAMPLES["graph"](), path.with_name("link"), path.with_name("pipe")
    path.touch(0o640)
    link.symlink_to(path)
    wr.save(link, graph)
    assert (link.is_symlink(), stat.S_IMODE(path.stat().st_mode)) == (True, 0o640)
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        wr.save(pipe, graph)
        assert reader.read() == path.read_bytes() == saved(graph)


@pytest.mark.parametrize(
    ("failure", "status"), [("kill", -signal.SIGKILL), ("full disk", 1), ("Ctrl-C", -signal.SIGINT)]
)
def test_a_failed_save_leaves_the_old_file_whole(path, run_python, failure, status):
    wr.save(path, EXAMPLES["graph"]())
    before = path.read_bytes()
    program = f"""
        import os, resource, signal, wordram as wr
        signals = {{"kill": signal.SIGKILL, "Ctrl-C": signal.SIGINT}}
        if {failure!r} == "full disk":
            resource.setrlimit(resource.RLIMIT_FSIZE, (5_000_000, resource.RLIM_INFINITY))
        halfway = lambda done, total: os.kill(os.getpid(), signals.get({failure!r}, 0))
        wr.save({str(path)!r}, ~wr.BitMatrix.identity(8000), progress=halfway)
    """
    process = run_python(program, status=status)
    assert path.read_bytes() == before
    if failure != "kill":
        assert ("KeyboardInterrupt" if failure == "Ctrl-C" else f"too large: '{path}'") in process.stderr
        assert list(path.parent.iterdir()) == [path]
