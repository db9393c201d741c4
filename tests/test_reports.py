"""The scripts that turn benchmark runs into the manual's tables."""

import json

import pytest

import pages
import summary
from ratios import read_runs

TABLE = "count_triangles, graph built"


def saved_run(folder, level, times):
    benchmarks = [
        {"group": f"{TABLE} / {row}", "extra_info": {"side": side}, "stats": {"median": seconds}}
        for row, side, seconds in times
    ]
    machine = {"isa": level, "cpu": {"brand_raw": "CPU"}, "python_version": "3", "blas": "BLAS"}
    (folder / level).write_text(json.dumps({"machine_info": machine, "benchmarks": benchmarks}))
    return str(folder / level)


@pytest.fixture
def page(tmp_path, monkeypatch):
    monkeypatch.setattr(pages, "PAGES", [tmp_path / "page.md"])
    stale = [["Counting triangles", summary.GRAPH_PEERS, "kept", "stale", "stale"]]
    old_losses = [["Counting triangles", "b", level, "0.10"] for level in ("avx2", "avx512")]
    tables = [
        pages.markdown(summary.SUMMARY, ["Job", "Against", "avx512", "avx2", "portable"], stale),
        pages.markdown(summary.LOSSES, ["Job", "Input", "Level", "Ratio"], old_losses),
    ]
    pages.PAGES[0].write_text("Before.\n\n" + "\nBetween.\n\n".join(tables))
    return pages.PAGES[0]


def test_a_run_replaces_its_levels_and_keeps_the_rest(tmp_path, page):
    peers = [("a", "igraph", 9), ("a", "GraphBLAS:slow", 20), ("a", "GraphBLAS:fast", 8), ("b", "igraph", 2)]
    runs = read_runs(
        [
            saved_run(
                tmp_path, "avx2", [("a", "wordram", 3), ("a", "wordram", 1), ("b", "wordram", 1), *peers]
            ),
            saved_run(tmp_path, "portable", [("a", "wordram", 1), ("b", "wordram", 4)]),
        ]
    )
    pages.publish(summary.summary(runs) + summary.losses(runs))
    assert list(pages.published(summary.SUMMARY)[0].values())[2:] == ["kept", "4.00 (2.00)", "2.00 (0.50)"]
    lost = [(row["Level"], row["Ratio"]) for row in pages.published(summary.LOSSES)]
    assert lost == [("avx512", "0.10"), ("portable", "0.50")]
    assert page.read_text().startswith("Before.")
    assert "\n\nBetween.\n\n" in page.read_text()


def test_a_table_without_a_place_is_an_error(page):
    with pytest.raises(SystemExit, match="'New'"):
        pages.publish(pages.markdown("New", ["a", "b"], [["1", "2"]]))
