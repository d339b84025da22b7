"""Two trees turned to face each other, and the links between their leaves."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..embedding import Embedding, Side, Status
from ..prepare import order_from
from ..solver.problem import Mode, partner_sums, weights_of
from ..tree import Flags, Floats, Ints, Tree, path_sums, renumbered, subtree_sums

_MOST_LINKS_PER_LEAF = 10


class Facing(NamedTuple):
    """One tree as drawn. Its nodes are numbered in preorder from the top of the picture."""

    side: Side
    shape: Tree
    node: Ints
    """Each node's number in `side.tree`."""
    bold: Flags
    """Whether the embedding uses the edge above."""
    mapped: Ints
    """The node of each pair."""

    @property
    def status(self) -> Ints:
        return self.side.status[self.node]


class Scene(NamedTuple):
    trees: tuple[Facing, Facing]
    links: Ints
    """[side, link]: the leaves that each joins."""
    matched: Flags
    """Whether the embedding uses the link."""


def new_scene(embedding: Embedding) -> Scene:
    links, matched = _links(embedding)
    shapes, nodes = zip(*(_hung(embedding, side) for side in embedding.sides), strict=True)
    local = [np.argsort(order) for order in nodes]
    ends = [local[i][links[i]] for i in (0, 1)]
    pairs = [local[i][side.nodes] for i, side in enumerate(embedding.sides)]
    places = _untangled(shapes, ends, pairs)

    trees = []
    for side, shape, order, place, own in zip(embedding.sides, shapes, nodes, places, pairs, strict=True):
        turn = np.argsort(place)
        node, parent = order[turn], renumbered(turn, shape.parent)
        edge = np.maximum(node, node[parent])
        bold = np.isin(edge, [each for edges in side.edges for each in edges]) & (parent >= 0)
        drawn = replace(Tree.bare(parent), lengths=side.tree.lengths[edge])
        trees.append(Facing(side, drawn, node, bold, place[own]))
    return Scene((trees[0], trees[1]), np.array([places[i][ends[i]] for i in (0, 1)]), matched)


def _hung(embedding: Embedding, side: Side) -> tuple[Tree, Ints]:
    """An unrooted tree hangs from the top of the common tree, so that its links too need not cross."""
    is_turned = embedding.mode == Mode.UNROOTED and len(side.nodes) > 2
    order, parent = order_from(side.tree, int(side.nodes[0]) if is_turned else 0)
    return Tree.bare(renumbered(order, parent)), order


def _links(embedding: Embedding) -> tuple[Ints, Flags]:
    """Leaves that are mapped, have one name, or are listed at a gain, unless these are too many."""
    (a, b), scores = embedding.sides, embedding.setup.problem.nodes
    leaves_a, leaves_b = a.tree.leaves, b.tree.leaves
    most = _MOST_LINKS_PER_LEAF * (len(leaves_a) + len(leaves_b))

    def joined(key_a: Ints, key_b: Ints, pairs: list[tuple[int, int]]) -> set[tuple[int, int]]:
        holders: list[dict[int, list[int]]] = [defaultdict(list), defaultdict(list)]
        for held, keys, leaves in zip(holders, (key_a, key_b), (leaves_a, leaves_b), strict=True):
            for key, leaf in zip(keys[leaves].tolist(), leaves.tolist(), strict=True):
                held[key].append(leaf)
        if sum(len(holders[0][x]) * len(holders[1][y]) for x, y in pairs) > most:
            return set()
        return {(u, v) for x, y in pairs for u in holders[0][x] for v in holders[1][y]}

    same = np.flatnonzero(embedding.setup.same_named).tolist()
    links = joined(a.numbers, b.numbers, [(x, x) for x in same])
    options, rules = embedding.setup.options, scores.rules
    if options.table.pairs is not None or (
        options.node_weights and partner_sums(scores, b.tree.is_leaf * 1.0).sum() <= most
    ):
        gains = rules.weight > 0
        listed = list(zip(rules.key_a[gains].tolist(), rules.key_b[gains].tolist(), strict=True))
        for layer in range(options.table.groups is not None, len(scores.a.key)):
            found = joined(scores.a.key[layer], scores.b.key[layer], listed)
            ends = np.array(sorted(found), np.int64).reshape(-1, 2)
            links |= set(map(tuple, ends[weights_of(scores, *ends.T) > 0].tolist()))
    are_leaves = a.tree.is_leaf[a.nodes] & b.tree.is_leaf[b.nodes]
    used = set(zip(a.nodes[are_leaves].tolist(), b.nodes[are_leaves].tolist(), strict=True))
    ordered = sorted(links | used)
    return np.array(ordered, np.int64).reshape(-1, 2).T, np.array([x in used for x in ordered], bool)


def _untangled(shapes: tuple[Tree, ...], ends: list[Ints], pairs: list[Ints]) -> list[Ints]:
    """Each node's place in preorder. In turn, one tree follows all the links and the other yields."""
    best, fewest = [], np.inf
    for first in (0, 1):
        places = [_places(shape, shape.size.astype(float)) for shape in shapes]
        for turn in range(first, first + 6):
            own, other = turn % 2, 1 - turn % 2
            if turn > first:
                pull = _mean_below(shapes[own], ends[own], places[other][ends[other]])
                places[own] = _places(shapes[own], pull)
            pull = _mean_below(shapes[other], ends[other], places[own][ends[own]])
            fixed = _mean_below(shapes[other], pairs[other], places[own][pairs[own]])
            places[other] = _places(shapes[other], pull, fixed)
            if (crossed := crossings(places[0][ends[0]], places[1][ends[1]])) < fewest:
                best, fewest = list(places), crossed
    return best


def _mean_below(shape: Tree, nodes: Ints, values: Ints) -> Floats:
    """For each node, the mean of the values in its subtree; infinite if there are none."""
    total, count = (
        subtree_sums(shape.size, np.bincount(nodes, each, len(shape))) for each in (values, None)
    )
    return np.where(count > 0, total / np.maximum(count, 1), np.inf)


def _places(shape: Tree, pull: Floats, fixed: Floats | None = None) -> Ints:
    """Sort siblings by `pull`; then, in the seats that they got, those that have a `fixed` by it."""
    order = np.lexsort((pull, shape.parent))
    if fixed is not None:
        seats = np.isfinite(fixed[order])
        held = order[seats]
        order[seats] = held[np.lexsort((fixed[held], shape.parent[held]))]
    before = np.cumsum(shape.size[order], dtype=np.int64) - shape.size[order]
    eldest = np.searchsorted(shape.parent[order], shape.parent[order])
    offset = np.zeros(len(shape))
    offset[order] = 1 + before - before[eldest]
    return path_sums(shape.size, offset).astype(np.int64) - 1


def crossings(left: Ints, right: Ints) -> int:
    """How many pairs of links cross; for many links, among an even sample of them."""
    step = 1 + len(left) // 1000
    left, right = left[::step], right[::step]
    return int(((left[:, None] < left) & (right[:, None] > right)).sum())


def agreeing(scene: Scene) -> tuple[Flags, Flags]:
    """In each tree, the nodes whose whole subtree the other tree has as well."""
    whole = np.ones(len(scene.trees[0].mapped), bool)
    for tree in scene.trees:
        matched = subtree_sums(tree.shape.size, tree.status == Status.MATCHED)
        whole &= (matched == tree.shape.size)[tree.mapped]
    one, two = (np.isin(np.arange(len(tree.node)), tree.mapped[whole]) for tree in scene.trees)
    return one, two


def outermost(size: Ints, flags: Flags) -> tuple[Flags, Flags]:
    """The flagged nodes that are under no other, and the nodes that these hide."""
    hidden = path_sums(size, flags) - flags > 0
    return flags & ~hidden, hidden
