"""What this process may use: its cores, and the limits of its control groups."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_GROUPS, _MOUNT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def _folders(controller: str) -> Iterator[Path]:
    """Of this process's group and of each above it. Version 2 has the controller ''."""
    own = "/"
    with suppress(OSError, ValueError):
        for _, controllers, path in (x.split(":", 2) for x in _GROUPS.read_text().splitlines()):
            own = path if controller in controllers.split(",") else own
    group = Path(own.lstrip("/"))
    return (_MOUNT / controller / each for each in (group, *group.parents))


def _words(*files: Path) -> list[str]:
    try:
        return [word for file in files for word in file.read_text().split()]
    except OSError:
        return []


@cache
def _quota() -> float:
    pairs = [_words(x / "cpu.max") for x in _folders("")]
    pairs += [_words(x / "cpu.cfs_quota_us", x / "cpu.cfs_period_us") for x in _folders("cpu")]
    return min((int(x[0]) / int(x[1]) for x in pairs if x and x[0].isdecimal()), default=math.inf)


def cores() -> int:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.ceil(min(count or 1, _quota())))


def memory_left(own: int) -> Iterator[int]:
    """Under each limit, for a process that uses `own` bytes. Cached files give way, and so count
    as free."""
    for controller, limit, usage, prefix in (
        ("", "memory.max", "memory.current", ""),
        ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
    ):
        for folder in _folders(controller):
            if (most := "".join(_words(folder / limit))).isdecimal():
                words = _words(folder / "memory.stat")
                stat = dict(zip(words[::2], words[1::2], strict=False))
                cached = sum(int(stat.get(f"{prefix}{x}_file", 0)) for x in ("active", "inactive"))
                yield int(most) - max(own, int("".join(_words(folder / usage)) or 0) - cached)
