"""Two trees turned to face each other."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...pair.branches.calling import Part, name_edges
from ...prepare.steps import PreparedTree
from ...topology.ancestors import top_of
from ...topology.editing import order_from
from ...tree import Floats, Ints, Tree, renumbered
from .. import style
from ..clade_labels import CladeLabels
from .picture import FIRST_MOVED, Painted, Picture, picture_of
from .untangle import untangled


class Facing(NamedTuple):
    """One tree as drawn. Its nodes are numbered in preorder from the top of the picture."""

    prepared: PreparedTree
    shape: Tree
    """With the labels, lengths and supports, and the names that are true of it as drawn."""
    node: Ints
    """Each node's number in the prepared tree."""
    edge: Ints
    """The same for the edge above it, which differs where an unrooted tree is turned."""
    kind: Ints
    stroke: Ints
    mapped: Ints
    certainty: list[str] | None
    strength: Floats
    """How boldly a contradicted branch is marked; NaN for the others."""
    labels: CladeLabels

    def part(self, node: int) -> Part:
        """The taxa that are drawn below a node."""
        return Part(int(self.edge[node]), bool(node and self.edge[node] != self.node[node]))


class Scene(NamedTuple):
    picture: Picture
    trees: tuple[Facing, Facing]
    links: Ints
    """[side, link]: the leaves that each joins."""
    kind: Ints
    """That of each link."""


def new_scene(result: Any, contradictions: bool = False) -> Scene:
    picture = picture_of(result, contradictions)
    shapes, nodes = zip(*(_hung(picture, tree) for tree in picture.trees), strict=True)
    local = [np.argsort(order) for order in nodes]
    ends: list[Ints] = [local[i][picture.links[i]] for i in (0, 1)]
    pairs: list[Ints] = [local[i][tree.mapped] for i, tree in enumerate(picture.trees)]
    is_tip = np.bincount(picture.common[1:], minlength=len(picture.common)) == 0
    places = untangled(shapes, ends, [own[is_tip] for own in pairs])

    trees = []
    for side, (prepared, kind, stroke, _, certainty, labels) in enumerate(picture.trees):
        turn, tree = np.argsort(places[side]), prepared.tree
        node, parent = nodes[side][turn], renumbered(turn, shapes[side].parent)
        edge = np.where(parent < 0, 0, np.maximum(node, node[parent]))
        is_true = (edge == name_edges(tree)[node]) | picture.inputs.options.table.is_general
        drawn = replace(
            Tree.bare(parent, [tree.labels[x] for x in node.tolist()]),
            lengths=tree.lengths[edge],
            supports=(None, *(tree.supports[x] for x in edge[1:].tolist())),
            names=tuple(
                tree.names_of(x) if own else ()
                for x, own in zip(node.tolist(), is_true.tolist(), strict=True)
            ),
            source=tree.source,
        )
        strength = np.full(len(tree), np.nan)
        if picture.branches and style.CONTRADICTION in picture.keys:
            judged = picture.branches.sides[side]
            strength = np.where(
                judged.rival >= 0, style.strength(picture.branches.backing(side)), np.nan
            )
        certainty = certainty and [certainty[x] for x in node.tolist()]
        mapped = places[side][pairs[side]]
        trees.append(
            Facing(
                prepared,
                drawn,
                node,
                edge,
                kind[node],
                stroke[edge],
                mapped,
                certainty,
                strength[edge],
                labels,
            )
        )
    links = np.array([places[i][ends[i]] for i in (0, 1)])
    return Scene(picture, (trees[0], trees[1]), links, picture.link_kind)


def _hung(picture: Picture, painted: Painted) -> tuple[Tree, Ints]:
    """An unrooted tree hangs from a fork of the common tree, so its links need not cross."""
    is_turned = not picture.inputs.options.rooted and len(painted.mapped) > 2
    order, parent = order_from(painted.prepared.tree, int(painted.mapped[0]) if is_turned else 0)
    return Tree.bare(renumbered(order, parent)), order


def cuts(tree: Facing) -> Iterator[tuple[int, Ints]]:
    """Each moved group's kind, with the edge above it; or at a shared fork, its members'."""
    shape = tree.shape
    for kind in np.unique(tree.kind[tree.kind > FIRST_MOVED]).tolist():
        top = top_of(shape.parent, np.flatnonzero(tree.kind == kind))
        children = np.array(list(shape.children(top)), int)
        strokes = tree.stroke[np.append(children, top)]
        is_shared = ((strokes >= 0) & (strokes != kind)).any()
        yield kind, children[strokes[:-1] == kind] if is_shared or not top else np.array([top])
