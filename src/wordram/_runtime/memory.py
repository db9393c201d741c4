"""Refusing a result before it is allocated: with overcommit, running out later would kill the process."""

from wordram._runtime import control_groups, system

_ALWAYS_FITS = 64 << 20  # not worth asking the system


def available_bytes() -> int:
    """The least of free memory and swap, and of what is left under each limit on the process or its group."""
    return max(min([system.free_bytes(), *(limit - used for limit, used in _limits())]), 0)


def total_bytes() -> int:
    """Physical memory, within the same limits. It is the same from one call to the next."""
    return min([system.physical_bytes(), *(limit for limit, _ in _limits())])


def _limits() -> list[tuple[int, int]]:
    return control_groups.memory_limits() + system.process_limits()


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
