"""Match the names of some trees once, and give the solver's rules and keys for all of them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..adapters.tables.known import IN_A, IN_B, IN_BOTH
from ..errors import OptionError, note, quoted, some, warn
from ..prepare.names import Labels, Names
from ..tree import Flags, Floats, Ints, Labelled, Tree
from .clade_names import check_clade_names, check_taxa_within, numbered_names
from .layers import Layer, with_further_keys
from .listed import Listed, read_groups, read_pairs
from .scores import Keys, Rules, Scores, blocks, in_order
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
        if weights.pairs is None and weights.by_kind()[2] > weights.by_kind()[3]:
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
        layers += _pair_layers(weights, trees, taxa, names, renamed)
    elif weights.weight_column is not None:
        raise OptionError("--weight-column needs --pairs")
    return Weighing(names, _stacked(base, kinds, layers), _edges(trees, weights, exact))


def _pair_layers(
    weights: Weights, trees: Sequence[Tree], taxa: Sequence[Labels], names: Names, renamed: bool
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
    holders = np.zeros(len(known), np.int8)
    for i, numbers in enumerate(known.numbers):
        holders[numbers] |= (IN_A, IN_B)[i] if count == 2 else IN_BOTH
    holders[0] = 0
    table = read_pairs(
        weights.pairs, known, holders, weights.weight_column, lambda: _may_turn(trees, names)
    )
    own, as_typed, further = [], [], []
    for tree, numbers, more in zip(trees, known.numbers, clades, strict=True):
        taxon, label, rest = np.split(numbers, [len(tree), 2 * len(tree)])
        inner = np.flatnonzero(~tree.is_leaf & (label != taxon))
        own.append(taxon)
        as_typed.append(np.where(tree.is_leaf, label, taxon))
        nodes = np.append(inner, [x for x, _ in more]).astype(np.intp)
        further.append((nodes, np.append(label[inner], rest)))
    if count == 2 and weights.by_kind()[0] > 0:
        _note_same_names(table, known, [x[tree.leaves] for x, tree in zip(own, trees, strict=True)])
    more_keys = [keys for _, keys in further]
    return [
        with_further_keys(_pair_layer(table, len(known), numbers, more_keys), further)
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
    is_of_leaf = _among(
        (x[kind == 0] for x, kind in zip(names.numbers, kinds, strict=True)), len(names)
    )
    groups = read_groups(weights.groups or {}, names, is_of_leaf)
    index = {group: i for i, group in enumerate(dict.fromkeys(groups.values()))}
    key_of = np.full(len(names), -1)
    key_of[list(groups)] = [index[group] for group in groups.values()]
    keys = [np.where(kind, -1, key_of[own]) for own, kind in zip(names.numbers, kinds, strict=True)]
    each = np.arange(len(index))
    return Layer(len(index), each, each, np.full(len(index), float(weights.group_weight)), keys)


def _among(numbers: Iterable[Ints], count: int) -> Flags:
    flags = np.zeros(count, bool)
    for own in numbers:
        flags[own] = True
    return flags


def _pair_layer(
    table: Listed, count: int, numbers: Sequence[Ints], further: Sequence[Ints] = ()
) -> Layer:
    """Of the pairs whose names some node has among these."""
    is_held, is_kept = _among([*numbers, *further], count), np.ones(len(table.weight), bool)
    key_of = np.full(count, -1)
    for part in blocks(len(table.weight)):
        one, two = table.one[part], table.two[part]
        key_of[one], key_of[two] = one, two
        is_kept[part] = is_held.take(one) & is_held.take(two)
    if not is_kept.all():
        table = Listed(table.one[is_kept], table.two[is_kept], table.weight[is_kept])
    return Layer(count, *table, [key_of[own] for own in numbers])


def _may_turn(trees: Sequence[Tree], taxa: Names) -> bool:
    """A table that fits two trees only the other way is turned, if nothing else links them."""
    a, b = (own[tree.leaves] for own, tree in zip(taxa.numbers, trees, strict=True))
    if np.intersect1d(a, b).any():
        warn("no listed pair applies, because the table has the second tree's labels first")
        return False
    note("the pair table lists the second tree's labels first, so it is read the other way")
    return True


def _note_same_names(table: Listed, names: Names, leaves: Sequence[Ints]) -> None:
    """Hosts and parasites may both be t1, t2 and so on, and then match without a link."""
    shared = np.intersect1d(leaves[0], leaves[1])
    is_linked, is_own = np.zeros((2, len(names)), bool)
    for part in blocks(len(table.weight) if shared.any() else 0):
        one, two = table.one[part], table.two[part]
        is_linked[one[table.weight[part] > 0]] = is_own[one[one == two]] = True
    unlisted = shared[is_linked[shared] & ~is_own[shared]]
    if 2 * len(unlisted) > np.count_nonzero(shared):
        note(
            "leaves with the same name also match, although the pair table links them only to "
            f"others: {some(names.spellings[x] or '' for x in unlisted.tolist())}; if the trees "
            "share those labels by chance, rename one tree's, or weigh leaf_same = -inf in compare"
        )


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
    """Number the layers' keys from one range. This empties `layers`, which may be very large."""
    firsts = np.cumsum([0, *(layer.key_count for layer in layers)]).tolist()
    keys = []
    for i, kind in enumerate(kinds):
        keys.append(Keys(kind, key := np.array([layer.keys[i] for layer in layers], np.int32)))
        for own, first in zip(key[1:], firsts[1:], strict=False):
            own[own >= 0] += first
    parts = list(zip(*(in_order(Rules(base, *layer[:4]))[2:] for layer in layers), strict=True))
    layers.clear()
    ends = np.cumsum([0, *map(len, parts[0])]).tolist()
    # The kernels never see A's keys, so in a full table they are short, with room to be doubled.
    of_a = "i2" if firsts[-1] < 2**14 < ends[-1] // 64 else "i4"
    weight, key_b, key_a = (np.concatenate(parts.pop(), dtype=x) for x in (float, "i4", of_a))
    for first, start, end in zip(firsts, ends, ends[1:], strict=False):
        key_a[start:end] += first
        key_b[start:end] += first
    return Keyed(Rules(base, firsts[-1], key_a, key_b, weight), keys)
