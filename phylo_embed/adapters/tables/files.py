"""A table's file as text: its own, that within a .qza, or that of each sheet of a workbook."""

import os
import weakref
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

from ...errors import ReadError
from ..text.containers import alignment_kind
from ..text.decoding import LONGEST_TEXT, FilePath, LongText, decoded, file_name, opened

NO_COLUMNS = "found no row with two columns; separate them by commas, semicolons or tabs"
_IN_MEMORY = 1 << 21
"""A longer text waits in a temporary file, since it can be larger than all that is read from it."""


class Page:
    """The text of a file, or of one sheet of a workbook."""

    def __init__(self, file: str, chunks: Iterable[str], title: str = "") -> None:
        self.file, self.title = file, title
        self.held = LongText(
            f"{file}: longer than the limit of {LONGEST_TEXT:,} characters", _IN_MEMORY
        )
        weakref.finalize(self, self.held.close)
        for chunk in chunks:
            self.held.add(chunk)

    def __reduce__(self) -> tuple[Any, ...]:
        return Page, (self.file, list(self.held.chunks()), self.title)

    def lines(self) -> Iterator[str]:
        """Each with its line end."""
        pending: list[str] = []
        for chunk in self.held.chunks():
            *whole, last = chunk.split("\n")
            for line in whole:
                yield "".join([*pending, line, "\n"])
                pending.clear()
            pending.append(last)
        if any(pending):
            yield "".join([*pending, "\n"])


class TableFile(os.PathLike[str]):
    """A table's path. It is read once, so a pipe works, and a checkpoint knows what was read."""

    def __init__(self, path: FilePath) -> None:
        self._path = os.fspath(path)

    def __fspath__(self) -> str:
        return self._path

    @cached_property
    def pages(self) -> list[Page]:
        file = file_name(self)
        with opened(self._path, takes_workbook=True) as (stream, is_workbook):
            if not is_workbook:
                return [Page(file, _of_a_table(decoded(stream, file), file))]
            from .workbook import worksheets

            return [Page(file, lines, title) for title, lines in worksheets(stream, file)]

    @property
    def text(self) -> str:
        return "\f".join(page.held.text() for page in self.pages)


def _of_a_table(chunks: Iterator[str], file: str) -> Iterator[str]:
    head = next(chunks)
    if (kind := alignment_kind(head.lstrip())) not in (None, "PHYLIP"):
        raise ReadError(f"{file}: this is a {kind} file, not a table")
    if len(head) > 100_000 and not any(map(head.__contains__, "\t;,| :")):
        raise ReadError(f"{file}: {NO_COLUMNS}")
    yield head
    yield from chunks
