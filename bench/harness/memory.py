"""The memory that a call adds to its process, at its peak. It needs Linux and glibc."""

import ctypes
import re
from pathlib import Path


def resident_bytes() -> dict[str, int]:
    fields = re.findall(r"(\w+):\s+(\d+) kB", Path("/proc/self/status").read_text())
    return {name: 1024 * int(kibibytes) for name, kibibytes in fields}


class PeakMeter:
    """Measures from when it is made. The kernel keeps the peak, so every allocator is covered."""

    def __init__(self) -> None:
        ctypes.CDLL(None).malloc_trim(0)  # Otherwise the call could reuse freed pages unseen.
        Path("/proc/self/clear_refs").write_text("5")  # This resets the peak.
        self._before = resident_bytes()

    def added(self) -> int:
        now = resident_bytes()
        code = now["RssFile"] - self._before["RssFile"]  # pages of libraries that ran for the first time
        return max(now["VmHWM"] - self._before["VmRSS"] - code, 0)
