"""All that the Python code does differently on Linux, macOS and Windows. `system.h` is its twin for C."""

import errno
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

# The requests to terminate, and the status that a shell gives a program which wrote to a closed pipe.
TERMINATIONS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
CLOSED_PIPE_STATUS = 141


def allowed_cpus() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


if sys.platform == "win32":
    import ctypes
    import msvcrt

    ERASE_LINE = "\r" + " " * 79 + "\r"  # Older consoles print escape codes as text.
    _GENERIC_READ, _OPEN_EXISTING = 1 << 31, 3
    _SHARE_ALL = 7  # FILE_SHARE_READ, FILE_SHARE_WRITE and FILE_SHARE_DELETE

    def _memory_status() -> list[int]:
        """MEMORYSTATUSEX as words: its size, then memory in all and free, then the commit limit likewise."""
        status = (ctypes.c_uint64 * 8)(64)
        if not ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            raise ctypes.WinError()
        return list(status)

    def physical_bytes() -> int:
        return _memory_status()[1]

    def free_bytes() -> int:
        return _memory_status()[4]

    def process_limits() -> list[tuple[int, int]]:
        return []  # `free_bytes` is what this process may still commit.

    def around_fork(
        before: Callable[[], None], in_parent: Callable[[], None], in_child: Callable[[], None]
    ) -> None:
        pass

    def is_descriptor(path: str) -> bool:
        return os.path.abspath(path).startswith("\\\\.\\")  # a device, such as NUL, or a named pipe

    def is_closed_pipe(error: OSError) -> bool:
        return isinstance(error, BrokenPipeError) or (error.errno == errno.EINVAL and not error.filename)

    def open_replaceable(path: str | bytes, flags: int) -> int:
        """An opener for reading. Python's own would keep the file from being renamed while it is mapped."""
        # Not `_winapi.CreateFile`, which mangles a name that is not ASCII in some versions of Python.
        create = ctypes.WinDLL("kernel32").CreateFileW
        create.restype = ctypes.c_ssize_t
        handle = create(os.fsdecode(path), _GENERIC_READ, _SHARE_ALL, None, _OPEN_EXISTING, 0, None)
        if handle == -1:
            return os.open(path, flags)  # for Python's own error
        return msvcrt.open_osfhandle(handle, os.O_RDONLY | os.O_NOINHERIT)

    def replace_file(new: str, target: str) -> None:
        """An open or mapped file cannot be replaced, but it can be moved aside and deleted on closing."""
        with suppress(PermissionError):
            return os.replace(new, target)
        aside = f"{new}.old"
        try:
            os.rename(target, aside)
        except PermissionError:
            raise PermissionError(
                errno.EACCES, "Permission denied, or a program has it open", target
            ) from None
        try:
            os.rename(new, target)
        except BaseException:
            os.rename(aside, target)
            raise
        with suppress(OSError):
            os.close(os.open(aside, os.O_RDONLY | os.O_TEMPORARY))

else:
    import resource

    ERASE_LINE = "\r\x1b[K"

    def physical_bytes() -> int:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")

    def free_bytes() -> int:
        """Memory and swap. macOS makes swap as it is needed, so there all memory counts as free."""
        with suppress(OSError, KeyError, ValueError):
            kibibytes = dict(line.split()[:2] for line in Path("/proc/meminfo").read_text().splitlines())
            return 1024 * (int(kibibytes["MemAvailable:"]) + int(kibibytes["SwapFree:"]))
        return physical_bytes()

    def process_limits() -> list[tuple[int, int]]:
        """The limits of `ulimit -v` and `ulimit -d` that are set, each with the bytes in use."""
        limits = []
        for kind, field in (resource.RLIMIT_AS, 0), (resource.RLIMIT_DATA, 5):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                pages = 0
                with suppress(OSError):
                    pages = int(Path("/proc/self/statm").read_text().split()[field])
                limits.append((limit, pages * resource.getpagesize()))
        return limits

    def around_fork(
        before: Callable[[], None], in_parent: Callable[[], None], in_child: Callable[[], None]
    ) -> None:
        os.register_at_fork(before=before, after_in_parent=in_parent, after_in_child=in_child)

    def is_descriptor(path: str) -> bool:
        """Whether the path stands for a file that is open already, and so is only added to."""
        return os.path.abspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/"))

    def is_closed_pipe(error: OSError) -> bool:
        return isinstance(error, BrokenPipeError)

    def open_replaceable(path: str | bytes, flags: int) -> int:
        return os.open(path, flags)

    def replace_file(new: str, target: str) -> None:
        os.replace(new, target)
