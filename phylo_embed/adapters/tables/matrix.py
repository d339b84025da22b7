"""A matrix: labels in its header and in one column, and weights where they meet."""

import mmap
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...errors import note, some
from ...machine import memory
from ...tree import Floats
from .columns import counts_rows
from .known import TreeLabels, is_title
from .numbers import MARKS, NumberReader, are_numbers, is_number
from .sheet import LEAD, MISSING, Row, Sheet, column_of

_SAMPLE_CELLS = 20_000
_BYTES_PER_CELL = 32
"""With all that the solver makes of it."""


class LabelledMatrix(NamedTuple):
    lines: list[int]
    rows: list[str]
    columns: list[str]
    """A label is empty where a row or a column has none."""
    values: Floats
    """0 where a pair is not listed."""


def matrix_layout(sheet: Sheet, known: TreeLabels) -> tuple[list[str], int] | None:
    """Each column's title, and the column with the rows' labels. None if the table is a list."""
    if sheet.has_header is False or len(sheet.rows) < 2:
        return None
    head, *body = sheet.rows
    width = max(row.width if sheet.rest else len(row.cells) for row in body)
    has_corner = len(head.cells) >= width or not head.cells[0]
    if has_corner and not sheet.rest and all(row.width == head.width + 1 for row in body):
        has_corner = not known.holders(head.cells[0])
    titles = [""] * (not has_corner) + head.cells
    at = _label_column(titles, body, known)
    shown = range(at + 1, LEAD if sheet.rest else len(titles))
    named = [i for i, title in enumerate(titles) if i != at and known.holders(title)]
    sample = body[: 2 + _SAMPLE_CELLS // max(1, len(shown))]
    is_corner_plain = has_corner and (not titles[at] or is_title(titles[at], wholly=True))

    def are_weights(columns: range | list[int]) -> bool:
        cells = [x for i in columns for x in column_of(sample, i) if x not in MISSING]
        is_sure = is_corner_plain or len(titles) > 3
        weights = sum(
            is_number(x) or (x in MARKS and (is_sure or not known.holders(x))) for x in cells
        )
        return weights > 0.75 * len(cells) or (not cells and len(named) > 2)

    if not are_weights(shown) or not shown:
        unnamed = (column_of(sample, i) for i in shown if i not in named)
        has_partners = any(known.count(x) and not are_numbers(x) for x in unnamed)
        if len(named) < 2 or has_partners or not are_weights(named):
            return None
    columns = titles[at + 1 :]
    if not named:
        # No title is a label, which a warning should say if a matrix was meant.
        is_list = "weight" in map(str.casefold, columns) or len(columns) < 2 or at > 0
        is_meant = not titles[0] and has_corner and not counts_rows(column_of(body, 0))
        is_meant = is_meant or (not known.holders(titles[0]) and known.has_near(columns))
        return (titles, at) if is_meant and not is_list else None
    if has_corner and not titles[at]:
        return titles, at
    is_titled = is_corner_plain or bool(sheet.has_header)
    second = [x for x in column_of(body, at + 1) if x]
    return (titles, at) if _is_header(titles[at:], is_titled, second, known) else None


def _is_header(first: list[str], is_titled: bool, second: list[str], known: TreeLabels) -> bool:
    """Numbers may be labels, so a list's first row can look like a matrix's header.

    `second` has the cells below the first title after the corner.
    """
    corner, *titles = first
    held = sum(map(bool, map(known.holders, second)))
    if not titles or not is_number(titles[-1]):
        are_all_named = len(titles) == known.count(titles) == 2 and not known.holders(corner)
        return len(titles) > 2 or are_all_named or held < len(second) or not second
    if is_titled:
        return True
    if known.holders(corner) or len(titles) < 2:
        return False
    if len(titles) == 2:
        return known.count(titles) == 2 and is_number(titles[0]) and 2 * held <= len(second)
    are_names = not is_number(corner) and all(map(str.isdecimal, titles))
    return are_names or 2 * known.count(titles) > len(titles)


def _label_column(titles: list[str], body: list[Row], known: TreeLabels) -> int:
    """The first with labels that are no numbers, or else that with the most."""
    for at in [*range(min(LEAD, len(titles))), len(titles) - 1]:
        if not at or not known.holders(titles[at]):
            cells = set(column_of(body, at))
            if not are_numbers(cells) and any(
                map(known.holders, cells - MARKS.keys() if at else cells)
            ):
                return at
    counts = [known.count(column_of(body, 0))]
    for at, title in enumerate(titles[1:LEAD], 1):
        if known.holders(title):
            break
        counts.append(known.count(column_of(body, at)) * bool(title))
    best = max(
        range(len(counts)), key=lambda at: (counts[at], is_title(titles[at]), bool(titles[at]))
    )
    return best if 2 * counts[best] > len(body) or is_title(titles[best]) else 0


def transient(count: int, kind: Any) -> Any:
    """Zeros whose memory goes back to the system. The allocator would keep tens of megabytes."""
    size = count * np.dtype(kind).itemsize
    if size < 1 << 20:
        return np.zeros(count, kind)
    return np.frombuffer(mmap.mmap(-1, size, access=mmap.ACCESS_COPY), kind)


def read_matrix(sheet: Sheet, known: TreeLabels, titles: list[str], at: int) -> LabelledMatrix:
    body = sheet.rows[1:]
    memory.require(len(body) * len(titles) * _BYTES_PER_CELL, f"the matrix of {sheet.file}")
    columns = [known.label(x) if i > at or known.holders(x) else "" for i, x in enumerate(titles)]
    columns[at] = ""
    skipped = [i for i in range(at + 1) if not columns[i]]

    def parts() -> Iterator[tuple[Row, int, str | Floats]]:
        """Each row in one or two parts, with the column at which each begins."""
        rests = sheet.rest() if sheet.rest else None
        for row in body:
            cells = [cell.replace("\t", " ") for cell in row.cells]
            for i in skipped:
                cells[i : i + 1] = ["0"] * (i < len(cells))
            yield row, 0, "\t".join(cells)
            if rests and len(rest := next(rests)):
                yield row, LEAD, rest

    is_text = sheet.has_header is None and sheet.may_have_commas
    numbers = NumberReader(
        sheet, (x for *_, x in (parts() if is_text else ()) if isinstance(x, str))
    )
    values, ignored = transient(len(body) * len(titles), float).reshape(len(body), -1), set()
    index = {row.line: i for i, row in enumerate(body)}
    for row, start, part in parts():
        found = numbers.many(row.line, part) if isinstance(part, str) else part
        if found is None:
            found = np.zeros(len(cells := list(map(str.strip, str(part).split("\t")))))
            for i, (title, cell) in enumerate(zip(titles[start:], cells, strict=False)):
                if cell not in MISSING and (is_number(cell) or known.holders(title)):
                    found[i] = numbers.one(row.line, cell)
                elif cell not in MISSING:
                    ignored.add(start + i)
        if start + len(found) > len(titles):
            raise sheet.error(row, "the row is longer than the header")
        values[index[row.line], start : start + len(found)] = np.where(found == found, found, 0)
    if unread := [titles[i] for i in sorted(ignored | {*skipped} - {at}) if titles[i]]:
        note(f"{sheet.file}: ignored the column(s) {some(unread)}")
    columns = ["" if i in ignored else label for i, label in enumerate(columns)]
    rows = list(map(known.label, column_of(body, at)))
    return LabelledMatrix([row.line for row in body], rows, columns, values)
