"""Keeping pickles readable when code moves. A pickle names the module of each class and function in it."""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import FunctionType, ModuleType
from typing import Any

# The private modules that released pickles name, under the module that now has their contents.
_FORMER_MODULES = {
    "graph": "graph._measures graph._triangles",
    "io": "io._read_graph io._read_matrix io._read_sets io._saving",
    "matrix": "matrix._bicliques matrix._closure matrix._index matrix._integer_products",
    "matrix.index._queries": "matrix._queries",
    "regularity": "regularity._decompose regularity._detection regularity._enumeration regularity._parts "
    "regularity._grid_norms regularity._increments regularity._listing regularity._partition "
    "regularity._removal",
    "regularity.grid._pieces": "regularity._pieces",
    "sets": "sets._static",
    "sets.dynamic._mutable": "sets._mutable",
}
_MOVED = {f"wordram.{old}": f"wordram.{new}" for new, olds in _FORMER_MODULES.items() for old in olds.split()}


def publish(namespace: dict[str, Any]) -> None:
    """Make a public module the home of the classes and functions that it exports, so that pickles name it."""
    for name in namespace["__all__"]:
        if isinstance(namespace.get(name), type | FunctionType):
            namespace[name].__module__ = namespace["__name__"]


class _FormerModules:
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave it to the default."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(getattr, import_module(_MOVED[module.__name__]))


sys.meta_path.append(_FormerModules())
