"""Compiled loops over 64-bit words.

Vector kernels are built once per instruction level, each level in its own folder. Importing this package
puts one of those folders on its search path, so no other code needs to know which level runs.
"""

import os

from wordram._kernels.cpu import supported_levels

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
__path__.append(os.path.join(_HERE, LEVEL))
