"""Root and unroot. Lengths, supports and edge labels stay with their edges."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import OptionError, note, some
from ..topology.branches import (
    chain_tops,
    distances_from,
    first_fork,
    joined_support,
    last_child,
    root_edges,
)
from ..topology.clades import random_keys
from ..topology.editing import length_sum, order_from, selected, subtree, without_names
from ..topology.restriction import pruned
from ..tree import Flags, Floats, Tree, subtree_sums, support_values, with_fields
from .names import Labels
from .ties import chosen_node

EdgeKeys = Collection[str]
"""The annotations that describe the edge above a node, and so move with it."""
_SAME_PLACE = 1e-11
"""Of a path's length. Sums of decimal lengths differ by less, and two real places by more."""


def _with_edge(
    node: Mapping[str, str] | None, edge: Mapping[str, str] | None, keys: EdgeKeys
) -> Mapping[str, str] | None:
    """A node's annotations, with those that describe an edge taken from another node's."""
    own = {key: value for key, value in (node or {}).items() if key not in keys}
    return own | {key: value for key, value in (edge or {}).items() if key in keys} or None


def unrooted(tree: Tree, edge_keys: EdgeKeys) -> Tree:
    """Remove an unnamed root with two children, and make a named one with one child a leaf."""
    if tree.root_is_tip:
        return tree
    tree = _with_one_root_support(tree)
    if tree.degree[0] == 1 and tree.labels[0] is not None:
        return _turned(tree, 1, edge_keys) if len(tree) > 2 else replace(tree, root_is_tip=True)
    if tree.degree[0] == 2 and tree.labels[0] is None:
        return _without_root(tree, edge_keys)
    return tree


def without_stem(tree: Tree) -> Tree:
    """The one-child nodes above the first fork lead to no taxon. It gets their names."""
    if not tree.degree[0] == 1 < len(tree.leaves):
        return tree
    rest = subtree(tree, fork := first_fork(tree))
    if not (tree.names and any(tree.names[:fork])):
        return rest
    label = next(tree.labels[x] for x in range(fork, -1, -1) if tree.names[x])
    names = tuple(name for own in tree.names[: fork + 1] for name in own)
    return replace(rest, labels=(label, *rest.labels[1:]), names=(names, *tree.names[fork + 1 :]))


def without_root_label(tree: Tree) -> Tree:
    """A root with two children can then go."""
    if tree.degree[0] != 2 or tree.labels[0] is None:
        return tree
    return replace(without_names(tree, [0]), labels=(None, *tree.labels[1:]))


def pruned_unrooted(
    tree: Tree, wanted: Flags, edge_keys: EdgeKeys, keeps_names: bool = True
) -> Tree:
    """As `pruned`, for which an unrooted tree's root is a node like any other."""
    is_whole = wanted[tree.leaves].all()
    if tree.is_joined and tree.names_of(0) and not is_whole:
        # The root's names stand for the taxa beside its last child, so it goes back there.
        kept = tree.positions[wanted]
        tree = rooted_above(tree, last_child(tree), 0.5, edge_keys)
        wanted = np.isin(tree.positions, kept)
        small = pruned(tree, wanted, keeps_names)
    else:
        small = pruned(tree, wanted, keeps_names)
        if (small.positions[0], small.degree[0]) == (tree.positions[0], tree.degree[0]):
            return small
    if small.degree[0] == 1 and small.labels[0] and small.positions[0] in tree.positions[wanted]:
        return unrooted(small, edge_keys)
    small = with_fields(without_stem(small), is_joined=False)
    is_wanted = small.positions[0] in tree.positions[wanted]
    return unrooted(small if is_wanted else without_root_label(small), edge_keys)


def with_true_names(before: Tree, after: Tree) -> Tree:
    """After rerooting, a name stays on its node only if that still has the same taxa."""
    if not before.names:
        return after
    keys = random_keys(1 << int(before.positions.max() + 1).bit_length())[0]
    old, new = (subtree_sums(x.size, keys[x.positions] * x.is_leaf) for x in (before, after))
    had = {before.positions[x]: old[x] for x in before.named_nodes()}
    named = after.named_nodes()
    after = without_names(after, [x for x in named if had[after.positions[x]] != new[x]])
    sides = [{own[x] for x in tree.children(0)} for own, tree in ((old, before), (new, after))]
    if after.positions[0] == -1 and before.names[0] and sides[0] == sides[1]:
        after = replace(
            after,
            labels=(before.labels[0], *after.labels[1:]),
            names=(before.names[0], *(after.names or ())[1:]),
            positions=np.append(before.positions[0], after.positions[1:]),
        )
    kept = set(after.positions[after.named_nodes()].tolist())
    if lost := [
        before.names[x][0] for x in before.named_nodes() if before.positions[x] not in kept
    ]:
        note(f"{before.source}: under its new root no node keeps the name(s) {some(lost)}")
    return after


def _with_one_root_support(tree: Tree) -> Tree:
    """Without the root its two edges are one branch, which has the lower of their supports."""
    edges = root_edges(tree)
    if len(given := {tree.supports[x] for x in edges}) < 2:
        return tree
    lower, supports = joined_support(min, given), list(tree.supports)
    if None not in given and len({tuple(support_values(x)) for x in given}) > 1:
        one, two = (tree.supports[x] for x in edges)
        note(
            f"{tree.source}: the two edges at its root are one branch with two supports, "
            f"{one} and {two}; took the lower"
        )
    for node in np.flatnonzero(np.isin(chain_tops(tree), edges) & (tree.degree > 0)).tolist():
        supports[node] = lower
    return with_fields(tree, supports=tuple(supports))


def _without_root(tree: Tree, edge_keys: EdgeKeys) -> Tree:
    """Join the root's two edges into one. A child that is not a leaf becomes the root."""
    top, other = sorted(tree.children(0), key=lambda child: tree.degree[child] == 0)
    order = np.concatenate([np.arange(x, x + tree.size[x]) for x in (top, other)])
    parent, lengths = tree.parent.copy(), tree.lengths.copy()
    supports, notes = list(tree.supports), list(tree.annotations)
    parent[top], parent[other] = -1, top
    lengths[top], lengths[other] = np.nan, length_sum(lengths[top], lengths[other])
    if tree.degree[other]:
        supports[other] = supports[other] or supports[top]
    notes[other] = _with_edge(
        notes[other], {**(notes[top] or {}), **(notes[other] or {})}, edge_keys
    )
    supports[top], notes[top] = None, _with_edge(notes[top], None, edge_keys)
    result = selected(tree, order, parent, lengths=lengths, supports=supports, annotations=notes)
    if len(result) == 2:
        return replace(result, root_is_tip=True)
    return with_fields(result, is_joined=True)


def _turned(tree: Tree, root: int, edge_keys: EdgeKeys) -> Tree:
    """The tree rooted at a node. On the way to the old root, each edge changes its lower end."""
    order, parent = order_from(tree, root)
    lengths, supports, notes = tree.lengths.copy(), list(tree.supports), list(tree.annotations)
    for node in np.flatnonzero(parent != tree.parent).tolist():
        edge = int(parent[node])
        lengths[node] = tree.lengths[edge] if edge >= 0 else np.nan
        supports[node] = tree.supports[edge] if edge >= 0 else None
        notes[node] = _with_edge(
            notes[node], tree.annotations[edge] if edge >= 0 else None, edge_keys
        )
    turned = selected(tree, order, parent, lengths=lengths, supports=supports, annotations=notes)
    return with_fields(turned, is_joined=False)


def rootless(tree: Tree, edge_keys: EdgeKeys) -> Tree:
    """The tree without the unnamed nodes that only say where its root was."""
    tree, stem = _with_one_root_support(tree), 0
    while tree.degree[stem] == 1 and tree.labels[stem] is None:
        stem += 1
    if stem:
        tree = selected(tree, np.arange(stem, len(tree)), tree.parent)
    is_notation = tree.degree[0] == 2 and tree.labels[0] is None and len(tree) > 3
    return _without_root(tree, edge_keys) if is_notation else tree


def rooted_at(tree: Tree, node: int, edge_keys: EdgeKeys) -> Tree:
    return with_fields(
        _turned(tree, node, edge_keys) if node else tree, rooted=True, is_joined=False
    )


def rooted_above(tree: Tree, node: int, fraction: float, edge_keys: EdgeKeys) -> Tree:
    """Put a new root on the edge above a node, that fraction of its length from the node."""
    parent = np.insert(tree.parent + (tree.parent >= node), node, tree.parent[node])
    parent[node + 1] = node
    lengths = np.insert(tree.lengths, node, tree.lengths[node] * (1 - fraction))
    lengths[node + 1] *= fraction

    def inserted(column: tuple[Any, ...], value: Any) -> tuple[Any, ...]:
        return (*column[:node], value, *column[node:])

    split = replace(
        tree,
        parent=parent,
        lengths=lengths,
        labels=inserted(tree.labels, None),
        supports=inserted(tree.supports, tree.supports[node]),
        annotations=inserted(tree.annotations, _with_edge(None, tree.annotations[node], edge_keys)),
        names=tree.names and inserted(tree.names, ()),
        positions=np.insert(tree.positions, node, -1),
        rooted=True,
    )
    return _turned(split, node, edge_keys)


def rooted_at_midpoint(tree: Tree, taxa: Callable[[Tree], Labels], edge_keys: EdgeKeys) -> Tree:
    """Root halfway along the longest path between two leaves. That may be at a node."""
    if len(tree.leaves) < 2:
        return tree
    tree = rootless(tree, edge_keys)
    if lacking := int(np.isnan(tree.lengths[1:]).sum()):
        raise OptionError(
            f"{tree.source}: --midpoint needs branch lengths; {lacking:,} are missing"
        )
    lengths = np.append(0, np.maximum(tree.lengths[1:], 0))

    def farthest(node: int) -> tuple[int, Floats]:
        reach = distances_from(tree, node, lengths)
        return int(tree.leaves[reach[tree.leaves].argmax()]), reach

    one = farthest(0)[0]
    two, from_one = farthest(one)
    half, from_two = from_one[two] / 2, farthest(two)[1]
    slack = _SAME_PLACE * half
    is_central = (np.maximum(from_one, from_two) <= half + slack) & (tree.degree > 0)
    if is_central.any():
        # Branches of length 0 can put several nodes there. Those on a longest path are equals.
        reach = distances_from(tree, int(is_central.argmax()), lengths)
        far = subtree_sums(tree.size, tree.is_leaf & (reach >= half - 2 * slack))
        ways = np.bincount(tree.parent[1:], far[1:] > 0, len(tree)) + (far < far[0])
        nodes = np.flatnonzero(is_central & (ways >= min(2, ways[is_central].max()))).tolist()
        return rooted_at(tree, chosen_node(tree, taxa(tree), nodes), edge_keys)
    node, rest = one, half  # No leaf is deeper, so the midpoint is above this one.
    while rest > lengths[node]:
        node, rest = int(tree.parent[node]), rest - lengths[node]
    return rooted_above(tree, node, rest / lengths[node], edge_keys)
