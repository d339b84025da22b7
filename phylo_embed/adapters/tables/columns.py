"""The one rule for a list: which columns hold the trees' labels, and is there a header?"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from ...errors import ReadError, note, quoted, some
from .known import IN_A, IN_B, IN_BOTH, TreeLabels, is_title
from .numbers import are_numbers, is_number
from .sheet import Row, Sheet, column_of

_SAMPLE = 1000
"""So many rows decide, if most of them have a label."""
_OF_GROUPS = {"genus", "family", "phylum", "taxonomy", "lineage", "classification"}
_STRAY = 10
"""A first column with labels loses only to one with so many times more."""


class LabelledTable(NamedTuple):
    sheet: Sheet
    header: list[str]
    """A title for each column, or none at all."""
    rows: list[Row]
    labels: list[int]
    """The column of labels, or for pairs the two."""
    others: list[int]
    """The other columns, without row numbers: first those after the labels."""
    chosen: int | None = None
    """The column that was asked for."""

    def column(self, at: int) -> list[str]:
        return column_of(self.rows, at)

    def title(self, at: int) -> str:
        """As a message shows it."""
        title = "".join(self.header[at : at + 1])
        return quoted(title) if title else f"column {at + self.sheet.margin + 1}"

    def titles(self, columns: Sequence[int]) -> str:
        more = f" and {len(columns) - 3:,} more" * (len(columns) > 3)
        return ", ".join(map(self.title, columns[:3])) + more

    def note_labels(self) -> None:
        """Say where the labels were found, unless they come first."""
        if any(at < self.labels[-1] and at != self.chosen for at in self.others):
            titles = " and ".join(map(self.title, self.labels))
            note(f"{self.sheet.file}: took {titles} for the labels")


class _Content(NamedTuple):
    """Counts of one column's different cells."""

    cells: int
    labels: int
    in_a: int
    in_b: int
    in_both: int
    is_numeric: bool


def labelled_table(
    sheet: Sheet, known: TreeLabels, wanted: str | int | None = None, of_pairs: bool = False
) -> LabelledTable:
    """The labels are in the first column that has some, or for pairs in the first two that fit.

    `wanted` names a column of values by its title, or by its number from 1.
    """
    if sheet.is_plain:
        chosen = _chosen(sheet, [], 2, wanted)
        return LabelledTable(sheet, [], sheet.rows, [0, 1][: 1 + of_pairs], [1][of_pairs:], chosen)
    head, *body = sheet.rows
    is_short = sheet.has_header is None and _lacks_corner(head, body, known)
    first = [""] * is_short + head.cells
    has_header = sheet.has_header
    if has_header is None and _is_untitled(first[0]) and not known.count(first):
        has_header = True
    width = max(len(first), *(len(row.cells) for row in sheet.rows))
    chosen = _chosen(sheet, first if has_header is not False else [], width, wanted)
    if chosen is None and of_pairs and has_header is not False:
        chosen = None if known.holders("weight") and not has_header else _titled(first, "weight")
    if chosen is not None and not str(wanted).isdecimal():
        has_header = True

    rows = body if has_header else sheet.rows
    contents = _contents(rows, width, known, has_header is None and bool(body))
    columns = [at for at in range(width) if contents[at].cells or any(first[at : at + 1])]
    if _has_row_names(first, body, contents, 1 + of_pairs):
        columns = columns[1:]
    free = [at for at in columns if at != chosen]
    if not free or not (of_pairs or any(contents[at].labels for at in free)):
        free = columns or [0]
    if of_pairs:
        labels = _two_columns(free, contents, chosen, wanted is not None)
    else:
        labels = [_one_column(free, contents)]
    others = sorted(set(columns) - set(labels), key=lambda at: (at < labels[-1], at))

    table = LabelledTable(sheet, [], sheet.rows, labels, others, chosen)
    if has_header or (has_header is None and _is_header(table, known, of_pairs)):
        table = table._replace(header=first, rows=body)
        for row in body:
            if len(row.cells) > max(2, len(first)):
                raise sheet.error(row, "the row is longer than the header")
        table = table._replace(header=first + [""] * (width - len(first)))
    return table


def _is_untitled(title: str) -> bool:
    return not title or title.startswith("Unnamed: ")


def _lacks_corner(head: Row, body: list[Row], known: TreeLabels) -> bool:
    """R writes no title above its row names."""
    width = len(head.cells) + 1
    return (
        bool(head.cells[0])
        and all(width in (len(row.cells), row.width) for row in body)
        and any(len(row.cells) == width for row in body)
        and not known.count(head.cells)
    )


def _titled(titles: list[str], wanted: str) -> int | None:
    found = [at for at, title in enumerate(titles) if title.casefold() == wanted.casefold()]
    return next((at for at in found if titles[at] == wanted), found[0]) if found else None


def _chosen(sheet: Sheet, titles: list[str], width: int, wanted: str | int | None) -> int | None:
    if wanted is None:
        return None
    if isinstance(wanted, str) and (at := _titled(titles, wanted.strip())) is not None:
        if not wanted.isdecimal() or int(wanted) > width + sheet.margin:
            return at
        if sheet.has_header or any(map(is_title, titles)):
            return at
    if (number := str(wanted)).isdecimal() and 0 <= (at := int(number) - 1 - sheet.margin) < width:
        return at
    has = f"its first row has {some(filter(None, titles), 12)}" if titles else "it has no header"
    has = f"it has {width + sheet.margin} columns" if number.isdecimal() else has
    raise ReadError(f"{sheet.file}: has no column {quoted(number)}; {has}")


def _contents(rows: list[Row], width: int, known: TreeLabels, may_title: bool) -> list[_Content]:
    def of(own: list[Row], at: int) -> _Content:
        return _content(column_of(own, at), known, may_title)

    if len(sample := rows[:: 1 + len(rows) // _SAMPLE]) < len(rows):
        contents = [of(sample, at) for at in range(width)]
        if 2 * max(own.labels for own in contents) > len(sample):
            return [own if own.cells else of(rows, at) for at, own in enumerate(contents)]
    return [of(rows, at) for at in range(width)]


def _content(column: list[str], known: TreeLabels, may_title: bool) -> _Content:
    if may_title and not is_number(column[0]) and not known.holders(column[0]):
        column = column[1:]
    cells = set(column) - {""}
    holders, is_numeric = list(map(known.holders, cells)), are_numbers(cells)
    unknown = (known.label(cell) for cell, held in zip(cells, holders, strict=True) if not held)
    if is_numeric and not all(label.isdecimal() for label in unknown if label):
        holders = []  # Among measurements, a whole number is a label only by chance.
    in_a, in_b, in_both = map(holders.count, (IN_A, IN_B, IN_BOTH))
    labels = in_a + in_b + in_both
    return _Content(len(cells), labels, in_a + in_both, in_b + in_both, in_both, is_numeric)


def counts_rows(column: list[str]) -> bool:
    return any(column == list(map(str, range(i, i + len(column)))) for i in (0, 1))


def _has_row_names(first: list[str], body: list[Row], contents: list[_Content], need: int) -> bool:
    """Whether the first column only numbers or names the rows, as R and pandas do."""
    if len(contents) < 3 or not contents[0].cells:
        return False
    own, column = contents[0], column_of(body, 0)
    counts = sorted((other.labels for other in contents[1:]), reverse=True)
    if not _is_untitled(first[0]):
        texts = sum(bool(other.labels) and not other.is_numeric for other in contents[1:])
        is_enough = texts >= need or (counts[0] > 0 and not own.labels)
        return is_enough and first[0] in "01" and counts_rows([first[0], *column])
    if not own.is_numeric:
        is_copy = any(column == column_of(body, at) for at in range(1, len(contents)))
        return is_copy or (not own.labels and counts[need - 1] > 0)
    is_outdone = counts[0 if own.in_both else need - 1] >= own.labels
    return is_outdone or (counts[0] > 0 and counts_rows(column))


def _one_column(free: list[int], contents: list[_Content]) -> int:
    best = max(free, key=lambda at: (contents[at].labels, not contents[at].is_numeric))
    own, other = contents[free[0]], contents[best]
    is_stray = other.labels > own.labels * (1 if own.is_numeric else _STRAY)
    return best if is_stray and (not own.labels or other.cells > own.cells) else free[0]


def _two_columns(
    free: list[int], contents: list[_Content], weights: int | None, is_asked: bool
) -> list[int]:
    """Only one, where each label has a number and no partner."""

    def fit(pair: Sequence[int]) -> tuple[int, int]:
        one, two = (contents[at] for at in pair)
        count = max(min(one.in_a, two.in_b), min(one.in_b, two.in_a))
        is_shared = 2 * one.in_both > one.labels
        if len(free) == 2 and weights is None and is_shared and two.is_numeric:
            count *= 2 * two.labels > min(two.cells, one.labels)
        return (2 - one.is_numeric - two.is_numeric) * bool(count), count

    if len(free) < 2 or fit(free[:2])[1]:
        return free[:2]
    holding = [at for at in free if contents[at].labels]
    if len(holding) > 1 and fit(best := max(combinations(holding, 2), key=fit))[1]:
        return list(best)
    if len(texts := [at for at in holding if not contents[at].is_numeric]) > 1:
        return texts[:2]
    at = (texts or holding or free)[0]
    partners = [x for x in free if x != at and not contents[x].is_numeric]
    is_weighed = at + 1 == weights or (at + 1 in free and contents[at + 1].is_numeric)
    if is_weighed and not contents[at].in_both and partners[:1] == [at - 1]:
        is_weighed = False
    if not partners or is_weighed or (is_asked and contents[at].in_both):
        return [at]
    return sorted([at, min(partners, key=lambda x: (abs(x - at), x < at))])


def _is_header(table: LabelledTable, known: TreeLabels, of_pairs: bool) -> bool:
    """The first row is a header unless it looks like the rest."""
    head, *body = table.rows
    cells = head.cells + [""] * (1 + max(table.labels + table.others))
    labels = [cells[at] for at in table.labels]
    if known.count(labels):
        return False
    if head.cells == list(map(str, range(len(head.cells)))):  # pandas, for want of titles
        return True
    if of_pairs and any(is_number(cells[at]) for at in table.others):
        return False
    if is_title(labels[0], wholly=True) or _OF_GROUPS & set(map(str.casefold, head.cells)):
        return True
    for at in () if of_pairs else table.others[:1]:
        if known.holders(cells[at]) or (cells[at] and cells[at] in column_of(body, at)):
            return False
    if not is_title(labels[0]):
        if known.has_near(labels):
            return False
        note(f"{table.sheet.place(head.line)}: took {some(head.cells)} for a header")
    return True


def label_values(table: LabelledTable, at: int, what: str) -> list[tuple[int, str, str]]:
    """Each row's line, label and value. `what` is the word for a value."""
    sheet, rest = table.sheet, [x for x in table.others if x != at]
    if rest and not table.header and table.chosen is None:
        row = max(table.rows, key=lambda row: len(row.cells))
        raise sheet.error(
            row,
            f"expected a label and its {what}, not {some(row.cells, 5)}; "
            "more columns need a header",
        )
    table.note_labels()
    if rest and table.chosen is None:
        note(
            f"{sheet.file}: took {table.title(at)} for the {what}, and ignored {table.titles(rest)}"
        )
    lines = (row.line for row in table.rows)
    return list(zip(lines, table.column(table.labels[0]), table.column(at), strict=True))
