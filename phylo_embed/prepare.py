"""Reroot, collapse and prune: each takes a Tree and gives a new one that keeps `positions`."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .errors import OptionError, note, warn
from .tree import Flags, Ints, Tree, renumbered, subtree_sums, support_values

EdgeKeys = Collection[str]
"""The annotations that describe the edge above a node, and so move with it."""


def _selected(tree: Tree, order: Ints, parent: Ints, **columns: Any) -> Tree:
    """The nodes in `order`. `parent` and any replaced columns are in the old numbering."""
    nodes = order.tolist()
    taken: dict[str, Any] = {
        name: tuple(map(columns.get(name, getattr(tree, name)).__getitem__, nodes))
        for name in ("labels", "supports", "annotations")
    }
    for name in ("lengths", "positions"):
        taken[name] = np.asarray(columns.get(name, getattr(tree, name)))[order]
    return replace(tree, parent=renumbered(order, parent), **taken)


def _added(one: float, two: float) -> float:
    return two if np.isnan(one) else one if np.isnan(two) else one + two


def _with_edge(
    node: Mapping[str, str] | None, edge: Mapping[str, str] | None, keys: EdgeKeys
) -> Mapping[str, str] | None:
    """A node's annotations, with those that describe an edge taken from another node's."""
    own = {key: value for key, value in (node or {}).items() if key not in keys}
    return own | {key: value for key, value in (edge or {}).items() if key in keys} or None


def _contracted(tree: Tree, kept: Flags, passed: Flags, same_split: bool = False) -> Tree:
    """The kept nodes. Below a `passed` node, edges take on its length and perhaps its support."""
    parent, lengths, supports = tree.parent.copy(), tree.lengths.copy(), list(tree.supports)
    for node in np.flatnonzero(passed[tree.parent[1:]]) + 1:
        above = parent[node]
        if not np.isnan(lengths[node]):
            lengths[node] = _added(lengths[node], lengths[above])
        if same_split and tree.degree[node]:
            supports[node] = supports[node] or supports[above]
        parent[node] = parent[above]
    return _selected(tree, np.flatnonzero(kept), parent, lengths=lengths, supports=supports)


def collapsed(tree: Tree, weak: Flags) -> Tree:
    """Remove the internal edges above `weak` nodes. Each leaf keeps its distance to the root."""
    weak = weak & (tree.degree > 0) & (tree.parent >= 0)
    return _contracted(tree, ~weak, weak) if weak.any() else tree


def below_support(tree: Tree, threshold: float, field: int | None) -> Flags:
    """Where the support is under the threshold. Of several, `field` counts from 1; None is last."""
    values, example = np.full(len(tree), np.nan), None
    for node, text in enumerate(tree.supports):
        if node and (numbers := support_values(text)):
            if (field or 1) > len(numbers) > 1:
                raise OptionError(f"{tree.source}: the support {text} has no number {field}")
            example = example or (text if len(numbers) > 1 else None)
            value = numbers[field - 1 if field and len(numbers) > 1 else -1]
            values[node] = np.nan if value is None else value
    if example:
        which = f"number {field}" if field else "the last number"
        note(
            f"{tree.source}: --min-support uses {which} of supports such as {example} "
            "(--support-field chooses)"
        )
    if np.isnan(values).all():
        warn(f"{tree.source} has no support values, so --min-support collapses nothing there")
    elif threshold > 0 and ((most := np.nanmax(values)) > 1) != (threshold > 1):
        warn(
            f"{tree.source}: its support values reach {most:g}, so --min-support {threshold:g} "
            f"seems to be on another scale; did you mean "
            f"{threshold / 100 if threshold > 1 else threshold * 100:g}?"
        )
    return values < threshold


def pruned(tree: Tree, wanted: Flags) -> Tree:
    """Keep the wanted nodes and their ancestors, less those that pruning leaves with one child."""
    alive = subtree_sums(tree.size, wanted) > 0
    if alive.all() or not alive[0]:
        return tree
    left = np.bincount(tree.parent[1:], alive[1:], len(tree))
    passed = alive & ~wanted & (left == 1) & (tree.degree > 1)
    return _contracted(tree, alive & ~passed, passed, same_split=True)


def unrooted(tree: Tree, edge_keys: EdgeKeys) -> Tree:
    """Remove an unnamed root with two children, and make a named one with one child a leaf."""
    if tree.root_is_tip:
        return tree
    if tree.degree[0] == 1 and tree.labels[0] is not None:
        return _turned(tree, 1, edge_keys) if len(tree) > 2 else replace(tree, root_is_tip=True)
    if tree.degree[0] == 2 and tree.labels[0] is None:
        return _without_root(tree, edge_keys)
    return tree


def _without_root(tree: Tree, edge_keys: EdgeKeys) -> Tree:
    """Join the root's two edges into one. A child that is not a leaf becomes the root."""
    top, other = sorted(tree.children(0), key=lambda child: tree.degree[child] == 0)
    order = np.concatenate([np.arange(x, x + tree.size[x]) for x in (top, other)])
    parent, lengths = tree.parent.copy(), tree.lengths.copy()
    supports, notes = list(tree.supports), list(tree.annotations)
    parent[top], parent[other] = -1, top
    lengths[top], lengths[other] = np.nan, _added(lengths[top], lengths[other])
    if tree.degree[other]:
        supports[other] = supports[other] or supports[top]
    notes[other] = _with_edge(
        notes[other], {**(notes[top] or {}), **(notes[other] or {})}, edge_keys
    )
    supports[top], notes[top] = None, _with_edge(notes[top], None, edge_keys)
    result = _selected(tree, order, parent, lengths=lengths, supports=supports, annotations=notes)
    return replace(result, root_is_tip=True) if len(result) == 2 else result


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
    return _selected(tree, order, parent, lengths=lengths, supports=supports, annotations=notes)


def _rootless(tree: Tree, edge_keys: EdgeKeys) -> Tree:
    """The tree without the unnamed nodes that only say where its root was."""
    stem = 0
    while tree.degree[stem] == 1 and tree.labels[stem] is None:
        stem += 1
    if stem:
        tree = _selected(tree, np.arange(stem, len(tree)), tree.parent)
    is_notation = tree.degree[0] == 2 and tree.labels[0] is None and len(tree) > 3
    return _without_root(tree, edge_keys) if is_notation else tree


def _rooted_above(tree: Tree, node: int, fraction: float, edge_keys: EdgeKeys) -> Tree:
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
        positions=np.insert(tree.positions, node, -1),
        rooted=True,
    )
    return _turned(split, node, edge_keys)


def rooted_on_outgroup(tree: Tree, outgroup: Flags, edge_keys: EdgeKeys) -> Tree:
    """Root on the edge with the fewest other taxa on the side that has the whole outgroup."""
    given, positions = tree, tree.positions[outgroup & tree.is_leaf]
    if len(positions) == len(tree.leaves):
        raise OptionError(f"{tree.source}: the outgroup holds every taxon")
    inside, leaves = (subtree_sums(tree.size, x) for x in (outgroup & tree.is_leaf, tree.is_leaf))
    if tree.degree[0] == 2 and any(
        inside[child] == leaves[child] == inside[0] for child in tree.children(0)
    ):
        return replace(given, rooted=True)
    tree = _rootless(tree, edge_keys)
    inside = subtree_sums(tree.size, np.isin(tree.positions, positions))
    leaves = subtree_sums(tree.size, tree.is_leaf)
    side = np.where(inside == inside[0], leaves, np.where(inside == 0, leaves[0] - leaves, np.inf))
    node = 1 + int(np.argmin(side[1:]))
    if side[node] > inside[0]:
        warn(
            f"{tree.source}: no branch separates the outgroup from the other taxa; "
            "the root is on the branch that comes closest"
        )
    return _rooted_above(tree, node, 0.5, edge_keys)


def rooted_at_midpoint(tree: Tree, edge_keys: EdgeKeys) -> Tree:
    """Root halfway along the longest path between two leaves."""
    if len(tree.leaves) < 2:
        return tree
    tree = _rootless(tree, edge_keys)
    if lacking := int(np.isnan(tree.lengths[1:]).sum()):
        raise OptionError(
            f"{tree.source}: --midpoint needs branch lengths; {lacking:,} are missing"
        )
    lengths, parent = np.maximum(tree.lengths, 0).tolist(), tree.parent.tolist()
    reach = [(0.0 if leaf else -np.inf, node) for node, leaf in enumerate(tree.is_leaf)]
    longest, far, meeting = -1.0, 0, 0
    for node in range(len(tree) - 1, 0, -1):
        above, own = parent[node], (reach[node][0] + lengths[node], reach[node][1])
        if own[0] + reach[above][0] > longest:
            longest, far, meeting = own[0] + reach[above][0], max(own, reach[above])[1], above
        reach[above] = max(own, reach[above])
    rest = longest / 2
    while rest > lengths[far] and parent[far] != meeting:
        rest, far = rest - lengths[far], parent[far]
    return _rooted_above(tree, far, min(1, rest / lengths[far]) if lengths[far] else 0, edge_keys)
