"""The `progress=` option."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Progress: TypeAlias = bool | Callable[[int, int], object] | None


def checked_progress(progress: Progress) -> Progress:
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise TypeError(f"progress must be True, False or a callable (done, total), not {progress!r}")
    return progress


@contextmanager
def reporting(progress: Progress, total: int) -> Iterator[Callable[[int], None]]:
    """Give a function to call with the number done. Reports only rise, and end at the total on success."""
    total = max(total, 1)
    shown = 0
    with _callback(progress, total) as callback:

        def show(done: int) -> None:
            nonlocal shown
            if done > shown:
                shown = done
                callback(done, total)

        yield show
        show(total)


@contextmanager
def _callback(progress: Progress, total: int) -> Iterator[Callable[[int, int], object]]:
    if progress is not True:
        yield progress if callable(progress) else lambda done, total: None
        return
    try:
        from tqdm import tqdm
    except ImportError as error:
        raise ImportError("progress=True needs tqdm: install it, or pass a callable (done, total)") from error
    with tqdm(total=total, unit="task") as bar:
        yield lambda done, _: bar.update(done - bar.n)
