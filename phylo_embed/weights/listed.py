"""Pair tables and group tables, with their labels turned into name numbers."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..adapters.tables import labelled_table, read_sheet
from ..adapters.tables.columns import label_values
from ..adapters.tables.known import IN_A, IN_B
from ..adapters.tables.matrix import LabelledMatrix, transient
from ..adapters.tables.pairs import PairList, keys_as_pairs, read_pair_table
from ..adapters.tables.sheet import MISSING, Sheet
from ..errors import OptionError, ReadError, note, quoted, some, warn
from ..prepare.names import Names, canonical
from ..tree import Flags, Floats, Ints
from .scores import blocks
from .spec import LARGEST_WEIGHT, checked_weight


class Listed(NamedTuple):
    """Pairs of name numbers, in order and each once."""

    one: Ints
    two: Ints
    weight: Floats


def read_pairs(
    given: Any,
    names: Names,
    holders: Ints | None = None,
    column: str | int | None = None,
    may_turn: Callable[[], bool] | None = None,
) -> Listed:
    """Labels that no tree has are left out, with a warning.

    `holders` says by number which of two trees has a name. If the table fits them only the other
    way round, `may_turn` is asked.
    """
    known = names.in_tables(holders)
    table: PairList | LabelledMatrix
    if isinstance(given, Mapping):
        if column is not None:
            raise OptionError("--weight-column needs a table with columns, not a dictionary")
        sheet, pairs = Sheet("the pair table", []), keys_as_pairs(given, known)
        weights = [
            checked_weight(weight, _the_weight(sheet, 0, *pair))
            for pair, weight in zip(pairs, given.values(), strict=True)
        ]
        ends = ([pair[side] for pair in pairs] for side in (0, 1))
        table = PairList([0] * len(pairs), next(ends), next(ends), np.array(weights))
    else:
        sheet, table = read_pair_table(given, known, column)
        if not table.lines:
            warn(f"{sheet.file}: has only a header")

    def is_turned(fits: Callable[[Flags, Flags], bool]) -> bool:
        if holders is None or may_turn is None:
            return False
        in_a, in_b = holders & IN_A > 0, holders & IN_B > 0
        return not fits(in_a, in_b) and fits(in_b, in_a) and may_turn()

    if isinstance(table, LabelledMatrix):
        return _of_matrix(sheet, table, names, is_turned)
    return _of_list(sheet, table, names, is_turned, takes_largest=column is not None)


_Turning = Callable[[Callable[[Flags, Flags], bool]], bool]


def _the_weight(sheet: Sheet, line: int, one: str, two: str) -> str:
    return f"{sheet.place(line)}: the weight of {quoted(one)} and {quoted(two)}"


def _are_refused(weights: Floats) -> Flags:
    return ~((np.abs(weights) <= LARGEST_WEIGHT) | (weights == -np.inf))


def _numbers(labels: list[str], names: Names) -> Ints:
    found = {label: names.find(label) if label else 0 for label in dict.fromkeys(labels)}
    return np.fromiter(map(found.__getitem__, labels), np.int32, len(labels))


def _of_list(
    sheet: Sheet, table: PairList, names: Names, is_turned: _Turning, takes_largest: bool = False
) -> Listed:
    def the_weight(i: int) -> str:
        return _the_weight(sheet, table.lines[i], table.one[i], table.two[i])

    one, two, weight = _numbers(table.one, names), _numbers(table.two, names), table.weights
    for i in np.flatnonzero(_are_refused(weight))[:1]:
        checked_weight(weight[i], the_weight(i))
    unknown = (
        label
        for i in np.flatnonzero((one == 0) | (two == 0)).tolist()
        if table.one[i] and table.two[i]
        for label, number in ((table.one[i], one[i]), (table.two[i], two[i]))
        if not number
    )
    _warn_of_unknown(sheet.file, unknown, names, np.append(one, two))
    at = np.flatnonzero((one > 0) & (two > 0))
    if is_turned(lambda x, y: bool((x[one[at]] & y[two[at]]).any())):
        one, two = two, one
    at = at[np.lexsort((-weight[at] if takes_largest else at, two[at], one[at]))]
    is_first = np.append(True, (np.diff(one[at]) != 0) | (np.diff(two[at]) != 0))[: len(at)]
    first = at[is_first][np.cumsum(is_first) - 1]
    if not takes_largest and (differs := weight[at] != weight[first]).any():
        i, earlier = min(zip(at[differs], first[differs], strict=True))
        raise ReadError(f"{the_weight(i)} is {weight[i]:g} here and {weight[earlier]:g} earlier")
    return Listed(one[at[is_first]], two[at[is_first]], weight[at[is_first]])


def _of_matrix(sheet: Sheet, table: LabelledMatrix, names: Names, is_turned: _Turning) -> Listed:
    """Nothing but the result is as large as the matrix."""
    lines, rows, columns, values = table
    values[[not x for x in rows]] = values[:, [not x for x in columns]] = 0
    are_whole = True
    for part in blocks(*values.shape):
        if _are_refused(values[part]).any():
            i, j = np.argwhere(_are_refused(values))[0]
            checked_weight(values[i, j], _the_weight(sheet, lines[i], rows[i], columns[j]))
        are_whole = are_whole and np.array_equal(values[part], np.rint(values[part]))
    if are_whole and (most := values.max(initial=0)) > 1:
        note(
            f"{sheet.file}: took the matrix's numbers, up to {most:g}, for the weights of the "
            "pairs; for links that count alike, give each a 1"
        )
    one, two = _numbers(rows, names), _numbers(columns, names)
    if any(np.bincount(own)[1:].max(initial=0) > 1 for own in (one, two)):
        i, j = (own.tolist() for own in np.nonzero(values))
        ends = [rows[x] for x in i], [columns[x] for x in j]
        return _of_list(
            sheet, PairList([lines[x] for x in i], *ends, values[i, j]), names, is_turned
        )
    is_listed = values != 0
    unknown = (
        labels[i]
        for labels, own, axis in ((rows, one, 1), (columns, two, 0))
        for i in np.flatnonzero((own == 0) & is_listed.any(axis=axis)).tolist()
    )
    _warn_of_unknown(sheet.file, unknown, names, np.append(one, two))
    is_listed[one == 0] = is_listed[:, two == 0] = False
    if is_turned(lambda x, y: bool(is_listed[x[one]].any(axis=0)[y[two]].any())):
        one, two, values, is_listed = two, one, values.T, is_listed.T
    count, end = int(np.count_nonzero(is_listed)), 0
    short = np.int16 if len(names) < 2**15 else np.int32  # Until the layers are stacked.
    listed = Listed(*(transient(count, kind) for kind in (short, short, float)))
    down, across = np.argsort(one), np.argsort(two)
    for part in blocks(*values.shape):
        own = values[down[part]].take(across, axis=1)
        kept = is_listed[down[part]].take(across, axis=1)
        for whole, cells in zip(listed, (one[down[part], None], two[across], own), strict=True):
            found = np.broadcast_to(cells, own.shape)[kept]
            whole[end : end + len(found)] = found
        end += len(found)
    return listed


def read_groups(
    given: Any,
    names: Names,
    is_of_leaf: Flags,
    column: str | None = None,
    warn_of_unknown: bool = True,
) -> dict[int, str]:
    """The group of each name number: in the column after the labels, or the one with that title."""
    known = names.in_tables(is_of_leaf)
    sheet = read_sheet(given, known, "the group table")
    table = labelled_table(sheet, known, None if isinstance(given, Mapping) else column)
    titled = [x for x in table.others if "".join(table.header[x : x + 1]).casefold() == "group"]
    at = (*titled, *table.others, table.labels[0] + 1)[0] if table.chosen is None else table.chosen
    rows = [(line, known.label(x), y) for line, x, y in label_values(table, at, "group")]
    numbers = _numbers([taxon for _, taxon, _ in rows], names)
    groups: dict[int, str] = {}
    spelled: dict[str, str] = {}
    missing = {}
    for (line, taxon, typed), number in zip(rows, numbers.tolist(), strict=True):
        if number and typed and typed in MISSING:
            missing[taxon] = typed
        elif number and typed:
            group = spelled.setdefault(typed if names.exact else canonical(typed).casefold(), typed)
            if group != typed:
                note(f"{sheet.file}: took {quoted(typed)} and {quoted(group)} for one group")
            if groups.setdefault(number, group) != group:
                raise ReadError(
                    f"{sheet.place(line)}: {quoted(taxon)} is already in {quoted(groups[number])}"
                )
    if missing:
        note(
            f"{sheet.file}: took {next(iter(missing.values()))} for a missing value, so there is "
            f"no group for {some(missing)}"
        )
    unknown = [x for (_, x, y), number in zip(rows, numbers, strict=True) if x and y and not number]
    if not (groups or unknown or missing):
        warn(f"{sheet.file}: gives no taxon a group")
    elif warn_of_unknown or not groups:
        _warn_of_unknown(sheet.file, unknown, names, numbers)
    elif near := names.near(unknown, is_of_leaf & ~np.isin(np.arange(len(names)), numbers)):
        warn(f"{sheet.file}: no tree has some of its labels, but {near}")
    return groups


def _warn_of_unknown(source: str, labels: Iterable[str], names: Names, found: Ints) -> None:
    """Beside the name that nearly matches: one that the table lacks, or else any."""
    if unknown := dict.fromkeys(labels):
        is_lacking = np.bincount(found, minlength=len(names)) == 0
        near = names.near(unknown, is_lacking) or names.near(unknown, ~is_lacking)
        warn(f"{source}: no tree has {some(unknown)}{f' ({near})' * bool(near)}")
