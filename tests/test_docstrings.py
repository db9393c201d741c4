"""The docstrings and annotations of the public API, from which the reference is generated."""

import ast
import inspect
import re
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal, get_args, get_origin, get_type_hints

import pytest

import wordram as wr

MODULES = ["dask", "plot", "reductions", "regularity"]
EXPORTS = [name for name in wr.__all__ if name not in ["__version__", *MODULES]]
EXPORTS += [f"{module}.{name}" for module in MODULES for name in getattr(wr, module).__all__]
PREFIXES = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
CHOICES = {"method", "measure", "format"}


def own_members(kind):
    """The public members that a class has from wordram, and not from tuple or Exception."""
    bases = [base for base in reversed(kind.__mro__) if base.__module__.partition(".")[0] == "wordram"]
    return {key: member for base in bases for key, member in vars(base).items() if not key.startswith("_")}


def public_api():
    """The functions, classes and methods, and then the properties, each by name."""
    callables, properties = {name: attrgetter(name)(wr) for name in EXPORTS}, {}
    for name, item in list(callables.items()):
        for key, member in own_members(item).items() if inspect.isclass(item) else ():
            if isinstance(member, property | cached_property):
                properties[f"{name}.{key}"] = member
            elif callable(getattr(item, key)):
                callables[f"{name}.{key}"] = getattr(item, key)
    return callables, properties


CALLABLES, PROPERTIES = public_api()


def section(item, title):
    """The entries of a NumPy-style section, each as its first line and its description."""
    text = inspect.getdoc(item) or ""
    parts = re.split(r"^([A-Z][\w ]+)\n-{3,}$", text, flags=re.MULTILINE)
    body = dict(zip(parts[1::2], parts[2::2], strict=True)).get(title, "")
    return [
        (head, rest.strip()) for head, rest in re.findall(r"^(\S.*)((?:\n(?: .*|$))*)", body, re.MULTILINE)
    ]


def documented(item):
    """The type and the description of each parameter that the docstring names."""
    entries = [(*head.partition(" : ")[::2], rest) for head, rest in section(item, "Parameters")]
    return {name: (kind, rest) for names, kind, rest in entries for name in names.split(", ")}


def function_of(item):
    """What a call runs. None for a record of results or a warning, whose constructor is generated."""
    if not inspect.isclass(item):
        return inspect.unwrap(item)
    is_written = inspect.isfunction(item.__init__) and item.__init__.__code__.co_filename.endswith(".py")
    return item.__init__ if is_written and item.__init__.__module__.startswith("wordram") else None


def parameters(item):
    """The annotation of each parameter, under the name that a docstring gives it."""
    if (function := function_of(item)) is None:
        return {}
    hints = get_type_hints(function)
    return {
        PREFIXES.get(each.kind, "") + name: hints.get(name, Any)
        for name, each in inspect.signature(function).parameters.items()
        if name != "self"
    }


def literal_strings(hint):
    if get_origin(hint) is Literal:
        return {value for value in get_args(hint) if isinstance(value, str)}
    return set().union(*map(literal_strings, get_args(hint)))


def unnamed(choices, entry):
    return {choice for choice in choices if f'"{repr(choice)[1:-1]}"' not in " ".join(entry)}


def test_the_whole_api_is_found():
    assert {"count_triangles", "dask.matmul", "Graph", "DiGraph.from_arrays", "SetFamily.nearest"} < {
        *CALLABLES
    }
    assert {"Graph.vertices", "BitMatrix.shape"} < {*PROPERTIES}


@pytest.mark.parametrize("name", [*CALLABLES, *PROPERTIES])
def test_a_docstring_opens_with_one_line(name):
    summary = (inspect.getdoc((CALLABLES | PROPERTIES)[name]) or "").partition("\n\n")[0]
    assert summary.endswith(".")
    assert "\n" not in summary
    if name in PROPERTIES:  # Napoleon would take what stands before a colon for the property's type.
        assert ":" not in re.sub(r"`+[^`]*`+", "", summary)


@pytest.mark.parametrize("name", CALLABLES)
def test_exactly_the_parameters_are_documented(name):
    entries = documented(CALLABLES[name])
    if function_of(CALLABLES[name]):
        assert sorted(entries) == sorted(parameters(CALLABLES[name]))
    for parameter, (kind, description) in entries.items():
        assert description, parameter
        assert kind or parameter.startswith("*"), parameter


@pytest.mark.parametrize("name", [name for name, item in CALLABLES.items() if not inspect.isclass(item)])
def test_a_result_is_documented(name):
    item = CALLABLES[name]
    has_result = get_type_hints(item)["return"] is not type(None)
    assert bool(section(item, "Returns") or section(item, "Yields")) == has_result


@pytest.mark.parametrize("name", CALLABLES)
def test_every_choice_is_named(name):
    entries = documented(CALLABLES[name])
    for parameter, hint in parameters(CALLABLES[name]).items():
        choices = literal_strings(hint)
        assert choices or parameter not in CHOICES, f"{parameter} needs a Literal annotation"
        assert not unnamed(choices, entries.get(parameter, ())), parameter


@pytest.mark.parametrize(
    ("name", "arguments", "parameter"),
    [
        ("count_triangles", [[]], "method"),
        ("link_scores", [[], []], "measure"),
        ("matmul", [[[1]], [[1]]], "method"),
        ("read_graph", ["edges.txt"], "separator"),
        ("read_sets", ["sets.txt"], "separator"),
    ],
)
def test_choices_that_a_table_holds_agree_with_the_docstring_and_the_annotation(name, arguments, parameter):
    item = CALLABLES[name]
    with pytest.raises(ValueError, match="the known ones are") as caught:
        item(*arguments, **{parameter: "?"})
    known = set(ast.literal_eval(str(caught.value).partition("the known ones are ")[2]))
    assert not unnamed(known, documented(item)[parameter])
    assert literal_strings(parameters(item)[parameter]) in (known, set())


@pytest.mark.parametrize("name", [name for name, item in CALLABLES.items() if parameters(item)])
def test_the_first_argument_has_a_real_type(name):
    assert next(iter(parameters(CALLABLES[name]).values())) is not Any


def test_the_annotations_of_every_class_can_be_evaluated():
    hints = {name: get_type_hints(item) for name, item in CALLABLES.items() if inspect.isclass(item)}
    assert {"BitMatrix", "Relation", "Graph"} <= set(hints)
