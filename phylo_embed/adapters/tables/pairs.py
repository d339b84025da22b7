"""A table of pairs: a list of two labels and a weight, of a label and a weight, or a matrix."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...errors import OptionError, ReadError, note, some, warn
from ...tree import Floats
from .columns import LabelledTable, labelled_table
from .known import IN_BOTH, TreeLabels
from .matrix import LabelledMatrix, matrix_layout, read_matrix
from .numbers import NumberReader, are_numbers, is_number
from .reading import read_sheet
from .sheet import MISSING, Sheet

_ANSWERS = {"true", "false", "yes", "no"}


class PairList(NamedTuple):
    lines: list[int]
    one: list[str]
    two: list[str]
    """A label is empty where a row lists no pair."""
    weights: Floats


def read_pair_table(
    given: Any, known: TreeLabels, column: str | int | None
) -> tuple[Sheet, PairList | LabelledMatrix]:
    sheet = read_sheet(given, known, may_cut=True)
    layout = matrix_layout(sheet, known)
    if sheet.rest and not layout:
        layout = matrix_layout(sheet := read_sheet(given, known), known)
    if layout and column is None:
        return sheet, read_matrix(sheet, known, *layout)
    if layout and sum(not is_number(x) and bool(known.holders(x)) for x in layout[0]) > 2:
        raise ReadError(f"{sheet.file}: is a matrix, but --weight-column is for a list of pairs")
    sheet = read_sheet(given, known) if sheet.rest else sheet
    return sheet, _listed(labelled_table(sheet, known, column, of_pairs=True), known, column)


def keys_as_pairs(given: Mapping[Any, Any], known: TreeLabels) -> list[tuple[str, str]]:
    """A key is two labels, or one that is weighed against itself."""
    pairs = [key if isinstance(key, tuple) else (key, key) for key in given]
    kinds = str | int | float | np.number | None
    if not all(len(pair) == 2 and all(isinstance(x, kinds) for x in pair) for pair in pairs):
        raise OptionError("a pair table's keys must be labels, or pairs such as ('A', 'B')")
    return [(known.label(str(one)), known.label(str(two))) for one, two in pairs]


def _listed(table: LabelledTable, known: TreeLabels, column: str | int | None) -> PairList:
    sheet, at = table.sheet, _weight_column(table, known)
    rest = [x for x in table.others if x != at]
    longest = max([*table.labels, at or 0])
    for row in table.rows:
        is_long = rest and not table.header and column is None and len(row.cells) > longest + 1
        if is_long or (row.width <= table.labels[-1] and row.cells[0] not in MISSING):
            advice = "; a header, or --weight-column, says which is the weight" * bool(is_long)
            raise sheet.error(
                row, f"expected two labels and perhaps a weight, not {some(row.cells, 5)}{advice}"
            )
    table.note_labels()
    if rest and column is None:
        note(f"{sheet.file}: ignored the column(s) {table.titles(rest)}")
    lines = [row.line for row in table.rows]
    one, two = (_labels(table.column(x), known) for x in (table.labels[0], table.labels[-1]))
    if len(table.labels) == 1 and (held := set(map(known.holders, set(one))) - {0}):
        if IN_BOTH not in held:
            warn(
                f"{sheet.file}: only {table.title(table.labels[0])} has labels, and no two trees "
                "share those; a link needs a label of each tree"
            )
    if lone := [y for x, y in zip(table.column(table.labels[0]), two, strict=True) if y and not x]:
        note(f"{sheet.file}: the row(s) of {some(lone)} have no first label; unmerge merged cells")
    if at is None:
        return PairList(lines, one, two, np.ones(len(lines)))
    cells = table.column(at)
    numbers, weights = NumberReader(sheet, cells), {}
    is_usual = column is None and len(table.labels) == 2
    unlisted = MISSING - {"", "nan", "NaN"} if is_usual else MISSING
    lacking = []
    for i, (line, cell) in enumerate(zip(lines, cells, strict=True)):
        if cell in unlisted or not (one[i] and two[i]):
            lacking += [one[i]] * bool(one[i] and two[i])
            one[i] = ""
        elif cell not in weights:
            weights[cell] = numbers.one(line, cell or "1")
    if table.header and (
        blank := [x for x, cell in zip(one, cells, strict=True) if x and not cell]
    ):
        note(f"{sheet.file}: took 1 for the empty weight of {some(blank)}; NA would list no pair")
    if lacking:
        note(f"{sheet.file}: left out the row(s) of {some(lacking)}, whose weight is missing")
    return PairList(lines, one, two, np.array([weights.get(cell, 0.0) for cell in cells]))


def _labels(cells: list[str], known: TreeLabels) -> list[str]:
    return list(map({cell: known.label(cell) for cell in set(cells)}.__getitem__, cells))


def _weight_column(table: LabelledTable, known: TreeLabels) -> int | None:
    """That which was asked for or is named weight; or else the next, if it has numbers."""
    file, others = table.sheet.file, table.others
    if table.chosen is not None:
        return table.chosen
    if len(table.labels) == 1:
        numeric = [at for at in others if are_numbers(table.column(at))] or others
        if len(numeric) != 1:
            raise ReadError(
                f"{file}: only {table.title(table.labels[0])} has the trees' labels; to weigh each "
                "against itself, choose the weights with --weight-column"
            )
        note(
            f"{file}: took {table.title(numeric[0])} for the weight of each label against itself, "
            "since it has numbers and no second column has labels"
        )
        return numeric[0]
    if not others:
        first, second = map(table.column, table.labels)
        if are_numbers(second) and all(known.holders(x) in (0, IN_BOTH) for x in first):
            note(
                f"{file}: took the numbers of {table.title(table.labels[1])} for labels; if they "
                "are weights, choose them with --weight-column"
            )
        return None
    if not table.header:
        is_after = others[0] > table.labels[1]
        return others[0] if is_after or are_numbers(table.column(others[0])) else None
    cells = set(map(str.casefold, table.column(others[0]))) - {"", "na"}
    if others[0] > table.labels[1] and (any(map(is_number, cells)) or set() < cells <= _ANSWERS):
        note(
            f"{file}: took the column {table.title(others[0])} for the weights; if it is not, "
            "remove it, or choose another with --weight-column"
        )
        return others[0]
    return None
