import doctest
import inspect
import re
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import wordram as wr

from bench import demo

ROOT = Path(__file__).parents[1]
PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))]
MODULES = ["dask", "plot", "reductions", "regularity"]
PUBLIC = [name for name in wr.__all__ if name not in ["__version__", *MODULES]]
PUBLIC += [f"{module}.{name}" for module in MODULES for name in getattr(wr, module).__all__]


def test_import_needs_only_numpy(run_python):
    process = run_python("""
        import sys
        before = set(sys.modules)
        import wordram
        assert "wordram.regularity" not in sys.modules and "regularity" in dir(wordram)
        assert wordram.plot and wordram.reductions and not hasattr(wordram, "plots")
        new = {name.partition(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names
        print(*sorted(name for name in new if "cython" not in name and not name.startswith("_sysconfig")))
    """)
    assert process.stdout.split() == ["numpy", "wordram"]


@pytest.mark.parametrize("name", PUBLIC)
def test_docstring_examples(name):
    item = attrgetter(name)(wr)
    members = [member for key, member in inspect.getmembers(item) if not key.startswith("_")]
    text = "\n\n".join(inspect.getdoc(each) or "" for each in [item, *members])
    examples = doctest.DocTestParser().get_doctest(text, {"wr": wr, "np": np}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted
    assert not failed


@pytest.mark.parametrize("page", PAGES)
def test_manual_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)]+)\)", (ROOT / page).read_text()):
        name, _, anchor = link.partition("#")
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists(), link
        if anchor:
            titles = re.findall(r"^#+ (.+)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles], (
                link
            )


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.+?\]\((.+?)\)", (ROOT / "README.md").read_text(), re.MULTILINE)
    assert sorted(listed) == [page for page in PAGES if page not in {"README.md", "docs/index.md"}]


@pytest.mark.parametrize("page", [page for page in PAGES if "```pycon" in (ROOT / page).read_text()])
def test_manual_examples(page):
    text = "\n".join(re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    failed, attempted = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, page, None, 0)
    )
    assert attempted
    assert not failed


@pytest.mark.parametrize("page", ["architecture", "kernels", "papers"])
def test_files_that_the_manual_names_exist(page):
    names = re.findall(r"`([\w/]+\.(?:py|pyx|pxd|h))`", (ROOT / "docs" / f"{page}.md").read_text())
    files = [str(path) for folder in ("src", "tests") for path in (ROOT / folder).rglob("*")] + ["/setup.py"]
    assert len(names) > 10
    missing = {name for name in names if not any(file.endswith(f"/{name}") for file in files)}
    assert missing <= {"_name_kernel.pyx", "_name.py"}


@pytest.fixture
def edge_file(tmp_path):
    (tmp_path / "edges.csv").write_text("source,target\na,b\nb,c\nc,a\nc,d\nd,d\n")
    return str(tmp_path / "edges.csv")


def test_the_demo_measures_a_file(edge_file, capsys):
    demo.network_jobs(edge_file)
    assert re.search(r"ms +1 triangles\n.*ms +0.5833 on average", capsys.readouterr().out)


def test_the_demo_says_when_a_graph_is_too_large_to_check(edge_file, capsys, monkeypatch):
    monkeypatch.setattr(demo, "MOST_PLAIN_EDGES", 3)
    demo.network_jobs(edge_file)
    assert re.search(r"not run +1 triangles\n.*\n.*not compared", capsys.readouterr().out)


def test_the_demo_stops_at_a_wrong_answer(edge_file, monkeypatch):
    monkeypatch.setattr(wr, "count_triangles", lambda edges: 2)
    with pytest.raises(SystemExit, match="answers differ"):
        demo.network_jobs(edge_file)
