"""Cells from text, with the separator that sets the trees' labels apart."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from ...errors import ReadError
from ...machine import memory
from ...patterns import regex
from ..labels import unquoted
from .files import NO_COLUMNS, Page
from .known import NO_LABELS, TreeLabels
from .sheet import LEAD, WIDE, Row, Sheet

_SPACES = " "
_WORD = regex(r"""'[^']*'(?!\S)|"(?:[^"\\]|\\.|"")*"(?!\S)|\S+""")
_COMMENTS = ("# ", "#q2:", "```")
_REMARKS = ("#", "```")
"""The comments of a table with spaces."""
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 1 << 16
_BYTES_PER_CHARACTER = 12


def delimited_sheet(page: Page, known: TreeLabels, any_spaces: bool, may_cut: bool) -> Sheet:
    """Without `any_spaces`, spaces separate only where several rows and a label bear that out."""
    delimiter = _delimiter(page, known, any_spaces)
    if may_cut and (sheet := _cut_sheet(page, delimiter)):
        return sheet
    memory.require(page.held.length * _BYTES_PER_CHARACTER, f"reading {page.file}")
    rows = _from_first_pair(list(_rows(_lines(page), delimiter, page.file, known)))
    if not rows:
        raise ReadError(f"{page.file}: {NO_COLUMNS}")
    margin = 0
    while not any(row.cells[margin] for row in rows):
        margin += 1
    if margin:
        rows = [Row(line, cells[margin:], width - margin) for line, cells, width in rows]
    return Sheet(page.file, rows, delimiter, margin=margin)


def _stated(line: str) -> str | None:
    return found[1] if (found := re.match(r'"?sep=(.)"?\n', line)) else None


def _lines(page: Page) -> Iterator[str]:
    first = next(lines := page.lines(), "")
    return chain(["\n" if _stated(first) else first], lines)


def _sample(page: Page) -> list[str]:
    lines, length = [], 0
    for line in islice(_lines(page), _SAMPLE_LINES):
        lines.append(line)
        if (length := length + len(line)) > _SAMPLE_CHARACTERS and len(lines) > LEAD:
            break
    return lines


def _delimiter(page: Page, known: TreeLabels, any_spaces: bool) -> str:
    """That which splits the most rows, if they are most and show a label; else by the labels."""
    if stated := _stated(next(page.lines(), "")):
        return stated
    for lines in (_sample(page), _lines(page)):
        is_whole = not isinstance(lines, list)
        if is_whole:
            memory.require(page.held.length * _BYTES_PER_CHARACTER, f"reading {page.file}")
        lines = list(lines)
        split, labels = {}, {}
        for each in "\t;,|" + _SPACES:
            if any(each in line for line in lines):
                split[each], labels[each] = _merits(lines, each, known)
        is_clear = sum(share > 0.5 for x, share in split.items() if x != _SPACES) == 1
        if is_clear or any(labels.values()) or (known is NO_LABELS and any(split.values())):
            break
    if not any_spaces and not (labels.get(_SPACES) and sum(map(bool, map(str.strip, lines))) > 1):
        split.pop(_SPACES, None)
    usual = max((x for x in split if x != _SPACES), key=split.__getitem__, default=",")
    is_most = split.get(usual, 0) > 0.5
    if is_most and labels[usual]:
        return usual
    return max(split, key=lambda x: (labels[x], x == usual and is_most, split[x]), default=usual)


def _merits(lines: list[str], delimiter: str, known: TreeLabels) -> tuple[float, int]:
    """The share of the rows that it splits, and the labels in those."""
    rows: list[Row] = []
    try:
        rows.extend(_rows(lines, delimiter, "", NO_LABELS))
    except ReadError:  # The sample may end within a cell. A real fault is met again.
        rows = [Row.of(0, line.split(delimiter)) for line in lines if line.strip()]
    split = [row.cells for row in rows if len(row.cells) > 1]
    cells = chain(*split[:2], *(own[:WIDE] for own in split))
    return len(split) / max(1, len(rows)), known.count(cells)


def _from_first_pair(rows: list[Row]) -> list[Row]:
    """A row of one cell at the top is a title."""
    return rows[next((i for i, row in enumerate(rows) if len(row.cells) > 1), len(rows)) :]


def _rows(lines: Iterable[str], delimiter: str, file: str, known: TreeLabels) -> Iterator[Row]:
    if delimiter == _SPACES:
        for number, line in enumerate(lines, 1):
            if (row := Row.of(number, _words(line))).cells and not line.lstrip().startswith(
                _REMARKS
            ):
                yield row
        return
    record: list[str] = []

    def recorded() -> Iterator[str]:
        for line in lines:
            is_comment = not record and line.startswith(_COMMENTS)
            record.append(line)
            yield "\n" if is_comment else line

    reader, number = csv.reader(recorded(), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if len(record) > 1 or (cells and cells[-1].endswith("\n")):
                _check_line_breaks(record, len(cells), delimiter, known)
                cells = [" ".join(cell.split()) if "\n" in cell else cell for cell in cells]
            if (row := Row.of(number, cells)).cells and not row.cells[0].startswith(_COMMENTS):
                yield row
            number += len(record)
            record.clear()
    except csv.Error as error:
        raise ReadError(f"{file}, line {number}: {error}") from None


def _words(line: str) -> list[str]:
    if '"' not in line and "'" not in line:
        return line.split()
    return [unquoted(word).replace('\\"', '"') for word in _WORD.findall(line)]


def _check_line_breaks(record: list[str], width: int, delimiter: str, known: TreeLabels) -> None:
    """A quoted cell may have line breaks, but a stray quotation mark must not swallow rows."""
    within = (line.split(delimiter) for line in record[1:])
    try:
        list(csv.reader(record, delimiter=delimiter, skipinitialspace=True, strict=True))
        is_stray = any(len(cells) == width and known.holders(cells[0].strip()) for cells in within)
    except csv.Error:
        is_stray = True
    if is_stray:
        raise csv.Error("a quotation mark is not closed on its line")


def _cut_sheet(page: Page, delimiter: str) -> Sheet | None:
    """None unless the table is wide, and each row is one line."""
    try:
        heads = _rows(_lines(page), delimiter, page.file, NO_LABELS)
        head = next((row for row in heads if len(row.cells) > 1), None)
        if head is None or len(head.cells) < WIDE:
            return None
        rows, has_commas = [], False
        for row, rest in _cut_rows(page, delimiter, head.line):
            rows.append(row)
            has_commas |= "," in rest or "," in "".join(row.cells)
    except (ReadError, csv.Error):
        return None
    return Sheet(
        page.file,
        [head, *rows],
        delimiter,
        rest=lambda: (rest for _, rest in _cut_rows(page, delimiter, head.line)),
        may_have_commas=has_commas,
    )


def _cut_rows(page: Page, delimiter: str, after: int) -> Iterator[tuple[Row, str]]:
    for number, line in islice(enumerate(page.lines(), 1), after, None):
        if not line.lstrip().startswith(_REMARKS if delimiter == _SPACES else _COMMENTS):
            cells = _with_tabs(line, delimiter).rstrip().split("\t", LEAD)
            rest = cells.pop() if len(cells) > LEAD else ""
            if (row := Row.of(number, cells)).cells or rest:
                yield row._replace(width=row.width + rest.count("\t") + bool(rest)), rest


def _with_tabs(line: str, delimiter: str) -> str:
    """The line with tabs between its cells. It needs a parser only up to its last quote."""
    if delimiter == _SPACES:
        end = line.find(" ", max(line.rfind('"'), line.rfind("'"), 0))
        cells, rest = _words(line[:end]), line[end:].strip()
        rest = "\t".join(rest.split()) if "  " in rest or "\t" in rest else rest
    else:
        end = line.find(delimiter, max(line.rfind('"'), 0))
        start = [line[:end] + delimiter]
        cells = next(csv.reader(start, delimiter=delimiter, skipinitialspace=True, strict=True))
        cells, rest = cells[:-1], line[end:][1:]
        rest = rest if delimiter == "\t" else rest.replace("\t", " ")
    return "\t".join([*(x.replace("\t", " ") for x in cells), rest.replace(delimiter, "\t")])
