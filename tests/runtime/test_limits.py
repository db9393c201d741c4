"""The limits of containers and job schedulers, read from mock files, and those of `ulimit`."""

import gzip
import os
import re
import sys

import pytest

import wordram as wr
from wordram._runtime import control_groups, memory, system, tasks

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these limits are Linux's")

GB = 10**9
NO_LIMIT = 9223372036854771712  # as version 1 writes it


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """A host of 128 CPUs and 500 GB. Mounts are (group at the top, folder, file system and options)."""

    def describe(memberships, mounts, files):
        lines = [
            f"30 2 0:26 {top} {tmp_path}/{folder} rw shared:4 - {kind}\n" for top, folder, kind in mounts
        ]
        root = "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
        for name, text in {"cgroup": memberships, "mountinfo": "".join([root, *lines]), **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        control_groups.cpu_quota.cache_clear()

    monkeypatch.delenv("WORDRAM_THREADS", raising=False)
    monkeypatch.setattr(control_groups, "_PROCESS", tmp_path)
    monkeypatch.setattr(tasks, "allowed_cpus", lambda: 128)
    for name in "free_bytes", "physical_bytes":
        monkeypatch.setattr(system, name, lambda: 500 * GB)
    yield describe
    control_groups.cpu_quota.cache_clear()


def limits():
    return memory.total_bytes() / GB, memory.available_bytes() / GB, wr.info()["threads"]


UNIFIED = [("/", "fs", "cgroup2 cgroup2 rw")]
SPLIT = [("/", "memory", "cgroup cgroup rw,memory"), ("/", "cpu", "cgroup cgroup rw,cpu,cpuacct")]
STEP = {"fs/job/step/memory.max": "max", "fs/job/step/cpu.max": "max 100000"}
JOB = {"fs/job/memory.max": 4 * GB, "fs/job/memory.current": 35 * GB // 10, "fs/job/cpu.max": "200000 100000"}
OLD_JOB = {
    "memory/job/memory.limit_in_bytes": 4 * GB,
    "memory/job/memory.usage_in_bytes": 35 * GB // 10,
    "memory/memory.limit_in_bytes": NO_LIMIT,
    "cpu/job/cpu.cfs_quota_us": 100000,
    "cpu/job/cpu.cfs_period_us": 50000,
    "cpu/cpu.cfs_quota_us": -1,
    "cpu/cpu.cfs_period_us": 100000,
}
CASES = {
    "no limit": ("0::/job/step", UNIFIED, STEP, (500, 500, 128)),
    "no groups": ("", [], {}, (500, 500, 128)),
    "own group": ("0::/job", UNIFIED, JOB, (4, 0.5, 2)),
    "a group above": ("0::/job/step", UNIFIED, JOB | STEP, (4, 0.5, 2)),
    "another group": ("0::/other", UNIFIED, JOB, (500, 500, 128)),
    "the least of each": (
        "0::/job/step",
        UNIFIED,
        JOB | {"fs/job/step/memory.max": GB, "fs/job/step/cpu.max": "800000 100000"},
        (1, 0.5, 2),
    ),
    "cached files": (
        "0::/job",
        UNIFIED,
        JOB
        | {"fs/job/memory.stat": f"anon 1\nfile {3 * GB}\nactive_file {GB}\ninactive_file {GB}\nshmem {GB}"},
        (4, 2.5, 2),
    ),
    "over the limit": ("0::/job", UNIFIED, JOB | {"fs/job/memory.current": 5 * GB}, (4, 0, 2)),
    "half a CPU": ("0::/job", UNIFIED, {"fs/job/cpu.max": "50000 100000"}, (500, 500, 1)),
    "more than there is": ("0::/job", UNIFIED, {"fs/job/cpu.max": "500 1", "fs/job/memory.max": GB**2}, None),
    "a namespace": ("0::/", [("/", "fs/job", "cgroup2 none rw")], JOB, (4, 0.5, 2)),
    "a mounted part": ("0::/a/job", [("/a", "fs", "cgroup2 none rw")], JOB, (4, 0.5, 2)),
    "the host's path": ("0::/../b", [("/", "fs/job", "cgroup2 none rw")], JOB, (4, 0.5, 2)),
    "a blank": ("0::/", [("/", r"a\040b", "cgroup2 none rw")], {"a b/memory.max": GB}, (1, 1, 128)),
    "garbled files": ("0::/job", UNIFIED, {"fs/job/cpu.max": "5 0", "fs/job/memory.max": "?"}, None),
    "version 1": ("5:memory:/job/step\n3:cpu,cpuacct:/job", SPLIT, OLD_JOB, (4, 0.5, 2)),
    "version 1, no limit": ("5:memory:/\n3:cpu,cpuacct:/", SPLIT, OLD_JOB, None),
    "both versions": ("5:memory:/job\n0::/job", SPLIT + UNIFIED, OLD_JOB | STEP | JOB, (4, 0.5, 2)),
    "version 1, a limit out of sight": (
        "5:memory:/",
        SPLIT,
        {
            "memory/memory.limit_in_bytes": NO_LIMIT,
            "memory/memory.usage_in_bytes": 2 * GB,
            "memory/memory.stat": f"hierarchical_memory_limit {3 * GB}\ntotal_inactive_file {GB}",
        },
        (3, 2, 128),
    ),
}


@pytest.mark.parametrize(("memberships", "mounts", "files", "expected"), CASES.values(), ids=list(CASES))
def test_control_groups(machine, memberships, mounts, files, expected):
    machine(memberships, mounts, files)
    assert limits() == (expected or (500, 500, 128))


def test_a_result_is_refused_by_what_is_left_in_the_group(machine):
    machine("0::/job/step", UNIFIED, JOB | STEP)
    with pytest.raises(MemoryError, match=r"0\.50 GB is available"):
        wr.list_triangles(wr.Graph([(u, v) for u in range(800) for v in range(u)]))


TEXTS = {
    "numbers": ("read_graph", lambda block: b"1 2\n" * 2**20),
    "words": ("read_graph", lambda block: b"ab cd\n" * 2**19),
    "long labels": (
        "read_graph",
        lambda block: b"".join(b"a %d.%d%b\n" % (block, row, b"x" * 4000) for row in range(1000)),
    ),
    "long sets": ("read_sets", lambda block: (b"1 " * 2**18 + b"\n") * 8),
    "one line": ("read_sets", lambda block: b"1 " * 2**21),
}


@pytest.mark.one_level
@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
@pytest.mark.parametrize(("reader", "block"), TEXTS.values(), ids=list(TEXTS))
def test_a_small_archive_of_a_huge_text_is_refused_with_its_cause(
    run_python, tmp_path, monkeypatch, limit, reader, block
):
    path = tmp_path / "huge.txt.gz"
    differ = block(0) != block(1)
    parts = [gzip.compress(block(number), 1) for number in range(150 if differ else 1)]
    path.write_bytes(b"".join(parts) * (1 if differ else 1000))
    # Under ASan, freed blocks would otherwise be held back and count against the limit.
    monkeypatch.setenv("ASAN_OPTIONS", os.environ.get("ASAN_OPTIONS", "") + ":quarantine_size_mb=0")
    process = run_python(f"""
        import resource, wordram as wr
        used = int(open("/proc/self/statm").read().split()[{5 * (limit == "RLIMIT_DATA")}]) * 4096
        resource.setrlimit(resource.{limit}, (used + 500 * 10**6, resource.RLIM_INFINITY))
        try:
            wr.{reader}({str(path)!r})
        except (MemoryError, ValueError) as error:
            print(error)
    """)
    assert re.search(r"(huge\.txt\.gz|distinct labels).*(would take [\d.]+ GB, |longer than)", process.stdout)
