"""Refuse a job that cannot fit in memory, before the system kills it."""

from ..errors import TooLargeError
from .quotas import memory_left

_ALWAYS_FITS = 64 << 20


def available() -> int:
    """The bytes that this process can still take."""
    import psutil

    process = psutil.Process()
    used = process.memory_info()
    room = [psutil.virtual_memory().available, *memory_left(used.rss)]
    if hasattr(psutil, "RLIMIT_AS") and (space := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        room.append(space - used.vms)
    return int(max(0, min(room)))


def fits(size: float) -> bool:
    return size <= _ALWAYS_FITS or size <= available()


def require(size: float, job: str, advice: str = "") -> None:
    """Raise TooLargeError unless `size` more bytes are free."""
    if not fits(size):
        raise TooLargeError(
            f"{job} needs about {size / 2**30:,.1f} GiB of memory, and {available() / 2**30:,.1f} "
            f"GiB is free{'; ' + advice if advice else ''}"
        )
