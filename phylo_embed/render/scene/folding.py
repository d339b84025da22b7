"""How much of each tree a tanglegram shows, and where each shown node lies.

The leaves are split into *bands* of neighbours, each with one row. To save rows, first the leaves
that agree share bands, and then those that differ in the same way. Failing that, there is an
overview, in which a band is a clade and its height follows its size.
"""

from typing import NamedTuple

import numpy as np

from ...pair.branches.calling import Relation, outermost
from ...pair.embedding.side import Status
from ...tree import Flags, Floats, Ints, path_sums, subtree_sums
from .facing import Facing, Scene

_WEDGES, _THIN = 90, 0.3
"""In an overview a clade under one in this many leaves is folded. A row without a name is thin."""


class Rows(NamedTuple):
    tree: Facing
    band: Ints
    """For each node, that of its first leaf."""
    members: Ints
    """The leaves in each band."""
    is_named: Flags
    edges: Floats
    """Where each band begins, and then the end, from 0 at the top to 1."""
    rows: float
    """The height, in rows that have a name."""
    folded: Flags
    hidden: Flags
    y: Floats
    top: Floats
    bottom: Floats

    @property
    def tips(self) -> Ints:
        return np.flatnonzero(~self.hidden & (self.folded | (self.tree.shape.degree == 0)))


def named_rows(scene: Scene, most_rows: float, join_differences: bool) -> list[Rows] | None:
    """The fullest rows that fit, if any do."""
    leaves = [np.flatnonzero(tree.shape.degree == 0) for tree in scene.trees]
    if max(map(len, leaves)) <= most_rows:
        ones = [np.ones(len(own)) for own in leaves]
        return [_rows(tree, own > 0, own) for tree, own in zip(scene.trees, ones, strict=True)]
    found = []
    for side, (tree, own) in enumerate(zip(scene.trees, leaves, strict=True)):
        is_quiet = np.array([kind.is_quiet for kind in scene.picture.kinds])[tree.kind[own]]
        is_quiet &= np.array(tree.certainty)[own] != "some" if tree.certainty else True
        joins = is_quiet[1:] & is_quiet[:-1]
        if join_differences:
            partner = np.full(len(tree.node), -9)
            partner[scene.links[side]] = leaves[1 - side].searchsorted(scene.links[1 - side])
            joins |= (np.diff(tree.kind[own]) == 0) & (abs(np.diff(partner[own])) == 1)
        begins = np.append(True, ~joins)
        count, is_quiet = np.bincount(np.cumsum(begins) - 1), is_quiet[begins]
        height = np.where(is_quiet, _THIN, 1.0)
        if (spare := most_rows - height.sum()) < 0:
            return None
        largest = np.flatnonzero(is_quiet)[np.argsort(-count[is_quiet], kind="stable")]
        height[largest[: int(spare / (1 - _THIN))]] = 1
        # What is left goes to the large bands, so that their shape shows.
        height += np.minimum(
            (most_rows - height.sum()) * (count - 1) / max(1, (count - 1).sum()), (count - 1) / 3
        ) * (height == 1)
        found.append(_rows(tree, begins, height))
    return found


def rows_of_moves(scene: Scene, most_rows: float, join_staying: bool) -> list[Rows] | None:
    """A group agrees within itself, so its neighbouring leaves share a row. Every row is named."""
    found = []
    is_full = all((tree.shape.degree == 0).sum() <= most_rows for tree in scene.trees)
    for tree in scene.trees:
        kind = tree.kind[tree.shape.degree == 0]
        joins = (
            (kind[1:] == kind[:-1]) & ((kind[1:] != Status.MATCHED) | join_staying) & (not is_full)
        )
        begins = np.append(True, ~joins)
        count = np.bincount(np.cumsum(begins) - 1)
        if (spare := most_rows - len(count)) < 0:
            return None
        extra = np.log2(count)
        found.append(_rows(tree, begins, 1 + extra * min(0.5, spare / max(1, extra.sum()))))
    return found


def overview_rows(tree: Facing) -> Rows:
    shape = tree.shape
    leaves = subtree_sums(shape.size, shape.degree == 0)
    wedges, _ = outermost(shape.size, leaves <= max(1, leaves[0] / _WEDGES))
    begins = np.zeros(leaves[0], bool)
    begins[np.cumsum(shape.degree == 0)[wedges] - (shape.degree == 0)[wedges]] = True
    rows = _rows(tree, begins, leaves[wedges].astype(float))
    return rows._replace(is_named=np.zeros(len(rows.members), bool))


def large_clades(tree: Facing, most: int) -> Ints:
    """Disjoint clades to name in an overview of `most` lines. Those with a name come first."""
    shape = tree.shape
    leaves = subtree_sums(shape.size, shape.degree == 0)
    is_large = leaves >= leaves[0] / most
    has_name = np.zeros(len(shape), bool)
    for node in np.flatnonzero(is_large & (leaves <= leaves[0] / 6)).tolist():
        has_name[node] = tree.labels.names.call([tree.part(node)]).relation == Relation.OWN
    is_small = (leaves <= 3 * leaves[0] / most) & (subtree_sums(shape.size, has_name) == 0)
    is_last = subtree_sums(shape.size, is_large) == 1
    return np.flatnonzero(outermost(shape.size, is_large & (has_name | is_small | is_last))[0])


def _rows(tree: Facing, begins: Flags, height: Floats) -> Rows:
    """`begins` flags the leaves that begin a band."""
    shape, nodes = tree.shape, np.arange(len(tree.node))
    is_leaf, of_leaf = shape.degree == 0, np.cumsum(begins) - 1
    count = np.bincount(of_leaf)
    edges = np.append(0, np.cumsum((height / count)[of_leaf])) / height.sum()
    first = np.cumsum(is_leaf) - is_leaf
    last = first[nodes + shape.size - 1]
    folded, hidden = outermost(shape.size, (of_leaf[first] == of_leaf[last]) & (last > first))
    top, bottom = edges[first], edges[last + 1]
    y, last_child = (top + bottom) / 2, np.zeros(len(shape), np.int64)
    np.maximum.at(last_child, shape.parent[1:], nodes[1:])
    for node in np.flatnonzero(~hidden & ~folded & ~is_leaf)[::-1]:
        y[node] = (y[node + 1] + y[last_child[node]]) / 2
    band_edges = edges[np.append(np.flatnonzero(begins), len(begins))]
    return Rows(
        tree,
        of_leaf[first],
        count,
        height >= 1,
        band_edges,
        height.sum(),
        folded,
        hidden,
        y,
        top,
        bottom,
    )


def by_level(rows: Rows, step: Floats, wedge: float) -> Floats:
    """Distance from the root with the tips aligned. A node's edge is at least its `step`."""
    parent, height = rows.tree.shape.parent, np.where(rows.folded, wedge, 0.0)
    for node in np.flatnonzero(~rows.hidden)[:0:-1]:
        height[parent[node]] = max(height[parent[node]], height[node] + step[node])
    return height[0] + step[0] - height


def by_length(tree: Facing) -> Floats:
    lengths = np.nan_to_num(tree.shape.lengths).clip(0)
    lengths[0] = 0
    return path_sums(tree.shape.size, lengths)
