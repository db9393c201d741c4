"""That the tables say what was measured, losses as plainly as wins, and land in their places."""

import shutil

import pytest

from bench.harness.compare import ROOT
from bench.harness.job import Job, Kind, Side, ours
from bench.harness.race import Result, Row
from bench.harness.trial import Failure
from bench.report import chart, pages, tables
from bench.report.tables import MB, Table

SIDES = [ours(None), Side("SciPy", Kind.PYPI, None), Side("Plain C", Kind.COMPILED, None)]


def row(name, *outcomes):
    """An outcome is seconds, or seconds and a failure."""
    pairs = [outcome if isinstance(outcome, tuple) else (outcome, None) for outcome in outcomes]
    results = [
        Result(side.name, side.kind, seconds, 3 * MB, failure)
        for side, (seconds, failure) in zip(SIDES, pairs, strict=True)
    ]
    return Row(name, results, [])


TABLE = Table(
    Job("key", "Squaring", "What is timed.", {}, SIDES, headline=True),
    [
        row("small", 0.001, 0.002, 0.000125),
        row("large", 2, (16, Failure.STOPPED), 1),
        row("huge", (0, Failure.REFUSED), 5, 4),
    ],
)


def test_the_summary_has_both_ratios_and_counts_a_refusal_as_lost():
    assert tables.summary([TABLE], worst=True).splitlines()[2] == (
        "| Squaring | **over 4.0× faster** than SciPy | **4.0× slower** than Plain C | 8.0× slower "
        "| 3 of 3, 1 out of memory |"
    )


def test_every_input_has_a_line_whatever_became_of_it():
    assert tables.details(TABLE).splitlines()[6:] == [
        "| small | 1.00 ms (3) | 2.00 ms (3) | 0.125 ms (3) | 2.0 | **0.12** |",
        "| large | 2.00 s (3) | > 16.0 s | 1.00 s (3) | > 8.0 | **0.50** |",
        "| huge | out of memory | 5.00 s (3) | 4.00 s (3) | **lost** | **lost** |",
        "| Mean ratio |  | > 4.0 | **0.25** | > 4.0 | **0.25** |",
    ]


@pytest.mark.parametrize(
    ("value", "text"), [(0.00123, "0.0012"), (0.996, "1.0"), (9.96, "10"), (1234, "1,234")]
)
def test_figures(value, text):
    assert tables.figure(value) == text


def test_a_run_replaces_every_figure_of_the_manual_and_no_prose(tmp_path):
    (tmp_path / "docs").mkdir()
    paths = [shutil.copy(ROOT / name, tmp_path / name) for name in ("README.md", "docs/performance.md")]
    before = [path.read_text() for path in paths]
    pages.publish(tmp_path, [TABLE], "Run.", "Machine.", "Blocks.")
    for path, old in zip(paths, before, strict=True):
        new = path.read_text()
        assert "| Squaring |" in new
        assert "Counting triangles" not in new
        assert new.partition("<!--")[0] == old.partition("<!--")[0]
        assert new.rpartition("-->")[2] == old.rpartition("-->")[2]


def test_a_part_without_a_place_is_an_error():
    with pytest.raises(ValueError, match="'summary'"):
        pages.with_parts("No marks.", summary="text")


def test_the_chart_draws_a_loss_to_the_left_of_even():
    (axes,) = chart.drawn([TABLE]).axes
    assert [bar.get_x() + bar.get_width() for bar in axes.patches] == pytest.approx([4, 0.25])
    assert [label.get_text() for label in axes.texts] == ["over 4.0× faster", "4.0× slower"]
