"""The command's start and end. This module imports little, so that Ctrl-C is obeyed at once."""

import gc
import os
import sys
from typing import Any

from .interrupt import Interruption


def __getattr__(name: str) -> Any:
    if name in ("run", "app"):
        from . import commands

        return getattr(commands, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def main() -> None:
    interruption, status = Interruption(), 1
    sys.stdin = sys.stdin or open(os.devnull)  # noqa: SIM115
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # It was closed, and the files are still wanted.
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
        getattr(sys, name).reconfigure(errors="backslashreplace")
    if not sys.stdout.isatty():  # What goes to a file is written as our own files are.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    # The libraries and trees that a run loads live until it ends, so collecting often is wasted.
    gc.set_threshold(200_000)
    try:
        from .commands import run

        status = run(sys.argv[1:])
        sys.stdout.flush()
    except BaseException as error:
        # An import that is interrupted can raise anything.
        if not (interruption.status or isinstance(error, OSError)):
            raise
        if not (interruption.status or isinstance(error, BrokenPipeError)):
            place = getattr(error, "filename", None) or "standard output"
            print(f"error: {place}: {getattr(error, 'strerror', None) or error}", file=sys.stderr)
            status = 2
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()
    sys.exit(interruption.status or status)
