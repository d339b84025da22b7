"""Gather the trees of a job from files, folders and objects, and name them."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import Any, NamedTuple, cast

import numpy as np

from ..errors import (
    EmptyFileError,
    OptionError,
    ReadError,
    checked_count,
    condensed_warnings,
    some,
    warn,
)
from ..tree import Tree, with_fields
from .building import collector_paused
from .folders import one_for_each_gene, short_names, tree_files
from .formats.newick.nodes import ORDINARY_TREES
from .labels import NUMBER
from .libraries.dendropy_trees import is_dendropy
from .libraries.objects import is_collection, members
from .readers import OF_SAMPLE
from .reading import as_tree, entries, is_text, loaded
from .text.decoding import FilePath, file_name
from .text.identity import InputFile

NamedTrees = tuple[list[str], list[Tree]]
_MOST_FAULTS = 20
"""About a screenful."""


class Sampling(NamedTuple):
    burnin: float
    """A count, or a fraction below 1."""
    thin: int

    @classmethod
    def checked(cls, burnin: Any, thin: int) -> "Sampling":
        given = burnin
        if isinstance(burnin, str) and (found := re.fullmatch(rf"\s*({NUMBER})\s*(%?)\s*", burnin)):
            burnin = float(found[1]) / (100 if found[2] else 1)
            burnin = None if found[2] and burnin >= 1 else burnin
        if not (
            isinstance(burnin, int | float | np.number)
            and burnin >= 0
            and (burnin < 1 or float(burnin) % 1 == 0)
        ):
            raise OptionError(
                f"--burnin must be a count of trees or a fraction below 1, "
                f"such as 0.25 or 25%, not {given}"
            )
        burnin = burnin.item() if isinstance(burnin, np.number) else burnin
        return cls(cast(float, burnin), checked_count(thin, "--thin", 1))

    def preparation(self) -> dict[str, Any]:
        """Those of the two that are set."""
        return {k: v for k, v, unset in zip(self._fields, self, (0, 1), strict=True) if v != unset}

    def of(self, items: Iterable[Any], is_reference: bool) -> list[Any]:
        """A reference that the burn-in would use up is no sample, and stays whole."""
        burnin = self.burnin
        if 0 < burnin < 1 or is_reference:
            items = list(items)
            burnin = round(burnin * len(items), 6) if burnin < 1 else burnin
            if is_reference and burnin >= len(items):
                return items
        return list(items)[int(burnin) :: self.thin]


class _Item(NamedTuple):
    """A file, or one tree."""

    given: Any
    key: str | None
    """The name that a dictionary gives it."""
    run: str | None
    """The name of the list that makes it part of a run."""
    number: int
    """Its place in that list, or else among all."""


def collect(
    trees: Any, reference: Any, reader: str, sampling: Sampling
) -> tuple[NamedTrees, NamedTrees | None, list[InputFile]]:
    """The trees, the references, and the files behind them.

    Burn-in and thinning apply to each file, to each inner list, and to the other objects as one.
    """
    files: list[InputFile] = []
    rows = _items(trees, files)
    columns = [] if reference is None else _items(reference, files)
    short = short_names(file_name(x.given) for x in (*rows, *columns) if _is_path(x.given))
    with condensed_warnings(), collector_paused():
        return (
            _named(rows, "tree", reader, sampling, short),
            None if reference is None else _named(columns, "reference", reader, sampling, short),
            files,
        )


def _is_path(item: Any) -> bool:
    return isinstance(item, str | os.PathLike) and not is_text(item)


def _keyed(given: Any) -> list[tuple[str | None, Any]]:
    """A dictionary of counts, or of nothing, has its trees in its keys."""
    if isinstance(given, Mapping) and not all(isinstance(x, Real | None) for x in given.values()):
        return [(str(key), value) for key, value in given.items()]
    return [(None, x) for x in ([given] if _is_path(given) else members(given))]


def _opened(given: Any, files: list[InputFile]) -> Iterator[tuple[str | None, Any]]:
    """The members of a collection, with each folder's files in its place. It adds to `files`."""
    for key, item in _keyed(given):
        if _is_path(item) and os.path.isdir(item):
            paths = tree_files(item)
            files += [InputFile.at(path, file_name(item)) for path in paths]
            for path in one_for_each_gene(item, paths):
                yield key and f"{key}:{file_name(os.path.basename(path))}", path
            continue
        if _is_path(item):
            files.append(InputFile.at(item))
        elif isinstance(item, Tree) and item.file:
            files.append(item.file)
        yield key, item


def _items(given: Any, files: list[InputFile]) -> list[_Item]:
    items, own_run = [], "" if is_dendropy(given, "TreeList") else None
    for i, (key, item) in enumerate(_opened(given, files), 1):
        if _is_path(item) or not is_collection(item):
            items.append(_Item(item, key, own_run, i))
            continue
        run, inner = key or f"list{i}", list(_opened(item, files))
        if not inner:
            raise OptionError(f"{run}: holds no tree")
        for j, (own, tree) in enumerate(inner, 1):
            own = f"{key}:{own or j}" if key and (own or inner[1:]) else own or key
            items.append(_Item(tree, own, run, j))
    return items


def _sampled(items: list[_Item], role: str, sampling: Sampling) -> list[_Item]:
    """The files, and the objects that burn-in and thinning leave."""
    runs = defaultdict(list)
    for i, item in enumerate(items):
        if not _is_path(item.given):
            runs[item.run].append(i)
    dropped = set()
    for run, places in runs.items():
        if not (kept := sampling.of(places, role == "reference")) and run:
            raise OptionError(f"{run}: the burn-in leaves no tree")
        dropped |= set(places) - set(kept)
    return [item for i, item in enumerate(items) if i not in dropped]


def _trees_of(
    item: _Item, role: str, reader: str, sampling: Sampling, short: Mapping[str, str]
) -> list[tuple[str, Tree]]:
    """Each after a name from its place."""
    given, key, run, number = item
    if _is_path(given):
        found = _from_file(given, key or short[file_name(given)], reader, sampling, role)
    elif run:
        place = f"{run}:{number}"
        found = [(key or place, as_tree(given, key or place, reader))]
    else:
        found = [(key or f"{role}{number}", as_tree(given, key or f"{role} {number}", reader))]
    if key:
        found = [(place, with_fields(tree, name=place)) for place, tree in found]
    if run is not None:
        origin = "reference " * (role == "reference") + (run or "TreeList"), number
        found = [(place, with_fields(tree, origin=origin)) for place, tree in found]
    return found


def _named(
    items: list[_Item], role: str, reader: str, sampling: Sampling, short: Mapping[str, str]
) -> NamedTrees:
    if reader == "auto" and len(items) > ORDINARY_TREES:
        reader = OF_SAMPLE
    found: list[tuple[str, Tree]] = []
    empty, faults, weights = [], [], defaultdict(set)
    for item in (kept := _sampled(items, role, sampling)):
        try:
            found += _trees_of(item, role, reader, sampling, short)
            if not _is_path(item.given):
                weights[item.run].add(found[-1][1].weight)
        except ReadError as error:
            if isinstance(error, EmptyFileError) and _is_path(item.given) and len(items) > 1:
                empty.append(file_name(item.given))
            else:
                faults.append(error)
    for run, own in weights.items():
        if len(kept) < len(items) and len(own) > 1:
            _warn_of_weights(run or "the list")
    if faults:
        raise faults[0] if len(faults) == 1 else _all_at_once(faults)
    if empty:
        warn(f"left out {len(empty):,} empty file(s): {some(empty, _MOST_FAULTS)}")
    if not found:
        raise OptionError(
            "there is no tree to compare" + " after the burn-in" * (len(kept) < len(items))
        )

    # Two runs of one program give their trees the same names, which the file's name tells apart.
    names = [tree.name or place for place, tree in found]
    if len(set(names)) < len(names):
        names = [place for place, _ in found]
    counts = Counter(names)
    names = [name if counts[name] == 1 else f"{name}#{i}" for i, name in enumerate(names, 1)]
    return names, [tree for _, tree in found]


def _all_at_once(faults: list[ReadError]) -> ReadError:
    lines = [f"{len(faults):,} files cannot be read:", *map(str, faults[:_MOST_FAULTS])]
    lines += [f"and {len(faults) - _MOST_FAULTS:,} more"] * (len(faults) > _MOST_FAULTS)
    return ReadError("\n  ".join(lines))


def _from_file(
    path: FilePath, name: str, reader: str, sampling: Sampling, role: str
) -> list[tuple[str, Tree]]:
    """Each tree, after a name from its file and number."""
    listed = list(enumerate(entries(path, reader), 1))
    if not (kept := sampling.of(listed, role == "reference")):
        raise OptionError(f"{file_name(path)}: the burn-in leaves no tree")
    is_alone = len(listed) == 1 and (sampling.thin == 1 or role == "reference")
    found = [
        (name if is_alone else f"{name}:{i}", tree)
        for (i, _), tree in zip(kept, loaded(path, kept), strict=True)
    ]
    if len(kept) < len(listed) and len({tree.weight for _, tree in found}) > 1:
        _warn_of_weights(file_name(path))
    return found


def _warn_of_weights(name: str) -> None:
    warn(
        f"{name}: its trees have weights, so it is no chain, "
        "and --burnin or --thin may drop the likeliest"
    )
