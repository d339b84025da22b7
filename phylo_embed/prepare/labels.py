"""Decide, once for each file, which part of a label is a support, a name or an identifier.

A *name* gains weight, is reported, and chooses a clade. An *identifier* only chooses a node.
`supports` judges the labels that are wholly numbers, and this module all the others.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..adapters.labels import NUMBER
from ..patterns import regex
from ..tree import CutName, Tree, support_values, with_fields
from .names import Labels, canonical, part_of
from .node_numbers import labelled_clades
from .supports import Decision, decided

_ALWAYS_IDENTIFIER = regex(
    r"(?i:i?node|inner|internal(?:[_ ]?node)?|edge)[_ #.-]?[0-9]+(?:\.[0-9]+)?"
    r"|mrcaott[0-9]+ott[0-9]+|NoName|NODE_[0-9]+__\w+|node_[0-9]+_condensed_[0-9]+_leaves"
)
_PROGRAMS_PREFIX = regex(r"(?i)(?:n|i|in|anc|ancestor)?[_ #.-]?")
_FEWEST_SERIAL = 8
"""With fewer, and a prefix that no program is known for, they may well be lineages such as L2."""
_NEARLY_ALL = 0.8
_NO_NAME = regex(r"[\s_]*(?:[A-Za-z](?:__|  )[\s_]*)?")
"""Nothing, or a rank's bare prefix. DendroPy turns underscores into spaces."""
_BETWEEN = regex(r";|\|(?=[a-z](?:__|  ))")
_TREETIME = regex(r"(?P<name>NODE[_ ][0-9]{7})(?P<support>[0-9]{1,3}\.[0-9]+)")
_JOINED = (
    regex(rf"(?P<name>.*?[^0-9/.].*?)/(?P<support>{NUMBER}(?:/{NUMBER})*)"),  # IQ-TREE
    regex(rf"(?P<name>[Nn](?:ode)?[0-9]+)[:_](?P<support>{NUMBER})"),
    regex(rf"(?P<support>{NUMBER})(?:__|  )[A-Za-z0-9]+(?P<name>)"),
)
"""A support and something more. It counts only where nearly every branch then has a support."""


class Meaning(NamedTuple):
    """What the labels of one file mean."""

    supports: Decision
    """With the trees, which now have all their supports."""
    names: Callable[[str], tuple[str, ...]]
    """Those in a label."""


def meaning_of(trees: list[Tree], field: int | str | None, is_needed: bool = False) -> Meaning:
    """The arguments are those of `decided`."""
    parts = _joined_supports(trees)
    supports = decided(
        [_with_supports(x, parts) for x in trees] if parts else trees, field, is_needed
    )
    serial = {_serial_prefix(supports.trees, parts), "" if supports.rejected else None} - {None}
    serial -= {""} if supports.are_taxids else set()

    @cache
    def names(label: str) -> tuple[str, ...]:
        text = parts[label]["name"] if label in parts else label
        own = (
            [x.lstrip(" _") for x in _BETWEEN.split(text)] if ";" in text or "|" in text else [text]
        )
        if _ALWAYS_IDENTIFIER.fullmatch(own[0]) or (serial and _prefix_of(own[0]) in serial):
            own = own[1:]
        return tuple(dict.fromkeys(x.rstrip() for x in own if not _NO_NAME.fullmatch(x)))

    return Meaning(supports, names)


def _forks(trees: Iterable[Tree]) -> int:
    """The internal nodes but for the roots."""
    return sum(int(np.count_nonzero(tree.degree[1:])) for tree in trees)


def _joined_supports(trees: Sequence[Tree]) -> dict[str, re.Match[str]]:
    labels = Counter(
        tree.labels[x] or ""
        for tree in trees
        for x in labelled_clades(tree)
        if not tree.supports[x]
    )
    text = "\n".join(labels)
    found = {x: own for x in labels if (own := _TREETIME.fullmatch(x))} if "NODE" in text else {}
    for pattern in _JOINED if re.search("/|[0-9](?:[:_]|  )", text) else ():
        matches = {x: own for x in labels if (own := pattern.fullmatch(x))}
        values = (value for own in matches.values() for value in support_values(own["support"]))
        if matches and all(0 <= (value or 0) <= 100 for value in values):
            given = sum(map(labels.__getitem__, matches))
            given += sum(sum(map(bool, tree.supports[1:])) for tree in trees)
            found |= matches if given >= max(2, _NEARLY_ALL * _forks(trees)) else {}
    return found


def _with_supports(tree: Tree, parts: dict[str, re.Match[str]]) -> Tree:
    supports = list(tree.supports)
    for node in labelled_clades(tree):
        if found := parts.get(tree.labels[node] or ""):
            supports[node] = supports[node] or found["support"]
    return with_fields(tree, supports=tuple(supports))


def _serial_prefix(trees: Sequence[Tree], parts: dict[str, re.Match[str]]) -> str | None:
    """One that, with a number, labels nearly every node once: also the nodes within each other."""

    def start(label: str) -> str:
        return (parts[label]["name"] if label in parts else label).partition(";")[0]

    labels = [{x: start(tree.labels[x] or "") for x in labelled_clades(tree)} for tree in trees]
    prefixes = Counter(map(_prefix_of, chain.from_iterable(own.values() for own in labels)))
    prefix, count = max(
        prefixes.items(), key=lambda x: x[1] * (x[0] is not None), default=(None, 0)
    )
    if prefix is None or re.search("(?:ott|txid)$|__|  ", prefix):  # They count nothing.
        return None
    if not prefix and any(len(x) > 5 and x.isdecimal() for own in labels for x in own.values()):
        return None
    distinct = nested = 0
    for tree, own in zip(trees, labels, strict=True):
        own = {node: label for node, label in own.items() if _prefix_of(label) == prefix}
        distinct += len(set(own.values()))
        nested += sum(above in own for above in tree.parent[list(own)].tolist())
    forks = _forks(trees)
    is_everywhere = prefixes.total() >= _NEARLY_ALL * forks and 2 * count > forks
    is_telling = _PROGRAMS_PREFIX.fullmatch(prefix) or count >= _FEWEST_SERIAL * len(trees)
    is_serial = distinct == count and 3 * nested >= max(1, count - 1)
    return prefix if is_everywhere and is_telling and is_serial else None


def _prefix_of(label: str) -> str | None:
    """What stands before the number at its end, if there is one."""
    return prefix if (prefix := label.rstrip("0123456789")) != label else None


def with_names(tree: Tree, texts: Labels, meaning: Meaning | None, pattern: str | None) -> Tree:
    """`texts` has each node's label, or what stands in for it. With no `meaning`, it is a name."""
    inner = labelled_clades(tree) if texts is tree.labels else np.flatnonzero(tree.degree).tolist()
    found = {
        node: own
        for node in inner
        if (text := texts[node]) and (own := meaning.names(text) if meaning else (text,))
    }
    if not found:
        return with_fields(tree, names=())
    if pattern is not None:
        _add_cut_names(found, pattern)
    names: list[tuple[str, ...]] = [()] * len(tree)
    for node, own in found.items():
        names[node] = own
    return with_fields(tree, names=tuple(names))


def _add_cut_names(names: dict[int, tuple[str, ...]], pattern: str) -> None:
    """The part of a name that --name-regex takes, unless another clade would have it too."""
    cut = {
        node: [
            CutName(x)
            for x in dict.fromkeys(part_of(x, pattern) for x in own)
            if x and x not in own
        ]
        for node, own in names.items()
    }
    holders = Counter(
        x for node, own in names.items() for x in set(map(canonical, (*own, *cut[node])))
    )
    for node, own in cut.items():
        names[node] += tuple(x for x in own if holders[canonical(x)] == 1)
