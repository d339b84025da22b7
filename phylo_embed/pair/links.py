"""Which leaves of two trees stand for each other."""

from collections.abc import Sequence

import numpy as np

from ..errors import OptionError, some
from ..topology.links import Links
from ..tree import Ints, distinct
from ..weights.joining import joined
from ..weights.scores import Rules, blocks, weights_of
from .inputs import PairInputs

_MOST_LINKS_PER_LEAF = 10


def leaf_links(inputs: PairInputs, groups: bool = False) -> tuple[Links, bool]:
    """Leaves that have one name or are listed at a gain; and False if too many were left out."""
    (a, b), scores, options = inputs.trees, inputs.problem.nodes, inputs.options
    leaves = a.tree.leaves, b.tree.leaves
    found = [_same_named(inputs)]
    if options.table.pairs is not None or options.asks_nodes or options.table.groups is not None:
        first = options.table.groups is not None and not groups
        found += [
            _gaining(leaves, keys, scores.rules)
            for keys in zip(scores.a.key[first:], scores.b.key[first:], strict=True)
        ]
    codes = distinct(np.concatenate([np.zeros(0, int), *(x for x in found if x is not None)]))
    u, v = codes >> 32, codes & 0xFFFFFFFF
    links = Links((a.tree, b.tree), u, v, weights_of(scores, u, v), options.rooted)
    if not (gains := links.weight > 0).all():
        links = links.only(gains | ((a.numbers[u] == b.numbers[v]) & (a.numbers[u] > 0)))
    return links, all(x is not None for x in found)


def _same_named(inputs: PairInputs) -> Ints | None:
    """As `joined` gives them. Where B has each name once, a table by name does that sooner."""
    a, b = inputs.trees
    in_a, in_b = a.numbers.take(a.tree.leaves), b.numbers.take(b.tree.leaves)
    partner = np.zeros(len(inputs.spellings), np.int64)
    partner[in_b] = b.tree.leaves
    if np.array_equal(partner[in_b], b.tree.leaves):
        return (a.tree.leaves.astype(np.int64) << 32 | partner[in_a])[inputs.same_named[in_a]]
    same = np.flatnonzero(inputs.same_named)
    return _joined((a.tree.leaves, b.tree.leaves), (a.numbers, b.numbers), (same, same))


def _gaining(leaves: tuple[Ints, Ints], keys: Sequence[Ints], rules: Rules) -> Ints | None:
    """The leaves that are listed at a gain. Of a full table, the start shows that they are many."""
    in_a, in_b = (
        np.bincount(key[own] + 1, minlength=rules.key_count + 1)[1:] > 0
        for own, key in zip(leaves, keys, strict=True)
    )
    listed, room = [np.zeros(0, np.intp)], _MOST_LINKS_PER_LEAF * sum(map(len, leaves))
    for part in blocks(len(rules.weight)):
        applies = (rules.weight[part] > 0) & in_a[rules.key_a[part]] & in_b[rules.key_b[part]]
        listed.append(part.start + np.flatnonzero(applies))
        if (room := room - len(listed[-1])) < 0:
            return None
    at = np.concatenate(listed)
    return _joined(leaves, keys, (rules.key_a[at], rules.key_b[at]))


def _joined(
    leaves: tuple[Ints, Ints], keys: Sequence[Ints], pairs: tuple[Ints, Ints]
) -> Ints | None:
    try:
        return joined(leaves, keys, pairs, _MOST_LINKS_PER_LEAF * sum(map(len, leaves)))
    except OverflowError:
        return None


def links_of(inputs: PairInputs, groups: bool = False) -> Links | None:
    """As `one_to_one`, for a check that can do without."""
    try:
        return one_to_one(inputs, "", groups)
    except OptionError:
        return None


def one_to_one(inputs: PairInputs, needed_by: str, groups: bool = False) -> Links:
    """The links that gain. If a leaf has several, the error says that `needed_by` cannot run."""
    if (groups := groups and inputs.options.table.groups is not None) not in inputs.known_links:
        inputs.known_links[groups] = _checked_links(inputs, groups)
    if isinstance(found := inputs.known_links[groups], str):
        raise OptionError(f"{needed_by} needs each taxon to have one partner, but {found}")
    return found


def _checked_links(inputs: PairInputs, groups: bool) -> Links | str:
    """Or why they are not one to one."""
    links, is_whole = leaf_links(inputs, groups)
    links = links if (links.weight > 0).all() else links.only(links.weight > 0)
    for own, (tree, taxa, _, _) in zip((links.a, links.b), inputs.trees, strict=True):
        if len(several := np.flatnonzero(np.bincount(own) > 1)):
            names = some(taxa[leaf] or "" for leaf in several.tolist())
            return f"in {tree.source} the names or weights link several to {names}"
    return links if is_whole else "the weights link each to many"
