"""Match the names of some trees once, and give the solver's rules and keys for all of them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import OptionError, note, quoted, warn
from ..prepare.names import Labels, Names
from ..tree import Floats, Ints, Labelled, Tree
from .clade_names import check_clade_names, check_taxa_within, numbered_names
from .layers import Layer, with_further_keys
from .listed import read_groups, read_pairs
from .scores import Keys, Rules, Scores
from .spec import Weights


class Keyed(NamedTuple):
    """One set of rules, and the keys of each tree."""

    rules: Rules
    keys: list[Keys]

    def scores(self, i: int, j: int) -> Scores:
        return Scores(self.rules, self.keys[i], self.keys[j])


class Weighing(NamedTuple):
    names: Names
    """Its first numbers are those of the trees' taxon names."""
    nodes: Keyed
    edges: Keyed | None


def weigh(trees: Sequence[Tree], taxa: Sequence[Labels], weights: Weights, exact: bool) -> Weighing:
    """`taxa` has each tree's names for matching. A pair table may also use the labels as typed."""
    given = [
        tree.labelled if own is tree.labels else own for own, tree in zip(taxa, trees, strict=True)
    ]
    renamed, further = not all(isinstance(own, Labelled) for own in given), None
    if weights.weighs_names and not weights.is_general:
        names, further = numbered_names(trees, taxa, exact)
        check_clade_names(trees, names.numbers, further, names.spellings)
    else:
        names = Names(given, exact)
        if weights.pairs is None and not weights.is_general:
            check_taxa_within(trees, names.numbers, names.spellings)
    kinds = [(~tree.is_leaf).astype(np.int8) for tree in trees]
    leaf_same, leaf, inner_same, inner, mixed_same, mixed = weights.by_kind()
    base = np.array([[leaf, mixed], [mixed, inner]])
    same = np.array([[leaf_same, mixed_same], [mixed_same, inner_same]])

    layers = []
    listed = same != base
    if weights.groups is not None:
        layers.append(_group_layer(weights, names, kinds))
        listed[0, 0] = True
    unnamed = weights.preset == "labels" if weights.unnamed_equal is None else weights.unnamed_equal
    layers.append(_name_layer(names, kinds, same, listed, unnamed))
    if further:
        layers[-1] = with_further_keys(layers[-1], [(x, own + len(names)) for x, own in further])
    if weights.pairs is not None:
        layers += _pair_layers(weights.pairs, trees, taxa, names, renamed)
    return Weighing(names, _stacked(base, kinds, layers), _edges(trees, weights, exact))


def _pair_layers(
    given: Any, trees: Sequence[Tree], taxa: Sequence[Labels], names: Names, renamed: bool
) -> list[Layer]:
    """A row for a leaf's label overrides one for its taxon. A clade takes the best of its rows."""
    typed, count = [tree.labels for tree in trees], len(trees)
    clades = [
        [(x, name) for x in tree.named_nodes() for name in tree.names_of(x)] for tree in trees
    ]
    known = Names(
        [
            [*own, *labels, *(name for _, name in more)]
            for own, labels, more in zip(taxa, typed, clades, strict=True)
        ],
        names.exact,
    )
    table = read_pairs(given, known)
    if count == 2:
        table = _oriented(table, known.numbers, trees, names)
    own, as_typed, further = [], [], []
    for tree, numbers, more in zip(trees, known.numbers, clades, strict=True):
        taxon, label, rest = np.split(numbers, [len(tree), 2 * len(tree)])
        inner = np.flatnonzero(~tree.is_leaf & (label != taxon))
        own.append(taxon)
        as_typed.append(np.where(tree.is_leaf, label, taxon))
        nodes = np.append(inner, [x for x, _ in more]).astype(np.intp)
        further.append((nodes, np.append(label[inner], rest)))
    return [
        with_further_keys(_pair_layer(table, len(known), numbers), further)
        for numbers in [own, as_typed][: 1 + renamed]
    ]


def _name_layer(
    names: Names, kinds: Sequence[Ints], same: Floats, listed: Ints, unnamed_equal: bool
) -> Layer:
    """A node's key is its name's number, moved up by the count of names if it is internal."""
    count, numbers = len(names), np.arange(not unnamed_equal, len(names))
    x, y = (side[:, None] for side in np.nonzero(listed))
    key_of = np.arange(2 * count, dtype=np.int32).reshape(2, count)
    key_of[~listed.any(axis=1)] = -1
    key_of[:, : int(not unnamed_equal)] = -1
    keys = [
        key_of.take(own + count * kind.astype(np.intp))
        for own, kind in zip(names.numbers, kinds, strict=True)
    ]
    weight = np.repeat(same[x, y].ravel(), len(numbers))
    return Layer(
        count * (1 + int(listed[1].any())),
        (x * count + numbers).ravel(),
        (y * count + numbers).ravel(),
        weight,
        keys,
    )


def _group_layer(weights: Weights, names: Names, kinds: Sequence[Ints]) -> Layer:
    groups = read_groups(weights.groups or {}, names)
    index = {group: i for i, group in enumerate(dict.fromkeys(groups.values()))}
    key_of = np.full(len(names), -1)
    key_of[list(groups)] = [index[group] for group in groups.values()]
    keys = [np.where(kind, -1, key_of[own]) for own, kind in zip(names.numbers, kinds, strict=True)]
    each = np.arange(len(index))
    return Layer(len(index), each, each, np.full(len(index), float(weights.group_weight)), keys)


def _pair_layer(table: dict[tuple[int, int], float], count: int, numbers: Sequence[Ints]) -> Layer:
    pairs = np.array(list(table), np.int64).reshape(-1, 2)
    key_of = np.full(count, -1)
    key_of[pairs] = pairs
    weight = np.array(list(table.values()), float)
    return Layer(count, pairs[:, 0], pairs[:, 1], weight, [key_of[own] for own in numbers])


def _oriented(
    table: dict[tuple[int, int], float], numbers: Sequence[Ints], trees: Sequence[Tree], taxa: Names
) -> dict[tuple[int, int], float]:
    """Turn a table round if it fits two trees only that way, and nothing else links them."""
    in_a, in_b = (set(own.tolist()) for own in numbers)
    fits = any(x in in_a and y in in_b for x, y in table)
    if fits or not any(y in in_a and x in in_b for x, y in table):
        return table
    a, b = (own[tree.leaves] for own, tree in zip(taxa.numbers, trees, strict=True))
    if np.intersect1d(a, b).any():
        warn("no listed pair applies, because the table has the second tree's labels first")
        return table
    note("the pair table lists the second tree's labels first, so it is read the other way")
    return {(y, x): weight for (x, y), weight in table.items()}


def _edges(trees: Sequence[Tree], weights: Weights, exact: bool) -> Keyed | None:
    key = weights.edge_label
    if weights.edge_pairs is None:
        if key is not None:
            warn("--edge-label has no effect without --edge-pairs: unlisted pairs weigh 0")
        return None
    if key is None:
        raise OptionError("--edge-pairs needs --edge-label, the annotation that labels each edge")
    names = Names([[(notes or {}).get(key) for notes in tree.annotations] for tree in trees], exact)
    for tree, numbers in zip(trees, names.numbers, strict=True):
        if not numbers[1:].any():
            warn(f"{tree.source}: no edge has the annotation {quoted(key)}")
    layer = _pair_layer(read_pairs(weights.edge_pairs, names), len(names), names.numbers)
    kinds = [np.zeros(len(tree), np.int8) for tree in trees]
    return _stacked(np.zeros((1, 1)), kinds, [layer]) if layer.weight.any() else None


def _stacked(base: Floats, kinds: Sequence[Ints], layers: list[Layer]) -> Keyed:
    """Number the layers' keys from one range."""
    count = 0
    for i, layer in enumerate(layers):
        if count:
            keys = [np.where(own >= 0, own + count, -1) for own in layer.keys]
            layers[i] = layer._replace(
                key_a=layer.key_a + count, key_b=layer.key_b + count, keys=keys
            )
        count += layer.key_count
    key_a, key_b, weight = (np.concatenate([layer[x] for layer in layers]) for x in (1, 2, 3))
    return Keyed(
        Rules(base, count, key_a, key_b, weight),
        [
            Keys(kind, np.array([layer.keys[i] for layer in layers], np.int32))
            for i, kind in enumerate(kinds)
        ],
    )
