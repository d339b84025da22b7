"""Read a table's cells from whatever holds them. Where forms look alike, the labels decide."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

from ...errors import ReadError, note, quoted, some
from .delimited import delimited_sheet
from .files import NO_COLUMNS, Page, TableFile
from .frames import TableFrame, as_table, mapping_sheet
from .known import NO_LABELS, TreeLabels, is_title
from .lists import of_jane, with_colons, with_counts
from .sheet import Sheet


def read_sheet(
    given: Any,
    known: TreeLabels,
    name: str = "the table",
    *,
    of_names: bool = False,
    may_cut: bool = False,
) -> Sheet:
    """`name` is what messages call a dictionary. With `may_cut`, a wide table's rows are cut.

    A table `of_names` is taken for one of ASTRAL's files, or as spaced, also without a label.
    """
    if isinstance(given, Mapping):
        return mapping_sheet(given, name)
    if isinstance(given := as_table(given), TableFrame):
        return given.sheet(may_cut)
    pages = (given if isinstance(given, TableFile) else (given := TableFile(given))).pages
    if len(pages) == 1:
        return _of_page(pages[0], known, of_names, may_cut)
    sheets, failure = {}, ReadError(f"{given.__fspath__()}: {NO_COLUMNS}")
    for page in pages:
        try:
            sheets[page.title] = _of_page(page, known, of_names, may_cut)
        except ReadError as error:
            failure = error
    if not sheets:
        raise failure
    title = next((x for x in sheets if _labels(sheets[x], known)), next(iter(sheets)))
    if others := [x for x in sheets if x != title]:
        note(f"{pages[0].file}: took the sheet {quoted(title)}, and ignored {some(others)}")
    return sheets[title]


def _labels(sheet: Sheet, known: TreeLabels) -> int:
    return known.count(chain.from_iterable(row.cells for row in sheet.rows))


def _of_page(page: Page, known: TreeLabels, of_names: bool, may_cut: bool) -> Sheet:
    if sheet := of_jane(page, known):
        return sheet
    listed = with_colons(page)
    if of_names and not listed and (sheet := with_counts(page)):
        return sheet
    try:
        sheet = delimited_sheet(page, known, of_names or known is NO_LABELS, may_cut)
    except ReadError:
        if not listed:
            raise
        return listed
    if listed and _labels(listed, known) + of_names > _labels(sheet, known):
        return listed
    return sheet if sheet.rest else _without_title(sheet, known)


def _without_title(sheet: Sheet, known: TreeLabels) -> Sheet:
    """A title that has a separator in it looks like a row."""
    for at, (above, row) in enumerate(zip(sheet.rows[:5], sheet.rows[1:6], strict=False), 1):
        if known.count(above.cells) or any(is_title(x, wholly=True) for x in above.cells):
            break
        is_sparse = len(list(filter(None, above.cells))) < len(row.cells)
        titles = row.cells[: None if is_sparse and len(above.cells) + 1 != len(row.cells) else 1]
        is_header = any(is_title(x, wholly=True) and not known.holders(x) for x in titles)
        if (is_header or not row.cells[0]) and above.cells[0] and _is_header(row.cells, known):
            note(f"{sheet.place(row.line)}: took what is above this header for a title")
            return sheet._replace(rows=sheet.rows[at:])
    return sheet


def _is_header(cells: list[str], known: TreeLabels) -> bool:
    """That of a list has no label, and that of a matrix has several."""
    return (count := known.count(cells)) > 2 or (not count and bool(cells[0]))
