"""The table that gives each label its taxon."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from ..adapters.tables import (
    LabelledTable,
    TableFile,
    TableFrame,
    TreeLabels,
    as_table,
    labelled_table,
    read_sheet,
)
from ..adapters.tables.columns import label_values
from ..adapters.text.decoding import file_name
from ..errors import OptionError, ReadError, note, quoted, some, warn
from ..tree import Tree
from .names import Names, canonical, part_of

_OF_TAXA = ("taxon", "species", "name")


class NameTable:
    def __init__(self, given: Any, exact: bool) -> None:
        given = as_table(given)
        if isinstance(given, str | os.PathLike):
            self.source, given = file_name(given), TableFile(given)
            given.pages  # noqa: B018 (a fault of the file shows before the trees are read)
        elif isinstance(given, Mapping | TableFrame):
            self.source = "the name table" if isinstance(given, Mapping) else "the DataFrame"
        else:
            raise OptionError(
                "--name-table must be the path of a table, a dictionary or a DataFrame"
            )
        self._given, self._exact = given, exact
        self._key: Callable[[str], str] = str if exact else canonical
        self._taxa: dict[str, str] = {}
        self.is_used = False

    def read_for(self, trees: Iterable[tuple[Tree, str | None, str | None]]) -> None:
        """Read it for some trees, each with its --name-regex and its --name-attribute."""
        names = Names([_leaf_names(trees)], self._exact)
        known = names.in_tables()
        sheet = read_sheet(self._given, known, self.source, of_names=True)
        table, at = _with_taxa(labelled_table(sheet, known), known)
        for row in table.rows:
            if row.width < 2:
                raise sheet.error(row, f"expected a label and its taxon, not {some(row.cells)}")
        self._taxa, key = {}, self._key
        typed, lacking = {}, []
        for line, label, taxon in label_values(table, at, "taxon"):
            label, taxon = known.label(label), known.label(taxon)
            typed[key(label)] = label
            if not (label and taxon):
                lacking += [label] * bool(known.holders(label))
            elif key(earlier := self._taxa.setdefault(key(label), taxon)) != key(taxon):
                raise ReadError(
                    f"{sheet.place(line)}: gives {quoted(label)} the taxon {quoted(taxon)}, but it "
                    f"has {quoted(earlier)} already; a row is a label and then its taxon"
                )
        if lacking:
            note(f"{self.source}: has no taxon for {some(lacking)}, so those keep their labels")
        self._match_leftovers(names, typed.values())

    def _match_leftovers(self, names: Names, labels: Iterable[str]) -> None:
        """Give a leaf without a row that which differs in case, and point out a near miss."""
        found = {label: names.look_up(label) for label in labels if label}
        is_open = np.zeros(len(names), bool)
        is_open[names.numbers[0]] = True
        is_open[[number for number, is_loose in found.values() if not is_loose]] = False
        is_open[[names.look_up(taxon)[0] for taxon in set(self._taxa.values())]] = False
        loose: dict[int, dict[str, str]] = {}
        for label, (number, _) in found.items():
            if is_open[number] and (taxon := self._taxa.get(self._key(label))):
                loose.setdefault(names.find(label), {})[self._key(taxon)] = taxon
        for number, (taxon, *more) in ((x, taxa.values()) for x, taxa in loose.items()):
            if not more:
                self._taxa[self._key(names.spellings[number] or "")] = taxon
                is_open[number] = False
        if near := names.near((x for x, (number, _) in found.items() if not number), is_open):
            warn(f"{self.source}: no tree has some of its labels, but {near}")

    def taxon(self, label: str | None) -> str | None:
        found = self._taxa.get(label or "") or self._taxa.get(self._key(label or ""))
        self.is_used |= found is not None
        return found


def _leaf_names(trees: Iterable[tuple[Tree, str | None, str | None]]) -> list[str]:
    """All that a row may be looked up by."""
    by_pattern: dict[str | None, dict[str | None, None]] = {}
    for tree, pattern, attribute in trees:
        leaves = tree.leaves.tolist()
        own: Iterable[str | None] = map(tree.labels.__getitem__, leaves)
        if attribute is not None:
            own = ((tree.annotations[x] or {}).get(attribute) or tree.labels[x] for x in leaves)
        by_pattern.setdefault(pattern, {}).update(dict.fromkeys(own))
    names: list[str | None] = []
    for pattern, held in by_pattern.items():
        names += [*held, *(part_of(x, pattern) for x in held if x and pattern is not None)]
    return list(dict.fromkeys(filter(None, names)))


def _with_taxa(table: LabelledTable, known: TreeLabels) -> tuple[LabelledTable, int]:
    """The column of taxa. They may be leaves of a tree too, and so be taken for the labels."""
    (own,), titles = table.labels, [title.casefold() for title in table.header]
    titled = [at for at, title in enumerate(titles) if title in _OF_TAXA]
    if len(table.others) < 2:
        at = (*table.others, own + 1)[0]
    else:
        holding = (x for x in table.others if known.count(table.column(x)))
        chosen = [x for x in table.others[:1] if x in titled] or [*holding, *titled, *table.others]
        at = next(x for x in chosen if x != own)
    if at < own and (own in titled or not known.count(table.column(at))):
        is_turned = (own in titled and at not in titled) or _is_one_to_many(table, own, at)
    else:
        is_turned = own in titled and at not in titled and _is_one_to_many(table, own, at)
    if not is_turned or _is_one_to_many(table, at, own):
        return table, at
    if at > own:
        note(f"{table.sheet.file}: took {table.title(at)} for the labels")
    others = [own if x == at else x for x in table.others]
    return table._replace(labels=[at], others=others), own


def _is_one_to_many(table: LabelledTable, one: int, two: int) -> bool:
    pairs = {pair for pair in zip(table.column(one), table.column(two), strict=True) if all(pair)}
    return len(dict(pairs)) < len(pairs)
