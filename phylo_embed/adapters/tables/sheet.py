"""A table's cells, before anything is known of what they mean."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ...errors import ReadError
from ...tree import Floats

MISSING = frozenset(["", "NA", "N/A", "#N/A", "n/a", "<NA>", "NaN", "nan", "None", "NULL"])
LEAD, WIDE = 8, 32
"""Of a table with WIDE columns, which may be a matrix, only LEAD need to become strings."""


class Row(NamedTuple):
    line: int
    """0 if it has none."""
    cells: list[str]
    """Stripped, and without the empty ones at the end."""
    width: int
    """The number of cells with those; of a row that was cut, without them."""

    @classmethod
    def of(cls, line: int, cells: Iterable[str]) -> "Row":
        kept = list(map(str.strip, cells))
        width = len(kept)
        while kept and not kept[-1]:
            kept.pop()
        return cls(line, kept, width)


class Sheet(NamedTuple):
    file: str
    rows: list[Row]
    """Without empty rows, comments and the title."""
    delimiter: str = ";"
    has_header: bool | None = None
    """None if only the content can tell."""
    is_plain: bool = False
    """Whether its form says that each row is a label and a value."""
    margin: int = 0
    """What to add to a column's index for its place in the file or the DataFrame."""
    rest: Callable[[], Iterator[str | Floats]] | None = None
    """If the rows below the first were cut after LEAD cells: the rest of each, between tabs."""
    may_have_commas: bool = True
    """False spares a search of those for a decimal comma."""

    def place(self, line: int) -> str:
        return f"{self.file}, line {line}" if line else self.file

    def error(self, row: Row, cause: str) -> ReadError:
        return ReadError(f"{self.place(row.line)}: {cause}")


def column_of(rows: Iterable[Row], at: int) -> list[str]:
    return [cells[at] if at < len(cells) else "" for _, cells, _ in rows]
