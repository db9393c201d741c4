from typing import Any

from wordram._native import LEVEL
from wordram._runtime import default_threads
from wordram._version import __version__


def info() -> dict[str, Any]:
    """Describe this installation.

    Returns
    -------
    dict
        ``version``; ``isa``, the instruction level in use; and ``threads``, the default thread count.

    Examples
    --------
    >>> sorted(wr.info())
    ['isa', 'threads', 'version']
    """
    return {"version": __version__, "isa": LEVEL, "threads": default_threads()}
