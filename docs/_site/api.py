"""The Sphinx extension behind the API reference: an `api` directive, short signatures, and a check."""

import ast
import inspect
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Literal, get_args, get_origin

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

import wordram


def members(cls: type) -> list[str]:
    """The public members that wordram gives a class. Its docstring lists the fields, which are None here."""
    found = []
    for name in dir(cls):
        owner = next(base for base in cls.__mro__ if name in vars(base))
        if vars(owner)[name] is not None and name[0] != "_" and owner.__module__.startswith("wordram"):
            found.append(name)
    return found


def public_names(module: Any) -> Iterator[str]:
    yield module.__name__
    for name in module.__all__:
        item, path = getattr(module, name), f"{module.__name__}.{name}"
        yield path
        if inspect.ismodule(item):
            yield from public_names(item)
        elif inspect.isclass(item):
            yield from (f"{path}.{member}" for member in members(item))


def check_completeness(app: Sphinx, env: BuildEnvironment) -> None:
    public = {*public_names(wordram), *public_names(wordram.dask)}  # `__all__` leaves out `dask`.
    shown = {name for name, entry in env.domains["py"].objects.items() if entry.objtype != "type"}
    for name in sorted(public - shown):
        logging.getLogger(__name__).warning(f"{name} is public, but no page of docs/reference has it")
    for name in sorted(shown - public):
        logging.getLogger(__name__).warning(f"{name} is in the reference, but is not public")


def summary_table(names: list[str]) -> str:
    return ".. autosummary::\n   :signatures: none\n\n" + "".join(f"   ~{name}\n" for name in names) + "\n"


class Api(SphinxDirective):
    """Document the names in its body, which belong to the current module, after a table that sums them up."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        names = " ".join(self.content).split()
        text = summary_table(names) if len(names) > 1 else ""
        for name in names:
            item = resolve_name(f"{self.env.ref_context['py:module']}:{name}")
            if not inspect.isclass(item):
                text += f".. autofunction:: {name}\n\n"
                continue
            text += f".. auto{'exception' if issubclass(item, Exception) else 'class'}:: {name}\n"
            if own := members(item):
                text += f"   :members: {', '.join(own)}\n   :undoc-members:\n\n"
            if len(own) > 5:
                text += textwrap.indent(summary_table([f"{name}.{member}" for member in own]), "   ")
            text += "\n"
        return self.parse_text_to_nodes(text)


def definition(function: Any) -> ast.FunctionDef | None:
    """A function's source, or for a compiled one its stub. A constructor that Python wrote has neither."""
    function = inspect.unwrap(getattr(function, "__func__", function))
    if not hasattr(function, "__code__") or function.__code__.co_filename.startswith("<"):
        return None
    if inspect.isfunction(function):
        return ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    compiled = Path(sys.modules[function.__module__].__file__)
    node = ast.parse(compiled.with_name(f"{compiled.name.partition('.')[0]}.pyi").read_text())
    for name in function.__qualname__.split("."):
        node = [child for child in node.body if getattr(child, "name", None) == name][-1]
    return node


class Spelled(ast.NodeTransformer):
    """Writes an annotation as the source does, but with the choices of a `Literal` in place of its alias."""

    def __init__(self, function: Any) -> None:
        self.namespace = getattr(inspect.unwrap(function), "__globals__", {})

    def __call__(self, annotation: ast.expr) -> str:
        if isinstance(annotation, ast.Constant) and isinstance(annotation.value, str):
            annotation = ast.parse(annotation.value, mode="eval").body
        return ast.unparse(self.visit(annotation))

    def visit_Name(self, node: ast.Name) -> ast.expr:
        value = self.namespace.get(node.id)
        return ast.Name(f"Literal{list(get_args(value))}") if get_origin(value) is Literal else node


class Verbatim(str):
    def __repr__(self) -> str:
        return str(self)


def short_signature(app: Sphinx, kind: str, name: str, item: Any, *_: Any) -> tuple[str, str] | None:
    """Autodoc would expand each alias into a union of private classes, many lines long."""
    function = item.__init__ if kind == "class" else item
    if kind not in {"class", "function", "method"} or not (node := definition(function)):
        return None
    spelled = Spelled(function)
    arguments = [each for each in ast.walk(node.args) if isinstance(each, ast.arg) and each.annotation]
    annotations = {each.arg: Verbatim(spelled(each.annotation)) for each in arguments}
    parameters = [
        parameter.replace(annotation=annotations.get(key, parameter.empty))
        for key, parameter in inspect.signature(item).parameters.items()
        if key != "self"
    ]
    returns = spelled(node.returns) if node.returns and kind != "class" else ""
    return str(inspect.Signature(parameters)), returns


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("api", Api)
    app.connect("autodoc-process-signature", short_signature)
    app.connect("env-check-consistency", check_completeness)
    return {"parallel_read_safe": True}
