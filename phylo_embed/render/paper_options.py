"""Checks on a tanglegram's options, which a command makes before its work."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

from ..adapters.tables import TableFile, read_sheet
from ..adapters.tables.known import NO_LABELS
from ..errors import OptionError, ReadError, muted_warnings, quoted, some


def check_size(size: Sequence[float]) -> None:
    if not (len(size) == 2 and all(2 <= side <= 100 for side in size)):
        raise OptionError("--size must be a width and a height, each from 2 to 100 inches")


def check_colour_by(table: Any, column: str | None) -> None:
    if table is None and column is not None:
        raise OptionError("--colour-by needs --colours")


def checked_colours(path: str, column: str | None) -> TableFile:
    """Read now, so that a fault shows before the work. Only the trees can tell its header."""
    pages = (table := TableFile(path)).pages
    with muted_warnings():
        sheet = read_sheet(table, NO_LABELS)
    if column is not None and not column.isdecimal() and not sheet.has_header:
        words = re.findall(r"\w+", column.casefold())
        top = "".join(x for page in pages for x in islice(page.lines(), sheet.rows[0].line + 20))
        if not set(words) <= set(re.findall(r"\w+", top.casefold())):
            titles = some(filter(None, sheet.rows[0].cells), 12)
            raise ReadError(f"{sheet.file}: has no column {quoted(column)}; it has {titles}")
    return table
