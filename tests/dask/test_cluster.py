"""A real cluster of worker processes on 127.0.0.1, each on a different instruction level."""

import os
import signal
from collections import Counter

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import wordram as wr
import wordram.dask as wd
from wordram._native import AVAILABLE_LEVELS

from support.dask_inputs import EDGES, RELABELLINGS, frame
from support.oracles import DATA, data_files, real_graph

LEVELS = AVAILABLE_LEVELS[0], AVAILABLE_LEVELS[-1]
WORKER_BYTES = 2**31
START_SECONDS = 60


def chosen(*names):
    """Parameters for these public files, or the one that is skipped."""
    files = data_files("graphs/", "sets/")
    return [file for file in files if file.id is None or any(name in file.id for name in names)]


@pytest.fixture(scope="module")
def timeouts():
    settings = {
        # Or a worker would try for half a minute to reach a dead one.
        "distributed.comm.timeouts.connect": "5s",
        # This long after a death, the cluster retires that worker if it is absent, as after a second death.
        "distributed.deploy.lost-worker-timeout": "1h",
    }
    with dask.config.set(settings):
        yield


@pytest.fixture(scope="module")
def client(timeouts):
    options = {"threads_per_worker": 1, "memory_limit": WORKER_BYTES, "silence_logs": 50}
    # Even with no dashboard, a scheduler would ask for its port.
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=scheduler, **options
    ) as cluster:
        for name, level in enumerate(LEVELS):
            spec = cluster.new_spec
            cluster.worker_spec[name] = spec | {"options": spec["options"] | {"env": {"WORDRAM_ISA": level}}}
        cluster.scale(len(LEVELS))
        with Client(cluster) as client:
            client.wait_for_workers(len(LEVELS), START_SECONDS)
            assert sorted(info["isa"] for info in client.run(wr.info).values()) == sorted(LEVELS)
            yield client


def ascending(rows):
    return rows[np.lexsort(rows.T[::-1])]


@pytest.mark.parametrize("entry", chosen("wiki-Vote", "ca-HepPh"))
def test_triangles_of_real_graphs(client, tmp_path, entry):
    graph = real_graph(entry["path"])
    edges = np.concatenate([graph.edges, graph.edges[::3, ::-1]])
    dd.from_pandas(pd.DataFrame(edges, columns=["u", "v"]), npartitions=5).to_parquet(tmp_path)
    stored = dd.read_parquet(tmp_path)
    assert wd.count_triangles(stored).compute() == entry["triangles"]
    assert wd.count_triangles(stored.astype(str), groups=2).compute() == entry["triangles"]
    listed = wd.list_triangles(da.from_array(edges, chunks=30_000), memory="4 MB").compute()
    np.testing.assert_array_equal(ascending(listed), ascending(wr.list_triangles(graph)))


@pytest.mark.parametrize("entry", chosen("Reactome"))
def test_similar_pairs_of_real_sets(client, entry):
    family = wr.read_sets(DATA / entry["path"])
    keys = list(family.keys())
    rows = pd.DataFrame([(key, element) for key in keys for element in family[key]], columns=["set", "gene"])
    found = wd.similar_pairs(
        dd.from_pandas(rows.sample(frac=1, random_state=0), 4, sort=False), 0.5
    ).compute()
    pairs, scores = family.similar_pairs(0.5)
    expected = [(*sorted([keys[i], keys[j]]), score) for (i, j), score in zip(pairs, scores, strict=True)]
    assert sorted(found.itertuples(index=False, name=None)) == sorted(expected)


@pytest.mark.parametrize("entry", chosen("facebook"))
def test_a_product_crosses_the_wire_packed(client, entry):
    matrix = real_graph(entry["path"]).to_scipy()
    a = da.from_array(matrix, chunks=1400, asarray=False).map_blocks(
        lambda chunk: chunk.toarray(), dtype=bool
    )
    client.run(lambda dask_worker: dask_worker.transfer_incoming_log.clear())
    assert wr.matmul(matrix, matrix) == wd.matmul(a, a, packed=True).compute()
    logs = client.run(
        lambda dask_worker: [transfer["keys"] for transfer in dask_worker.transfer_incoming_log]
    )
    sizes = [
        size
        for log in logs.values()
        for keys in log
        for key, size in keys.items()
        if "wordram" in str(key) or "pack" in str(key)
    ]
    assert 1239 * 1239 // 8 <= max(sizes) <= 1400 * 1408 // 8
    assert wr.matmul(matrix, matrix).count() == wd.matmul(a, a).sum().compute()


def test_the_default_budget_is_a_share_of_a_worker(client):
    edges = da.zeros((10**8, 2), dtype=np.int64, chunks=(10**7, 2))
    chunks = [wd.list_triangles(edges, memory=m).npartitions for m in (None, WORKER_BYTES // 4, WORKER_BYTES)]
    assert chunks[0] == chunks[1] > chunks[2]


def uses_p2p(lazy):
    return any("shuffle-barrier" in str(key) for key in lazy.dask)


def rows_of(lazy):
    return Counter(lazy.compute().itertuples(index=False, name=None))


@pytest.mark.parametrize("kind", ["near and far", "mixed"])
def test_peer_to_peer_gives_the_answers_of_plain_tasks(client, monkeypatch, kind):
    monkeypatch.setattr("wordram.dask._shuffle._MOST_WITHOUT_P2P", 0)
    edges = da.from_array(RELABELLINGS[kind][0](EDGES[:300]), chunks=((100, 0, 200), 2))
    table = frame(*EDGES.T.astype(str)).persist()
    for job in (
        lambda: wd.triangles_per_vertex(edges, groups=3),
        lambda: wd.nearest(edges, 2, groups=2),
        lambda: wd.matmul(table, table[table.u < "3"], groups=2),
    ):
        exchanged = job()
        with dask.config.set(scheduler="sync"):
            routed = job()
        assert uses_p2p(exchanged)
        assert not uses_p2p(routed)
        assert rows_of(exchanged) == rows_of(routed) != Counter()


def test_a_thousand_chunks_take_a_few_tasks_each(client):
    edges = da.zeros((10**7, 2), dtype=np.int64, chunks=(10**4, 2))
    assert len(wd.count_triangles(edges, groups=14).dask) < 4000
    with dask.config.set({"dataframe.shuffle.method": "tasks"}):
        assert not uses_p2p(wd.count_triangles(edges[: 10**6], groups=4))


@pytest.mark.parametrize(("last_task", "chunks"), [("count", 4), ("count", 20), ("shuffle-transfer", 20)])
def test_the_count_survives_the_death_of_a_worker(client, tmp_path, last_task, chunks):
    class DieOnce(WorkerPlugin):
        """With results in memory, and more to do."""

        def transition(self, key, start, finish, **_):
            if finish == "memory" and last_task in str(key):
                try:
                    os.mkdir(tmp_path / "died")
                except FileExistsError:
                    return
                os.kill(os.getpid(), signal.SIGKILL)

    edges = np.random.default_rng(len(last_task) + chunks).integers(3000, size=(200_000, 2))
    counted = wd.count_triangles(da.from_array(edges, chunks=(len(edges) // chunks, 2)), groups=5)
    assert uses_p2p(counted) == (chunks == 20)
    before = set(client.run(os.getpid).values())
    client.register_plugin(DieOnce(), name="die once")
    assert counted.compute() == wr.count_triangles(edges)
    client.wait_for_workers(len(LEVELS), START_SECONDS)
    assert len(before - set(client.run(os.getpid).values())) == 1
