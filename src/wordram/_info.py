from typing import Any

from wordram._native import LEVEL
from wordram._runtime import default_threads
from wordram._version import __version__


def info() -> dict[str, Any]:
    """Describe this installation of wordram.

    Returns
    -------
    dict
        "version" is the version of the package. "isa" is the level of CPU instructions that the kernels use,
        such as "avx2". "threads" is the default number of threads.

    Examples
    --------
    >>> sorted(wr.info())
    ['isa', 'threads', 'version']
    """
    return {"version": __version__, "isa": LEVEL, "threads": default_threads()}
