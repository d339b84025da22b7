"""Make files appear whole or not at all."""

import os
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from ...adapters.text.decoding import FilePath, file_name
from ...adapters.text.identity import is_same_file, mark_as_written
from ...errors import OptionError


def checked_suffix(path: FilePath, allowed: Collection[str]) -> str:
    target = Path(path)
    if target.suffix.lower() not in allowed:
        name = "-" if path == "-" else file_name(path)
        raise OptionError(f"{name}: the name must end in one of {', '.join(allowed)}")
    if not os.path.isdir(target.parent):
        raise OptionError(f"{file_name(path)}: there is no folder {file_name(target.parent)}")
    if os.path.isdir(target):
        raise OptionError(f"{file_name(path)}: is a folder")
    with _named_failure(path):
        if cause := obstacle(path):
            raise OSError(cause)
        _new_draft(path).unlink()
    return target.suffix.lower()


def obstacle(path: FilePath) -> str | None:
    """Why what is there must not be replaced."""
    if not os.path.exists(path):
        return None
    if not os.path.isfile(path):
        return "it is not a regular file"
    return None if os.stat(path).st_mode & 0o222 and os.access(path, os.W_OK) else "it is read-only"


def are_one_output(one: FilePath, two: FilePath) -> bool:
    """Whether two names would give one file, though it may not exist yet."""
    a, b = (Path(os.path.realpath(path)) for path in (one, two))
    if a == b or is_same_file(a, b):
        return True
    if is_same_file(a.parent, b.parent):
        # Only the file system knows whether it tells letter cases or forms of an accent apart.
        start = f".{os.urandom(8).hex()}"
        with suppress(OSError):
            (probe := a.with_name(start + a.name)).touch(exist_ok=False)
            try:
                return b.with_name(start + b.name).exists()
            finally:
                probe.unlink()
    return False


def free_name(path: FilePath) -> Path:
    """Beside a file that cannot be replaced."""
    target = Path(path)
    names = (target.with_stem(f"{target.stem}.new{i if i > 1 else ''}") for i in count(1))
    return next(name for name in names if not os.path.lexists(name))


def kept_elsewhere(path: FilePath, cause: object, other: Path) -> OptionError:
    return OptionError(
        f"{file_name(path)}: cannot be replaced: {cause}; the result is in {file_name(other)}"
    )


def _new_draft(path: FilePath) -> Path:
    draft = Path(os.path.realpath(path)).with_name(
        f".{os.urandom(16).hex()}{Path(path).suffix.lower()}"
    )
    draft.touch(exist_ok=False)
    return draft


@contextmanager
def drafting(path: FilePath) -> Iterator[Path]:
    """A file to write, which takes the place of `path` once it is whole."""
    with _named_failure(path):
        draft = _new_draft(path)
        try:
            yield draft
            _put_in_place(draft, path)
        finally:
            draft.unlink(missing_ok=True)


def _put_in_place(draft: Path, path: FilePath) -> None:
    try:
        if os.path.exists(path):
            draft.chmod(os.stat(path).st_mode & 0o777)
        draft.replace(os.path.realpath(path))
        mark_as_written(path)
    except OSError as error:
        # A copy, since a folder that refuses one renaming may refuse the next.
        other = free_name(path)
        with draft.open("rb") as whole, other.open("xb") as copy:
            shutil.copyfileobj(whole, copy)
        raise kept_elsewhere(path, error.strerror or error, other) from None


@contextmanager
def _named_failure(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or error
        raise OptionError(f"{file_name(path)}: cannot be written: {cause}") from None
