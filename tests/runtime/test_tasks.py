import sys
import threading
import time
from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wordram as wr
from wordram import reductions, regularity
from wordram._runtime.ranges import RANGE_WORK, weighted_cuts
from wordram._runtime.tasks import Runner, ScratchPool

from support.oracles import TRIANGLE, complete_graph

LONG_CALLS = {
    "count": lambda **options: wr.count_triangles(complete_graph(60), **options),
    "list": lambda **options: wr.list_triangles(complete_graph(60), **options),
    "stream": lambda **options: list(wr.iter_triangles(complete_graph(60), **options)),
    "find": lambda **options: wr.find_triangle([(i, i + 1) for i in range(99)], **options),
    "stages": lambda **options: wr.count_triangles(complete_graph(60), method="output_sensitive", **options),
    "listed stages": lambda **options: wr.list_triangles(complete_graph(60), method="heavy_light", **options),
    "per vertex": lambda **options: wr.triangles_per_vertex(complete_graph(60), **options),
    "per edge": lambda **options: wr.triangles_per_edge(complete_graph(60), **options),
    "trusses": lambda **options: wr.truss_numbers(complete_graph(60), **options),
    "directed": lambda **options: wr.clustering(wr.DiGraph([*complete_graph(60), (1, 0)]), **options),
    "weighted": lambda **options: wr.clustering(complete_graph(60), weights=range(1770), **options),
    "directed cores": lambda **options: wr.core_numbers(wr.DiGraph(complete_graph(60)), **options),
    "directed transitivity": lambda **options: wr.transitivity(wr.DiGraph(complete_graph(60)), **options),
    "triads": lambda **options: wr.triad_census(complete_graph(60), **options),
    "links": lambda **options: wr.link_scores(
        complete_graph(60), complete_graph(60), measure="jaccard", **options
    ),
    "cliques": lambda **options: wr.count_cliques(complete_graph(60), 5, **options),
    "vertex cliques": lambda **options: wr.cliques_per_vertex(complete_graph(60), 5, **options),
    "listed cliques": lambda **options: wr.list_cliques(complete_graph(12), 5, **options),
    "streamed cliques": lambda **options: list(wr.iter_cliques(complete_graph(12), 5, **options)),
    "maximal": lambda **options: list(wr.iter_maximal_cliques(complete_graph(60), **options)),
    "maximum": lambda **options: wr.maximum_clique(complete_graph(60), **options),
    "cycles": lambda **options: wr.count_four_cycles(complete_graph(60), **options),
    "squares": lambda **options: wr.square_clustering(complete_graph(60), **options),
    **{
        measure.__name__: partial(measure, complete_graph(70))
        for measure in (
            *(wr.distance_matrix, wr.closeness, wr.harmonic_centrality),
            *(wr.eccentricity, wr.diameter, wr.distance_counts),
        )
    },
    "paths": lambda **options: wr.grammar_reachability({"a": complete_graph(60)}, "S -> a S? ^a", **options),
    "matmul": lambda **options: wr.matmul(np.eye(1100), np.eye(1100), **options),
    "tables": lambda **options: wr.matmul(np.eye(1100), np.eye(1100), method="four_russians", **options),
    "full rows": lambda **options: wr.matmul(
        np.ones((2000, 2000), bool), np.ones((2000, 2000), bool), **options
    ),
    "masked": lambda **options: wr.matmul(np.tri(1500), np.tri(1500), method="subset_tables", **options),
    "bicliques": lambda **options: wr.biclique_partition(np.tri(99), **options),
    "biclique product": lambda **options: wr.matmul(np.tri(99), np.tri(99), method="biclique", **options),
    "counts": lambda **options: wr.count_matmul(np.tri(300), np.tri(300), **options),
    "witnesses": lambda **options: wr.witness_matmul(np.tri(99), np.tri(99), **options),
    "closure": lambda **options: wr.transitive_closure(np.tri(99), **options),
    "index": lambda **options: wr.MatrixIndex(np.tri(99), **options),
    "matvecs": lambda **options: wr.MatrixIndex(np.eye(99)).matvec_many(np.eye(99), **options),
    "sizes": lambda **options: wr.PackedSetFamily([[1]]).intersection_size_many([(0, 0)] * 99, **options),
    "common": lambda **options: wr.PackedSetFamily([[1]]).intersection_many([(0, 0)] * 99, **options),
    "family": lambda **options: wr.SetFamily([[1]] * 99, **options),
    "heavy": lambda **options: wr.SetFamily([range(9)] * 30, method="heavy_light", alpha=0, **options),
    "frequent": lambda **options: wr.SetFamily([range(9)] * 30, method="frequent_rare", alpha=0, **options),
    "two families": lambda **options: wr.SetFamily([[1]] * 99).overlap_matrix([[1]] * 99, **options),
    "overlaps": lambda **options: wr.SetFamily([[1]] * 99).overlap_matrix(**options),
    "similar": lambda **options: wr.SetFamily([[1]] * 99).similar_pairs(1, **options),
    "similar stream": lambda **options: list(wr.SetFamily([[1]] * 99).iter_similar_pairs(1, **options)),
    "nearest": lambda **options: wr.SetFamily([[i, i + 1] for i in range(99)]).nearest(2, **options),
    "groups": lambda **options: wr.SetFamily([[i, i + 1] for i in range(99)]).similar_groups(0.3, **options),
    "scores": lambda **options: wr.SetFamily([[1]] * 99).similarity_matrix(**options),
    "disjoint": lambda **options: wr.SetFamily([[1]] * 99).find_disjoint_pair(**options),
    "grid norm": lambda **options: regularity.grid_norm(np.tri(9), 3, 3, **options),
    "decompose": lambda **options: regularity.decompose(np.tri(99), **options),
    "biclusters": lambda **options: regularity.biclusters(np.tri(99), **options),
    "estimate": lambda **options: regularity.estimate_triangles(complete_graph(200), 0.01, **options),
    "sum queries": lambda **options: reductions.SumIndex(range(9), [5]).query_many([[1, 4]] * 9, **options),
    "cubes": lambda **options: regularity.decompose_product(np.tri(99), np.tri(99), **options),
    "verify": lambda **options: regularity.decompose(np.tri(99)).verify(**options),
    "weak": lambda **options: regularity.weak_partition(np.tri(99), 0.01, **options),
    "szemeredi": lambda **options: regularity.szemeredi_partition(np.tri(99), 0.2, max_parts=3, **options),
    "removal": lambda **options: regularity.remove_triangles(complete_graph(20), 0.2, max_parts=3, **options),
    "grid listing": lambda **options: regularity.list_triangles(complete_graph(60), **options),
    "enumeration": lambda **options: regularity.enumerate_triangles(complete_graph(60), **options),
    "grid product": lambda **options: regularity.matmul(np.eye(130), np.eye(130), method="grid", **options),
    "weak product": lambda **options: regularity.matmul(
        np.tri(99), np.tri(99), method="weak_regularity", **options
    ),
    "independent sets": lambda **options: regularity.IndependentSetIndex(np.tri(99), **options),
    "by detection": lambda **options: reductions.matmul_via_triangles(
        np.eye(9), np.eye(9), block_size=3, **options
    ),
    "sums": lambda **options: reductions.SumIndex(range(99), range(9), **options),
}


@given(st.lists(st.integers(0, 3 * RANGE_WORK), max_size=40))
def test_cuts_cover_everything_in_bounded_ranges(work):
    cuts = weighted_cuts(np.array(work, np.int64))
    assert (cuts[0], cuts[-1]) == (0, len(work))
    for start, stop in pairwise(cuts):
        assert start < stop
        assert sum(work[start : stop - 1]) <= 3 * RANGE_WORK


def test_ranges_run_at_once_and_come_back_in_order():
    together = threading.Barrier(3, timeout=60)

    def task(start, stop):
        together.wait()
        return start, stop

    assert Runner(3).run(task, range(7)) == list(pairwise(range(7)))
    assert not any(thread.name == "wordram" for thread in threading.enumerate())


def test_each_shard_takes_consecutive_ranges_in_order(monkeypatch):
    monkeypatch.setattr("wordram._runtime.tasks.WAVE_SECONDS", -1)
    starts = [[], [], []]
    Runner(2).run_in_shards(lambda own, start, stop: own.append(start), range(9), starts)
    assert starts == [[0, 1], [2, 3, 4], [5, 6, 7]]


@pytest.mark.parametrize("options", [{"height": 1}, {"height": 64}, {"height": 500}, {"preparation": 1e3}])
def test_tiles_cover_every_row_of_every_strip_once(options):
    covered = np.zeros((301, 7), int)

    def task(top, bottom, strip):
        assert 0 <= top < bottom <= 301
        covered[top:bottom, strip] += 1

    Runner(3).run_tiles(task, 301, 7, 1e7, **options)
    assert (covered == 1).all()


def test_scratch_is_reused_but_never_shared_or_kept_after_an_error():
    pool = ScratchPool(list)
    with pool.borrowed() as first, pool.borrowed() as second:
        assert first is not second
    with pytest.raises(ZeroDivisionError), pool.borrowed() as again:
        again.append(1 / 0)
    assert again is first
    assert [id(scratch) for scratch in pool.idle] == [id(second)]


def test_one_range_runs_inline():
    assert Runner(8).run(lambda *_: threading.current_thread(), [0, 5]) == [threading.current_thread()]


def test_the_earliest_error_wins_and_stops_the_rest():
    later_failed = threading.Event()
    started = []

    def task(start, stop):
        started.append(start)
        if start == 0:
            later_failed.wait(60)
        later_failed.set()
        raise ValueError(f"range {start}")

    with pytest.raises(ValueError, match="range 0"):
        Runner(2).run(task, range(100))
    assert sorted(started) == [0, 1]


def test_until_skips_later_ranges_only():
    def task(start, stop):
        time.sleep(0.001)
        return start

    results = Runner(3).run(task, range(10_000), until=lambda start: start == 5)
    assert results[:6] == list(range(6))
    assert len(results) < 9_999


def test_ctrl_c_while_waiting_for_a_helper_still_waits(run_python):
    process = run_python("""
        import os, signal, threading, time
        from wordram._runtime.tasks import Runner
        signal.signal(signal.SIGINT, signal.default_int_handler)
        together, finished = threading.Barrier(2), []

        def task(start, stop):
            together.wait()
            if threading.current_thread() is not threading.main_thread():
                time.sleep(0.1)
                os.kill(os.getpid(), signal.SIGINT)
                time.sleep(0.1)
                finished.append(start)

        try:
            Runner(2).run(task, range(3))
        except KeyboardInterrupt:
            print(len(finished))
    """)
    assert process.stdout.strip() == "1"


def test_work_goes_on_when_no_thread_can_start(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert Runner(4).run(lambda start, stop: start, range(4)) == [0, 1, 2]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("call", LONG_CALLS)
def test_progress_rises_to_its_total_on_the_calling_thread(tiny_ranges, call, threads):
    seen = []
    LONG_CALLS[call](threads=threads, progress=lambda *report: seen.append((*report, threading.get_ident())))
    dones, totals, idents = zip(*seen, strict=True)
    assert list(dones) == sorted(set(dones))
    assert set(totals) == {dones[-1]}
    assert dones[-1] > 1
    assert set(idents) == {threading.get_ident()}


def test_progress_bar(capsys, monkeypatch):
    wr.count_triangles(TRIANGLE, progress=True)
    assert "100%" in capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "tqdm", None)
    with pytest.raises(ImportError, match="needs tqdm"):
        wr.count_triangles(TRIANGLE, progress=True)


@pytest.mark.parametrize("call", LONG_CALLS)
@pytest.mark.parametrize(
    ("option", "value", "error"),
    [("threads", 0, ValueError), ("threads", 1.5, TypeError), ("progress", "yes", TypeError)],
)
def test_bad_options(call, option, value, error):
    with pytest.raises(error, match=option):
        LONG_CALLS[call](**{option: value})


def test_threads_from_the_environment(monkeypatch):
    monkeypatch.setenv("WORDRAM_THREADS", "5")
    assert wr.info()["threads"] == 5
    monkeypatch.setenv("WORDRAM_THREADS", "many")
    with pytest.raises(ValueError, match="WORDRAM_THREADS"):
        wr.info()


def test_counting_again_after_fork(run_python):
    process = run_python("""
        import os, numpy as np, wordram as wr
        graph = wr.Graph(np.stack(np.triu_indices(1200, 1), axis=1))
        print(wr.count_triangles(graph, threads=2), flush=True)
        if os.fork() == 0:
            print(wr.count_triangles(graph, threads=2), flush=True)
            os._exit(0)
        os.wait()
    """)
    assert process.stdout.split() == [str(1200 * 1199 * 1198 // 6)] * 2


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_ends_a_long_call_and_the_next_one_works(run_python, threads):
    # Left alone, the batch would take hours.
    process = run_python(f"""
        import os, signal, threading, numpy as np, wordram as wr
        signal.signal(signal.SIGINT, signal.default_int_handler)
        family = wr.PackedSetFamily([np.arange(10**6)] * 2)
        pairs = np.tile([0, 1], (10**6, 1))
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            family.intersection_size_many(pairs, threads={threads})
        except KeyboardInterrupt:
            family.discard(0, 5)
            print(*family.intersection_size_many(pairs[:2], threads={threads}))
    """)
    assert process.stdout.split() == ["999999"] * 2
