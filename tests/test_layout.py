"""The rules of docs/architecture.md: who may import what, and what a kernel file must have."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

SOURCE = Path(__file__).parents[1] / "src" / "wordram"
FILES = sorted(path for path in SOURCE.rglob("*") if path.suffix in {".py", ".pyx", ".pxd", ".pyi"})
LAYERS = [
    *("_native", "_runtime", "_data", "matrix", "sets", "graph", "regularity", "reductions"),
    *("io", "grammar", "dask", "networkx", "cli"),
]
IMPORT = re.compile(r"^\s*(?:from ([\w.]+) c?import (\([^)]*\)|.*)|c?import ([\w.]+))", re.MULTILINE)


def package_of(path):
    return path.relative_to(SOURCE).parts[:-1]


def imported_by(text):
    """Each thing taken from wordram, as the parts of its full name. A relative import has an empty part."""
    for module, names, plain in IMPORT.findall(text):
        top, *parts = (module or plain).split(".")
        if top in {"wordram", ""}:
            for name in re.findall(r"(\w+)(?: as \w+)?", re.sub("#.*", "", names)) or [None]:
                yield (*parts, name) if name else tuple(parts)


def is_allowed(package, parts):
    if "" in parts[:-1] or not parts:  # Such an import would hide which package it is of.
        return False
    if package and parts[0] in LAYERS[LAYERS.index(package[0]) + 1 :]:
        return False
    if package and parts[0] not in [*LAYERS, "_info", "_pickles", "_version"]:  # It comes through the top.
        return False
    private = (place for place, part in enumerate(parts) if re.match("_[^_]", part))
    return all(package[:place] == parts[:place] for place in private)


@pytest.mark.parametrize(
    ("package", "statement", "allowed"),
    [
        ("graph.triangles", "from wordram.graph._parts import Parts", True),
        ("graph.triangles", "from wordram.sets.store cimport SetStore", True),
        ("graph.measures", "from wordram.graph.triangles._plan import Plan", False),
        ("graph", "from wordram.graph.triangles import (\n    Plan,\n    _plan,\n)", False),
        ("io.binary", "    import wordram.sets._lists", False),
        ("sets.static", "from wordram.graph import Graph", False),
        ("sets.static", "from wordram import Graph", False),
        ("sets.static", "from .._lists import Split", False),
    ],
)
def test_the_rule_for_imports(package, statement, allowed):
    assert all(is_allowed(tuple(package.split(".")), parts) for parts in imported_by(statement)) == allowed


def test_a_package_imports_only_what_the_layers_under_it_export():
    imports = [(path, parts) for path in FILES for parts in imported_by(path.read_text())]
    assert len(imports) > 1000
    assert [(path, parts) for path, parts in imports if not is_allowed(package_of(path), parts)] == []


def test_sibling_packages_do_not_import_each_other_in_a_cycle():
    needs = {package_of(path): set() for path in FILES if len(package_of(path)) == 2}
    for path in FILES:
        if (own := package_of(path)[:2]) in needs:
            needs[own] |= {parts[:2] for parts in imported_by(path.read_text())} & needs.keys() - {own}
    order = list(TopologicalSorter(needs).static_order())
    assert order.index(("sets", "packed")) < order.index(("sets", "dynamic"))


def test_every_package_has_a_layer_an_overview_and_few_modules():
    assert {path.parent.name for path in SOURCE.glob("*/__init__.py")} == set(LAYERS)
    for folder, modules in Counter(path.parent for path in {path.with_suffix("") for path in FILES}).items():
        assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text())), folder
        assert modules <= 20, folder


def test_every_kernel_file_opens_with_its_requirements():
    declarations = {path.with_suffix(".pxd") for path in FILES if path.suffix == ".pyx"}
    for path in {path for path in FILES if path.suffix in {".pyx", ".pxd"}} - declarations:
        opening = re.match(r'"""[\s\S]*?"""|(#.*\n)*', path.read_text())[0]
        assert "Requires " in opening, path


@pytest.mark.parametrize("source", sorted(SOURCE.rglob("*.pyx")), ids=lambda path: path.name)
def test_stub_names_the_compiled_functions(source):
    nodes = ast.walk(ast.parse(source.with_suffix(".pyi").read_text()))
    stubbed = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    compiled = set(re.findall(r"^\s*(?:def|cpdef \w+) (\w+)\(", source.read_text(), re.MULTILINE))
    assert stubbed - {"__init__"} <= compiled
    assert {name for name in compiled if not name.startswith("_")} <= stubbed
