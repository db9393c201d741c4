"""Refusing a result before it is allocated: with overcommit, running out later would kill the process."""

import os
import resource
from contextlib import suppress
from pathlib import Path

_ALWAYS_FITS = 64 << 20  # not worth asking the system
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_bytes() -> int:
    """The least of free memory and swap, the container's limit and the address-space limit."""
    with suppress(OSError, KeyError, ValueError):
        kibibytes = dict(line.split()[:2] for line in Path("/proc/meminfo").read_text().splitlines())
        return _limited(1024 * (int(kibibytes["MemAvailable:"]) + int(kibibytes["SwapFree:"])))
    return total_bytes()


def total_bytes() -> int:
    """Physical memory, within the same limits. It is the same from one call to the next."""
    return _limited(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))


def _limited(nbytes: int) -> int:
    limits = [nbytes]
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        limits.append(address_space)
    return min(limits)


def require_memory(nbytes: int, what: str, alternative: str = "", *, held: int = 0) -> None:
    """Of these bytes, some may be `held` already."""
    if nbytes > _ALWAYS_FITS and nbytes > (available := available_bytes() + held):
        advice = f"; {alternative}" if alternative else ""
        raise MemoryError(
            f"{what} would take {nbytes / 1e9:,.2f} GB, and {available / 1e9:,.2f} GB is available{advice}"
        )


def require_batch(held: int, added: int) -> None:
    """For a batch of a stream as it grows. Its pieces are still to be joined, and perhaps labelled."""
    if held // _ALWAYS_FITS > (held - added) // _ALWAYS_FITS:
        require_memory(4 * (held + _ALWAYS_FITS), "a batch", "pass a smaller batch_size", held=held)


def affordable(nbytes: int) -> int:
    """As much of an optional allowance as leaves half of the available memory."""
    return nbytes if nbytes <= _ALWAYS_FITS else min(nbytes, available_bytes() // 2)
