"""What kernels are written in: instruction levels, the SIMD vocabulary, primitives, and array types.

A kernel that uses `simd.pxd` is built once for each instruction level, into a folder of this package that
mirrors the source tree. A finder looks for it in the chosen level's folder, so no other code needs to know
which level runs.
"""

import os
import sys
from importlib.machinery import ModuleSpec, PathFinder

from wordram._native.arrays import F64, I32, I64, PADDING, U8, U32, U64, padded
from wordram._native.cpu import supported_levels

_LEVELS = ("portable", "avx2", "avx512")
_HERE = os.path.dirname(__file__)


def choose_level(requested: str, available: list[str]) -> str:
    """Return the requested level, or the best available one if the request is empty."""
    if not requested:
        return available[-1]
    if requested not in _LEVELS:
        raise ImportError(f"WORDRAM_ISA={requested!r} is not an instruction level; use {', '.join(_LEVELS)}")
    if requested not in available:
        raise ImportError(
            f"WORDRAM_ISA={requested!r}, but this CPU, operating system or build lacks {requested}; "
            f"available: {', '.join(available)}"
        )
    return requested


AVAILABLE_LEVELS = [level for level in supported_levels() if os.path.isdir(os.path.join(_HERE, level))]
LEVEL = choose_level(os.environ.get("WORDRAM_ISA", "").strip().lower(), AVAILABLE_LEVELS)


class _LevelFinder:
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        top, *inner = name.split(".")
        folder = os.path.join(_HERE, LEVEL, *inner[:-1])
        return PathFinder.find_spec(name, [folder]) if top == "wordram" else None


sys.meta_path.append(_LevelFinder())
