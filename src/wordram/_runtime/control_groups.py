"""The limits that Linux control groups (cgroups) set, as Docker, Kubernetes, Slurm and systemd use them.

The limit of every group above the process's own applies too. Both versions of the interface are read, since a
system may mix them. Where there are none, as on other systems, there are no limits.
"""

import os
import re
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")
_UNLIMITED = 1 << 62  # Version 1 writes "no limit" as a number near 2**63.
# For versions 2 and 1: the limit, the usage, and the parts of the usage that the kernel drops when it must.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ("active_file", "inactive_file", "slab_reclaimable")),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")),
)


def memory_limits() -> list[tuple[int, int]]:
    """Each limit in bytes, with the bytes in use under it. Cached files do not count as in use."""
    limits = []
    for folder in _folders("memory"):
        for limit_file, usage_file, droppable in _MEMORY_FILES:
            if not (found := _numbers(folder / limit_file)):
                continue
            statistics = dict(re.findall(r"(\w+) (\d+)", _text(folder / "memory.stat")))
            # Version 1 also tells of a limit above the part of the tree that a container can see.
            limit = min(found[0], int(statistics.get("hierarchical_memory_limit", _UNLIMITED)))
            if limit < _UNLIMITED:
                cached = sum(int(statistics.get(name, 0)) for name in droppable)
                limits.append((limit, max(sum(_numbers(folder / usage_file)) - cached, 0)))
    return limits


@cache
def cpu_quota() -> int | None:
    """How many CPUs' time the process may take, rounded up. It is read once, since every call asks."""
    quotas = []
    for folder in _folders("cpu"):
        microseconds = _numbers(folder / "cpu.max") or [
            *_numbers(folder / "cpu.cfs_quota_us"),
            *_numbers(folder / "cpu.cfs_period_us"),
        ]
        if len(microseconds) == 2 and min(microseconds) > 0:
            quotas.append(-(-microseconds[0] // microseconds[1]))
    return min(quotas, default=None)


def _folders(controller: str) -> list[Path]:
    """The folders of the process's group and of those above it, as far as they are mounted."""
    # A line is "number:controllers:path", and version 2 names no controllers.
    lines = re.findall(r"^\d+:([^:\n]*):(/.*)$", _text(_PROCESS / "cgroup"), re.MULTILINE)
    groups = {name: PurePosixPath(path) for names, path in lines for name in names.split(",")}
    group = groups.get(controller, groups.get(""))
    if group is None:
        return []
    folders = []
    for root, mount_point, options in _mounts("cgroup" if controller in groups else "cgroup2"):
        if controller in options or controller not in groups:
            # A container may see its own group as the mount's top, under a path that only the host knows.
            is_inside = group.is_relative_to(root) and ".." not in group.parts
            inner = group.relative_to(root) if is_inside else PurePosixPath()
            folders += [Path(mount_point, part) for part in (inner, *inner.parents)]
    return folders


def _mounts(file_system: str) -> list[tuple[str, str, list[str]]]:
    """Of each mount: the group at its top, where it is mounted, and its options."""
    pattern = rf"^\S+ \S+ \S+ (\S+) (\S+) .* - {file_system} \S+ (\S+)$"
    mounts = re.findall(pattern, _text(_PROCESS / "mountinfo"), re.MULTILINE)
    return [(_unescaped(root), _unescaped(point), options.split(",")) for root, point, options in mounts]


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), path)


def _numbers(path: Path) -> list[int]:
    """A file's numbers, or none if it is missing or says "max"."""
    with suppress(ValueError):
        return [int(word) for word in _text(path).split()]
    return []


def _text(path: Path) -> str:
    with suppress(OSError):
        return os.fsdecode(path.read_bytes())
    return ""
