"""A taxonomy, from a table, a tree or the taxa's own names, for the leaves of some trees."""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..adapters.libraries.objects import adapter_for
from ..adapters.reading import as_tree, is_text
from ..adapters.tables import (
    TableFile,
    TableFrame,
    TreeLabels,
    as_table,
    labelled_table,
    read_sheet,
)
from ..adapters.tables.lineages import Lineage, Lineages, genera, rank_of, table_lineages
from ..adapters.text.decoding import file_name
from ..errors import OptionError, ReadError, muted_warnings, note, quoted, some
from ..machine import memory
from ..patterns import regex
from ..topology.groups import Counted, Grouped
from ..tree import CutName, Flags, Ints, Tree
from .labels import meaning_of, with_names
from .names import Labels, Names, canonical, part_of

_TREE = regex(r"\s*(?:(?:\[[^\]]*\]\s*)*\([^\t]*[(,]|#NEXUS|<[?!a-z]|\{)", re.IGNORECASE)


class RankedName(NamedTuple):
    name: str
    rank: str
    level: int


class TaxonomyInput:
    """What was given. With None, the groups are the genera of binomial names."""

    def __init__(self, given: Any) -> None:
        given = as_table(given)
        if given is None:
            self.source = "the genera of the names"
        elif isinstance(given, Mapping | TableFrame):
            self.source = "the dictionary" if isinstance(given, Mapping) else "the DataFrame"
        elif isinstance(given, Tree) or is_text(given) or adapter_for(given):
            given = as_tree(given, "the taxonomy's tree")
            self.source = given.source
        elif isinstance(given, str | os.PathLike):
            self.source, given = file_name(given), TableFile(given)
            if _TREE.match(next(given.pages[0].held.chunks(), "")):
                given = as_tree(given.text + "\n", self.source)
        else:
            raise OptionError(
                "taxonomy must be the path of a table or a tree, a dictionary, a DataFrame or a "
                f"tree, not {given!r:.60}"
            )
        self.given = given


class _Listed(NamedTuple):
    labels: list[str]
    places: list[str]
    lineages: Lineages


class Taxonomy:
    """Its *tips* are its rows that some tree has. The last tip, -1, is for all other leaves."""

    def __init__(
        self,
        given: TaxonomyInput,
        trees: Sequence[tuple[Tree, Labels]],
        exact: bool,
        patterns: Sequence[str],
    ) -> None:
        """What `patterns` cut from a leaf's label, they also cut from the taxonomy's."""
        leaves: dict[tuple[str, str], None] = {}
        for tree, taxa in trees:
            own = ((tree.labels[x] or "", taxa[x] or "") for x in tree.leaves.tolist())
            leaves.update(dict.fromkeys(own))
        spelt = list(dict.fromkeys(name for leaf in leaves for name in leaf if name))
        names = Names([spelt], exact)
        cut = partial(_as_in_trees, names, patterns)
        self.source = given.source
        if given.given is None:
            labels = list(dict.fromkeys(taxon for _, taxon in leaves if taxon))
            listed = _Listed(labels, [""] * len(labels), genera(list(map(canonical, labels))))
        else:
            listed = (_of_tree if isinstance(given.given, Tree) else _of_table)(given, names, cut)
        self._is_tree = listed.lineages.is_tree
        tips = _tips_by_number(listed, names)
        self._tips = {x: tips[n] for x, n in zip(spelt, names.numbers[0].tolist(), strict=True)}
        self.groups: list[RankedName] = []
        self.levels = self._numbered(listed.lineages, exact)
        """[level, tip]: the number of its group, or -1. A table has a level for each rank."""
        self._check_leaves(list(leaves), given.given is None)
        if listed.lineages.are_nested:
            self._check_parents()

    def _numbered(self, lineages: Lineages, exact: bool) -> Ints:
        ranks, rows = lineages[:2]
        memory.require(8 * len(ranks) * len(rows), f"reading {self.source}")
        level_of = {rank: i for i, rank in enumerate(ranks)}
        number: dict[tuple[str, str], int] = {}
        first: dict[tuple[int, str], int] = {}
        distinct = {row: i for i, row in enumerate(dict.fromkeys(rows))}
        pairs = {pair for row in distinct for pair in row}
        for level, typed, rank in sorted((level_of[rank], name, rank) for rank, name in pairs):
            number[rank, typed] = first.setdefault(
                (level, typed if exact else canonical(typed).casefold()), len(first)
            )
            if len(first) > len(self.groups):
                name = typed.partition("\0")[0]
                own = (rank_of(name) or "clade") if self._is_tree else rank
                self.groups.append(RankedName(name, own, level))
        levels = np.full((len(ranks), len(distinct) + 1), -1, np.int32)
        found = np.fromiter((number[pair] for row in distinct for pair in row), np.int32)
        at = np.array([x.level for x in self.groups], int)[found]
        levels[at, np.repeat(np.arange(len(distinct)), list(map(len, distinct)))] = found
        return levels[:, [*map(distinct.__getitem__, rows), -1]]

    def _tip(self, label: str | None, taxon: str | None) -> int:
        tip = self._tips.get(label or "", -1)
        return tip if tip >= 0 else self._tips.get(taxon or "", -1)

    def _check_leaves(self, leaves: list[tuple[str, str]], are_genera: bool) -> None:
        tips = np.array([self._tip(*leaf) for leaf in leaves], int)
        is_lacking = self.levels[0, tips] < 0 if are_genera else tips < 0
        lacking = [leaves[i][0] for i in np.flatnonzero(is_lacking).tolist()]
        if are_genera and is_lacking.all():
            raise OptionError(
                f"no leaf has a binomial name such as 'Homo_sapiens' (there are {some(lacking)}); "
                "give the groups with --taxonomy"
            )
        if not self.groups:
            raise ReadError(f"{self.source}: gives no leaf of the trees a group")
        if lacking:
            what = "no binomial name" if are_genera else f"no place in {self.source}"
            note(
                f"{len(lacking):,} of the {len(leaves):,} tips have {what}, and are unclassified: "
                f"{some(lacking)}"
            )

    def _check_parents(self) -> None:
        found: list[tuple[int, int, int]] = []
        for above, own in zip(self.levels, self.levels[1:], strict=False):
            both = (above >= 0) & (own >= 0)
            codes = np.unique(own[both].astype(np.int64) * len(self.groups) + above[both])
            group, parent = np.divmod(codes, len(self.groups))
            at = np.flatnonzero(group[1:] == group[:-1])
            found += zip(group[at], parent[at], parent[at + 1], strict=True)
        if found:
            name, one, two = (quoted(self.groups[x].name) for x in found[0])
            note(
                f"{self.source}: {len({x[0] for x in found}):,} name(s) stand under two parents, "
                f"such as {name} under {one} and {two}; each counts as one group"
            )

    def tips(self, tree: Tree, taxa: Labels) -> Ints:
        """For each node."""
        tips = np.full(len(tree), -1)
        tips[tree.leaves] = [self._tip(tree.labels[x], taxa[x]) for x in tree.leaves.tolist()]
        return tips

    def classified(self, level: int, tips: Ints) -> Flags:
        """Which of some tips count for the groups of a level."""
        return (tips if self._is_tree else self.levels[level, tips]) >= 0

    def grouped(self, tree: Tree, taxa: Labels) -> Iterator[tuple[Ints, Grouped]]:
        """The groups that a tree has, with their numbers. Those that count the same leaves come
        together."""
        tips = self.tips(tree, taxa)[tree.leaves]
        of_leaf = self.levels[:, tips]
        by_mask: dict[bytes, list[int]] = {}
        for level, own in enumerate(of_leaf):
            if (own >= 0).any():
                by_mask.setdefault(b"" if self._is_tree else (own >= 0).tobytes(), []).append(level)
        for levels in by_mask.values():
            counts = self.classified(levels[0], tips)
            own = of_leaf[levels][:, counts]
            numbers, group = np.unique(own[own >= 0], return_inverse=True)
            shape = Counted(tree, tree.leaves[counts])
            yield numbers, Grouped(shape, group, np.nonzero(own >= 0)[1])

    def partitions(self) -> Iterator[tuple[str, Ints]]:
        """For each level, its rank and each tip's group."""
        own = self.levels[0]
        for level in self.levels:
            own = np.where(level < 0, own, level) if self._is_tree else level
            yield self.groups[level.max()].rank, own

    def _name(self, group: int) -> str | None:
        return self.groups[group].name if group >= 0 else None

    def group_beside(self, group: int, tip: int) -> str | None:
        """An intruder's group: that of the same rank, or in a tree, its highest apart from this."""
        level, own = self.groups[group].level, self.levels[:, tip]
        if self._is_tree:
            member = self.levels[:, int((self.levels[level] == group).argmax())]
            level = int((own != member).argmax())
        return self._name(own[level])

    def group_within(self, group: int, tip: int) -> str | None:
        """The highest group of a member below this one."""
        own = self.levels[self.groups[group].level + 1 :, tip]
        return self._name(own[own >= 0][0]) if (own >= 0).any() else None

    def lowest_group(self, tip: int) -> str:
        return self._name(self.levels[:, tip].max()) or ""


def _as_in_trees(names: Names, patterns: Sequence[str], label: str) -> str:
    """A label that was cut is a `CutName`."""
    parts = (part_of(label, x) for x in patterns if not names.look_up(label)[0])
    return next((CutName(x) for x in parts if x and names.look_up(x)[0]), label)


def _tips_by_number(listed: _Listed, names: Names) -> list[int]:
    """A row that matches only without its case gives way to one that matches."""
    tips, rows = [-1] * len(names), listed.lineages.rows
    found = [names.look_up(label) for label in listed.labels]
    exact = {number for number, is_loose in found if not is_loose}
    for tip, (number, is_loose) in enumerate(found):
        if is_loose and (number in exact or not names.find(listed.labels[tip])):
            continue
        if (first := tips[number]) < 0:
            tips[number] = tip
        elif CutName in (type(listed.labels[first]), type(listed.labels[tip])):
            rows[first] = tuple(x for x in rows[first] if x in rows[tip])  # Several subspecies.
        elif rows[first] != rows[tip]:
            differing = [x.partition("\0")[0] for _, x in sorted({*rows[first]} ^ {*rows[tip]})]
            raise ReadError(
                f"{listed.places[tip]}: has {quoted(listed.labels[tip])} again, with other groups "
                f"({some(differing, 2)})"
            )
    return tips


def _unmatched(source: str, labels: Sequence[str], names: Names) -> ReadError:
    near = names.near(labels, np.ones(len(names), bool))
    return ReadError(
        f"{source}: has no leaf of the trees (it has {some(labels, 2)}, and they have "
        f"{some(filter(None, names.spellings), 2)}); {near or 'try --name-regex or --name-table'}"
    )


def _of_table(given: TaxonomyInput, names: Names, cut: Callable[[str], str]) -> _Listed:
    whole, source = names.in_tables(), given.given
    known = TreeLabels(lambda label: whole.holders(cut(label)), whole.has_near)
    if isinstance(source, Mapping):
        source = {k: [*x.values()] if isinstance(x, Mapping) else x for k, x in source.items()}
        source = {
            k: ";".join(map(str, x)) if isinstance(x, list | tuple) else x
            for k, x in source.items()
        }
    table = labelled_table(read_sheet(source, known, given.source), known)
    labels = [cut(known.label(cell)) for cell in table.column(table.labels[0])]
    if not (wanted := [i for i, label in enumerate(labels) if known.holders(label)]):
        raise _unmatched(given.source, labels, names)
    places = [table.sheet.place(table.rows[i].line) for i in wanted]
    return _Listed([labels[i] for i in wanted], places, table_lineages(table, wanted))


def _of_tree(given: TaxonomyInput, names: Names, cut: Callable[[str], str]) -> _Listed:
    """Its levels count the names from the root. A clade stands for a leaf that has its name."""
    tree: Tree = given.given
    with muted_warnings():
        meaning = meaning_of([tree], None)
    tree = with_names(tree := meaning.supports.trees[0], tree.labels, meaning, None)
    if not tree.named_nodes():
        raise ReadError(f"{given.source}: this tree has no named clade, so it is no taxonomy")
    lineages: list[Lineage] = []
    for node, parent in enumerate(tree.parent.tolist()):
        above = lineages[parent] if node else ()
        # Two clades are two groups, even with one name.
        own = enumerate((f"{name}\0{node}" for name in tree.names_of(node)), len(above))
        lineages.append(above + tuple((str(level), name) for level, name in own))
    rows = [(cut(tree.labels[leaf] or ""), leaf) for leaf in tree.leaves.tolist()]
    taken = {names.look_up(label)[0] for label, _ in rows}
    for node in tree.named_nodes():
        for name in map(cut, tree.names_of(node)):
            if (number := names.look_up(name)[0]) not in taken:
                taken.add(number)
                rows.append((name, node))
    if not (wanted := [x for x in rows if x[0] and names.look_up(x[0])[0]]):
        raise _unmatched(given.source, [label for label, _ in rows], names)
    found = [lineages[node] for _, node in wanted]
    ranks = list(map(str, range(max(map(len, found)))))
    places = [given.source] * len(wanted)
    return _Listed([label for label, _ in wanted], places, Lineages(ranks, found, False, True))
