"""Edits of a `Tree`: choosing nodes, turning and collapsing. Nodes keep their `positions`."""

from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np

from ..tree import Flags, Ints, Tree, renumbered, with_fields
from .branches import joined_support, last_child

_ARRAYS = "lengths", "positions"


def _blanks(tree: Tree) -> dict[str, Any]:
    """The tree's other columns, each with what a node has there that has nothing."""
    return dict.fromkeys(("labels", "supports", "annotations")) | (
        {"names": ()} if tree.names else {}
    )


def selected(tree: Tree, order: Ints, parent: Ints, **columns: Any) -> Tree:
    """The nodes in `order`. `parent` and any replaced columns are in the old numbering."""
    nodes = order.tolist()
    take = itemgetter(*nodes) if nodes[1:] else lambda column: (column[nodes[0]],)
    taken: dict[str, Any] = {
        name: take(columns.get(name, getattr(tree, name))) for name in _blanks(tree)
    }
    for name in _ARRAYS:
        taken[name] = np.asarray(columns.get(name, getattr(tree, name)))[order]
    return replace(tree, parent=renumbered(order, parent), **taken)


def length_sum(one: float, two: float) -> float:
    return two if np.isnan(one) else one if np.isnan(two) else one + two


def order_from(tree: Tree, root: int) -> tuple[Ints, Ints]:
    """The nodes in preorder from another root, and their parents then, in the old numbering."""
    parent, parts = tree.parent.copy(), [np.arange(root, root + tree.size[root])]
    below, parent[root] = root, -1
    while (node := int(tree.parent[below])) >= 0:
        parts += [
            np.arange(node, below),
            np.arange(below + tree.size[below], node + tree.size[node]),
        ]
        parent[node], below = below, node
    return np.concatenate(parts), parent


def hung_near_root(parent: Ints, depth: Ints) -> tuple[Ints, Ints]:
    """An unrooted tree from its fork of least `depth`: the nodes' new order, and their parents."""
    shape = Tree.bare(parent)
    neighbours = np.minimum(shape.degree + (shape.parent >= 0), 3)
    order, above = order_from(shape, int(np.lexsort((depth, -neighbours))[0]))
    return order, renumbered(order, above)


def contracted(tree: Tree, kept: Flags, passed: Flags, same_split: bool = False) -> Tree:
    """The kept nodes. Below a `passed` node, edges take on its length and perhaps its support."""
    parent, lengths, supports = tree.parent.copy(), tree.lengths.copy(), list(tree.supports)
    for node in np.flatnonzero(passed[tree.parent[1:]]) + 1:
        above = parent[node]
        if not np.isnan(lengths[node]):
            lengths[node] = length_sum(lengths[node], lengths[above])
        if same_split and tree.degree[node]:
            supports[node] = joined_support(max, (supports[node], supports[above]))
        parent[node] = parent[above]
    return selected(tree, np.flatnonzero(kept), parent, lengths=lengths, supports=supports)


def collapsed(tree: Tree, weak: Flags) -> Tree:
    """Remove the edges above some internal nodes. Each leaf keeps its distance to the root."""
    if tree.is_joined and weak[last_child(tree)]:  # The root's names go with that branch.
        tree = with_fields(without_names(tree, [0]), is_joined=False)
    return contracted(tree, ~weak, weak) if weak.any() else tree


def without_names(tree: Tree, nodes: Sequence[int]) -> Tree:
    """Those of these nodes that have names lose them, and the labels that spell them."""
    if not (tree.names and (nodes := [x for x in nodes if tree.names[x]])):
        return tree
    labels, names = list(tree.labels), list(tree.names)
    for node in nodes:
        labels[node], names[node] = None, ()
    return replace(tree, labels=tuple(labels), names=tuple(names))


def subtree(tree: Tree, top: int) -> Tree:
    """In a time that grows with its own size."""
    own = slice(top, top + tree.size[top])
    columns = {name: getattr(tree, name)[own] for name in (*_blanks(tree), *_ARRAYS)}
    return replace(tree, parent=np.append(-1, tree.parent[own][1:] - top), **columns)


def with_added(tree: Tree, order: Ints, parent: Ints, length: float) -> Tree:
    """As `selected`, where the numbers from `len(tree)` on are new nodes with only a length."""
    count = len(parent) - len(tree)
    columns = {name: getattr(tree, name) + (x,) * count for name, x in _blanks(tree).items()}
    columns["lengths"] = np.append(tree.lengths, [length] * count)
    columns["positions"] = np.append(tree.positions, [-1] * count)
    return selected(tree, order, parent, **columns)
