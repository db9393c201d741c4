"""The command's progress bar. It is not tqdm's, since an install with only NumPy must have one too."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from wordram._runtime import Progress

_WIDTH = 30


@contextmanager
def bar(title: str, wanted: bool | None, output: str | None = None) -> Iterator[Progress]:
    """Give a `progress=` that draws on standard error, unless rows go to the terminal meanwhile."""
    if wanted is None:
        wanted = sys.stderr.isatty() and not (output == "-" and sys.stdout.isatty())
    if not wanted:
        yield None
        return
    shown = ""

    def draw(done: int, total: int) -> None:
        nonlocal shown
        line = f"{title:<9}[{'#' * (_WIDTH * done // total):<{_WIDTH}}] {100 * done // total:3}%"
        if line != shown:
            print(f"\r{(shown := line)}", end="", file=sys.stderr, flush=True)

    draw(0, 1)
    try:
        yield draw
    finally:
        print(f"\r{' ' * len(shown)}\r", end="", file=sys.stderr, flush=True)
