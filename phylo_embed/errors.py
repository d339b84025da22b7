"""The errors and warnings that the package raises on purpose."""

import difflib
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral
from typing import Any

from .patterns import regex


class PhyloEmbedError(Exception):
    """A fault in the input or the options. The command prints it and exits with status 2."""


class ReadError(PhyloEmbedError, ValueError):
    """A file or object cannot be read as a tree, a table or weights."""


class NoTreeError(ReadError):
    """A file is empty, or holds something other than trees."""


class EmptyFileError(NoTreeError):
    pass


class OptionError(PhyloEmbedError, ValueError):
    """An option or weight is invalid, or does not fit the trees."""


class TooLargeError(PhyloEmbedError, MemoryError):
    """The job is past a stated limit, or does not fit in memory."""


class SearchFault(RuntimeError):
    """A search's answer failed the check against its definition."""

    def __str__(self) -> str:
        return "the search gave taxa that do not agree; please report this fault"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. `result` is what it had found."""

    is_expected = False
    """Whether a search is under way that will take the next Ctrl-C for its end."""

    def __init__(self, result: Any) -> None:
        super().__init__("the search was interrupted; this exception's `result` is its best answer")
        self.result = result


class InputWarning(UserWarning):
    """Something in the input is probably not what its owner meant."""


class Note(InputWarning):
    """The input left a choice open, and this says which was made."""


IS_COMMAND = ContextVar("is_command", default=False)
_ARGUMENTS = {
    "unrooted": "rooted=False",
    "exact-names": "exact_names=True",
    "certainty": "certainty=True",
    "root-to-root": "root_to_root=True",
    "taxa": 'write(path, "taxa")',
    **{
        name: f"Weights({name.replace('-', '_')}=)"
        for name in ("pairs", "edge-pairs", "edge-label", "weight-column")
    },
}
_FLAG = regex(
    rf"(?<![\w'-])--({'|'.join(_ARGUMENTS)}|outgroup|min-support|support-field|min-length|name-regex"
    r"|time-limit|reader|name-table|split-families|matching|seed|permutations)\b"
)
_NOTES: ContextVar[list[str] | None] = ContextVar("notes", default=None)
_HELD: ContextVar[dict[Any, list[Warning]] | None] = ContextVar("held", default=None)


def warn(message: str) -> None:
    _give(InputWarning(message))


def note(message: str) -> None:
    _give(Note(message))


def remark(message: str) -> None:
    """A note on how the job runs, which is no part of its result."""
    _warn_caller(Note(message))


def _give(warning: Warning) -> None:
    frame: Any = sys._getframe(2)
    if (held := _HELD.get()) is not None:
        held.setdefault((frame.f_code, frame.f_lineno), []).append(warning)
        return
    text = _spelled(str(warning))
    if (notes := _NOTES.get()) is not None and text not in notes:
        notes.append(text)
    _warn_caller(type(warning)(text))


def _warn_caller(warning: Warning) -> None:
    """From the first line outside this package."""
    frame: Any = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in (
        __package__,
        "contextlib",
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def _spelled(message: str) -> str:
    """Messages name the command's flags. A Python user gets the arguments in their place."""
    if IS_COMMAND.get():
        return message
    message = message.replace("--tree-a and --tree-b choose", "read_tree's which= chooses")
    message = re.sub(
        r"^--([a-z-]+)-b\b", lambda found: f"B's member of {found[1].replace('-', '_')}=", message
    )
    return _FLAG.sub(
        lambda found: _ARGUMENTS.get(found[1]) or found[1].replace("-", "_") + "=", message
    )


@contextmanager
def recorded_notes() -> Iterator[list[str]]:
    """The notes and warnings given within this, or since a recording that is under way began."""
    notes = _NOTES.get()
    token = _NOTES.set(notes := [] if notes is None else notes)
    try:
        yield notes
    finally:
        _NOTES.reset(token)


@contextmanager
def condensed_warnings() -> Iterator[None]:
    """Of the warnings of one kind, as about each of a thousand trees, give one and a count."""
    if _HELD.get() is not None:
        yield
        return
    held: dict[Any, list[Warning]] = {}
    token = _HELD.set(held)
    try:
        yield
    finally:
        _HELD.reset(token)
        for first, *rest in held.values():
            _give(type(first)(f"{first} [and {len(rest):,} more like this]") if rest else first)


@contextmanager
def muted_warnings() -> Iterator[None]:
    """For a look at input that is not part of the job."""
    token = _HELD.set({})
    try:
        yield
    finally:
        _HELD.reset(token)


def quoted(text: str, limit: int = 60) -> str:
    """Users' text as a message shows it: short, on one line, and free of terminal controls."""
    return repr(text if len(text) <= limit else text[: limit - 3] + "...")


def some(names: Iterable[str], limit: int = 3) -> str:
    """The first few names, and a count of the rest."""
    listed = list(names)
    rest = f" and {len(listed) - limit:,} more" if len(listed) > limit else ""
    return ", ".join(map(quoted, listed[:limit])) + rest


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A clause that offers the nearest choice, or nothing if none is near."""
    nearest = difflib.get_close_matches(word, list(choices), n=1)
    return f"; did you mean {quoted(nearest[0])}?" if nearest else ""


def checked_count(value: Any, what: str, least: int) -> int:
    if not isinstance(value, Integral) or int(value) < least:
        raise OptionError(f"{what} must be a whole number from {least}, not {value!r}")
    return int(value)
