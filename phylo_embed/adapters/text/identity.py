"""Know a file that was read under any of its names, so that no output replaces it."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from ...errors import IS_COMMAND, OptionError
from .decoding import FilePath, file_name


class InputFile(NamedTuple):
    name: str
    """What messages call it."""
    path: str
    """Absolute, since the working directory may change."""
    stamp: tuple[int, ...] | None
    """It finds the file after a renaming."""
    folder: str | None = None
    """The folder that was given in its place."""

    @classmethod
    def at(cls, path: FilePath, folder: str | None = None) -> "InputFile":
        name, stamp = file_name(path), None
        with suppress(OSError, ValueError, AttributeError):  # A notebook's stdin is no file.
            stamp = _stamp(os.stat(sys.stdin.fileno() if path == "-" else path))
        return cls(name, "" if path == "-" else os.path.realpath(os.fsdecode(path)), stamp, folder)


def _stamp(found: os.stat_result) -> tuple[int, ...]:
    """With the size and time, because a new file may get the inode of one that was deleted."""
    return found.st_dev, found.st_ino, found.st_size, found.st_mtime_ns


_WRITTEN: set[tuple[int, ...]] = set()


def mark_as_written(path: FilePath) -> None:
    """A program may write a file, read it back and write it again. That loses no one's data."""
    with suppress(OSError):
        _WRITTEN.add(_stamp(os.stat(path)))


def is_same_file(one: FilePath, two: FilePath) -> bool:
    with suppress(OSError):
        return os.path.samefile(one, two)
    return False


def check_not_input(output: FilePath, inputs: Iterable[InputFile]) -> None:
    """`inputs` are looked at only if there is a file to replace."""
    name = file_name(output)
    if not os.path.isfile(output):
        return
    stamp = _stamp(os.stat(output))
    for file in inputs:
        is_own = file.folder is None and stamp in _WRITTEN and not IS_COMMAND.get()
        if not is_own and (file.stamp == stamp or is_same_file(file.path, output)):
            other = f", {file.name}" * (file.name != name)
            advice = "; choose another name"
            if file.folder:
                advice = (
                    f", as a tree file of the folder {file.folder}; write outside that folder, "
                    "and if this is an earlier output, move it out so that it is not read"
                )
            raise OptionError(f"{name}: is also an input{other}{advice}")
