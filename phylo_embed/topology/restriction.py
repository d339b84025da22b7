"""A tree on some of its leaves.

`restricted` gives the shape, and `pruned` a `Tree` with its lengths, labels and one-child nodes. A
`Sample` restricts thousands of small trees in one pass, where a call for each would cost far more.
"""

from typing import NamedTuple

import numpy as np

from ..tree import Flags, Ints, Tree, distinct, renumbered, subtree_sums, with_fields
from .ancestors import common_ancestors
from .clades import Clades, new_clades
from .editing import contracted, order_from


def restricted(parent: Ints, size: Ints, leaves: Ints) -> tuple[Clades, Ints]:
    """The tree that some leaves span, with leaves[i] as taxon i; and each node's old number."""
    ordered, parent = np.sort(leaves).astype(np.int64), parent.astype(np.int64, copy=False)
    origin = distinct(
        np.concatenate((ordered, common_ancestors(parent, ordered[:-1], ordered[1:])))
    )
    above = np.concatenate(
        ([-1], origin.searchsorted(common_ancestors(parent, origin[:-1], origin[1:])))
    )
    spans = origin.searchsorted(origin + size[origin]) - np.arange(len(origin))
    return new_clades(above, spans, origin.searchsorted(leaves)), origin


def on_taxa(tree: Clades, taxa: Ints) -> Clades:
    """The tree on some of its taxa, which are numbered anew in the order given."""
    return restricted(tree.parent, tree.size, tree.leaf[taxa])[0]


class Restricted(NamedTuple):
    """Unrooted, it hangs from the last, which is left out."""

    clades: Clades
    node: Ints
    """For each clade, its node in the whole tree."""
    clade: Ints
    """For the edge above each node of the whole tree, its clade; -1 if that is trivial."""


def on_leaves(tree: Tree, leaves: Ints, rooted: bool) -> Restricted:
    """There must be a leaf to keep."""
    nodes: Ints = np.arange(len(tree))
    shape = tree
    order = lower = place = nodes
    if not rooted:
        order, parent = order_from(tree, int(leaves[-1]))
        shape, place, leaves = Tree.bare(renumbered(order, parent)), np.argsort(order), leaves[:-1]
        lower = place[np.where(parent == tree.parent, nodes, tree.parent)]
    clades, origin = restricted(shape.parent, shape.size, place[leaves])
    clade = origin.searchsorted(lower) % len(origin)
    is_trivial = (
        (origin[clade] < lower)
        | (origin[clade] >= lower + shape.size[lower])
        | (clades.taxon[clade] >= 0)
        | (clade == 0)
    )
    clade[is_trivial], clade[0] = -1, -1
    return Restricted(clades, order[origin], clade)


def pruned(tree: Tree, wanted: Flags, keeps_names: bool = True) -> Tree:
    """Keep the wanted nodes and their ancestors, less those that pruning leaves with one child.

    With `keeps_names`, the taxa that go do not count, so a name stands for those that are left.
    """
    alive = subtree_sums(tree.size, wanted) > 0
    if alive.all() or not alive[0]:
        return tree
    left = np.bincount(tree.parent[1:], alive[1:], len(tree))
    is_lonely = alive & (left == 1) & (tree.degree > 1)
    passed = is_lonely & ~wanted
    if tree.names and keeps_names:
        tree = _with_names_handed_down(tree, is_lonely, wanted, alive, passed)
    return contracted(tree, alive & ~passed, passed, same_split=True)


def _with_names_handed_down(
    tree: Tree, is_lonely: Flags, wanted: Flags, alive: Flags, passed: Flags
) -> Tree:
    """A named node that is left with one clade gives it its names. This adds to `passed`.

    Unless that clade has the better claim, it also takes the node's place in the file.
    """
    names, labels, notes = list(tree.names or ()), list(tree.labels), list(tree.annotations)
    positions, wanted = tree.positions.copy(), wanted.copy()
    for node in reversed([x for x in tree.named_nodes() if is_lonely[x]]):
        below = slice(node + 1, node + tree.size[node])
        heir = node + 1 + int((alive[below] & ~passed[below]).argmax())
        if tree.degree[heir] and not (wanted[node] and wanted[heir]):
            if wanted[node] or not (wanted[heir] or names[heir]):
                labels[heir], notes[heir] = labels[node], notes[node]
                positions[heir], wanted[heir] = positions[node], wanted[node]
            names[heir], passed[node] = names[node] + names[heir], True
    return with_fields(
        tree,
        names=tuple(names),
        labels=tuple(labels),
        annotations=tuple(notes),
        positions=positions,
    )
