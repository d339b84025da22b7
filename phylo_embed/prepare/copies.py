"""The rule for copies, where a question needs each taxon once.

A taxon's copies become one leaf, at the mean of their lengths, if no branch contradicts their being
a clade. Otherwise the taxon is left out of that tree.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import note, some
from ..topology.ancestors import top_of
from ..topology.branches import distances_from
from ..topology.restriction import pruned
from ..tree import Flags, Ints, Tree, path_sums, subtree_sums, with_fields
from .names import Labels
from .rooting import EdgeKeys, pruned_unrooted

_MUCH = 0.25
"""If this share of the leaves is left out, the trees are probably gene families."""


def single_copies(
    trees: Sequence[Tree],
    numbers: Sequence[Ints],
    spellings: Labels,
    rooted: bool,
    edge_keys: EdgeKeys,
    every_taxon: bool,
) -> list[Tree] | None:
    """None if no taxon repeats. Unless `every_taxon` counts, one that no other tree has may."""
    counts = [np.bincount(own[tree.leaves]) for tree, own in zip(trees, numbers, strict=True)]
    if all(own[1:].max(initial=0) < 2 for own in counts):
        return None
    holders = np.bincount(np.concatenate([np.flatnonzero(own) for own in counts]))
    holders[0] = 0
    found, merged, lost, scattered = [], 0, 0, Counter[int]()
    for tree, own, count in zip(trees, numbers, counts, strict=True):
        kept, joined = tree.is_leaf.copy(), []
        by_taxon, start = (
            tree.leaves[np.argsort(own[tree.leaves], kind="stable")],
            np.append(0, count.cumsum()),
        )
        is_asked = holders[: len(count)] > 1 - every_taxon
        for taxon in np.flatnonzero((count > 1) & is_asked).tolist():
            copies = by_taxon[start[taxon] : start[taxon + 1]]
            kept[copies] = False
            if can_be_clade(tree, copies, rooted):
                kept[copies[0]], merged = True, merged + 1
                joined.append(copies)
            else:
                scattered[taxon], lost = scattered[taxon] + 1, lost + len(copies)
        found.append(_only(_with_mean_lengths(tree, joined, rooted), kept, rooted, edge_keys))
    if not (merged or scattered):
        return None
    parts = [f"merged the copies of a taxon into one leaf {merged:,} time(s)"] * bool(merged)
    if scattered:
        names = some((spellings[x] or "" for x, _ in scattered.most_common()), 10)
        parts.append(
            f"left a taxon out of a tree {scattered.total():,} time(s), as its copies are no "
            f"clade: {names}"
        )
    if lost > _MUCH * sum(len(tree.leaves) for tree in trees[: max(1, len(trees) - 1)]):
        parts.append(f"that drops {lost:,} leaves, so for gene families try --split-families")
    note("; ".join(parts))
    return found


def _only(tree: Tree, kept: Flags, rooted: bool, edge_keys: EdgeKeys) -> Tree:
    if kept.any():
        return pruned(tree, kept) if rooted else pruned_unrooted(tree, kept, edge_keys)
    return replace(
        Tree.bare([-1]), source=tree.source, weight=tree.weight, positions=np.array([-1])
    )


def _with_mean_lengths(tree: Tree, groups: Sequence[Ints], rooted: bool) -> Tree:
    """The first of each group of copies moves to their mean distance from the other taxa."""
    if not groups:
        return tree
    lengths, known = tree.lengths.copy(), np.nan_to_num(tree.lengths)
    from_root = path_sums(tree.size, known)
    for copies in groups:
        reach, top = from_root, top_of(tree.parent, copies)
        surrounds_root = top <= tree.leaves[0] and top + tree.size[top] == len(tree)
        if not rooted and surrounds_root and len(others := np.setdiff1d(tree.leaves, copies)):
            reach = distances_from(tree, others[0], known)
        lengths[copies[0]] += (reach[copies] - reach[copies[0]]).mean()
    return with_fields(tree, lengths=lengths)


def can_be_clade(tree: Tree, leaves: Ints, rooted: bool) -> bool:
    """Whether no branch parts these leaves and, unrooted, the others too."""
    top = top_of(tree.parent, leaves)
    below = slice(top, top + tree.size[top])
    size = tree.size[below]
    own = subtree_sums(size, np.bincount(leaves - top, minlength=len(size)))
    others = subtree_sums(size, tree.is_leaf[below]) - own
    beyond = len(tree.leaves) - len(leaves) + rooted - others
    return not ((own > 0) & (own < len(leaves)) & (others > 0) & (beyond > 0)).any()
