"""Resolve two trees' polytomies as their best soft answer does."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...prepare.names import canonical
from ...prepare.steps import PreparedTree
from ...search.limits import Clock
from ...solver.problem import Solution
from ...topology.clades import Clades, in_preorder, random_keys, taxon_sums
from ...topology.editing import with_added
from ...topology.links import Links, common_tree
from ...tree import Flags, Ints, Tree, starts, subtree_sums
from ...weights.scores import weights_of
from ..inputs import PairInputs
from .soft import solve_softly


class Resolution(NamedTuple):
    """A tree with new nodes. The arrays are over its nodes, and give those of the tree as it was.

    In `node` and `edge`, the size of that tree stands for a new one.
    """

    member: PreparedTree
    node: Ints
    edge: Ints
    """For the edge above. Unrooted, a new node may have come between a node and its old edge."""
    within: Ints
    """As `node`, but a new node has the polytomy that it resolves."""

    @property
    def is_new(self) -> Flags:
        return self.node != self.within


def new_length(tree: Tree) -> float:
    return np.nan if np.isnan(tree.lengths).all() else 0.0


def resolutions(
    inputs: PairInputs, links: Links, clock: Clock
) -> tuple[Resolution, Resolution, Solution]:
    """Both trees, and the soft answer for its weight and its gap."""
    order, searched = _by_name(inputs, links)
    leaves_alone = replace(inputs, problem=inputs.problem._replace(penalty=0.0, edges=None))
    soft = solve_softly(leaves_alone, searched, clock)
    kept = links.only(order[np.isin(searched.a, soft.a)])
    *covers, parent = common_tree(kept)
    if links.rooted or len(parent) < 2:
        preferred: Ints = np.arange(len(parent))
    else:
        # Without a root, any part of a polytomy could be the old node. It is the one that gains
        # most with its partner, so that a name meets its match; among equals, the names decide.
        common, marks = Tree.bare(parent), np.zeros(len(inputs.trees[0].tree), np.int64)
        marks[kept.a] = _marks(len(kept.a))
        gain = weights_of(inputs.problem.nodes, *covers)
        preferred = np.lexsort((subtree_sums(common.size, marks[covers[0]]), common.depth, -gain))
    one, two = (
        _resolved(member, cover, parent, preferred)
        for member, cover in zip(inputs.trees, covers, strict=True)
    )
    return one, two, soft


def _marks(count: int) -> Ints:
    return random_keys(1 << count.bit_length())[0, :count]


def _by_name(inputs: PairInputs, links: Links) -> tuple[Ints, Links]:
    """An order of the links, and the links in that order on trees that have only their leaves.

    Neither depends on the order of children, on which tree is the first, or unrooted on the root.
    """
    if len(links.a) <= 3 - links.rooted:
        return np.arange(len(links.a)), links
    names = []
    for side, member in enumerate(inputs.trees):
        spelled = (inputs.spellings[x] or "" for x in member.numbers[links.ends(side)].tolist())
        names.append(
            list(
                spelled
                if inputs.options.exact_names
                else map(str.casefold, map(canonical, spelled))
            )
        )
    ways = []
    for step in (1, -1):
        keys = list(zip(*names[::step], strict=True))
        if step == 1 or names[0] != names[1]:
            order = np.array(sorted(range(len(keys)), key=keys.__getitem__))
            shapes = [_sorted(x.clades, links.rooted) for x in links.only(order).restricted()]
        form = [array.tolist() for shape in shapes[::step] for array in shape]
        ways.append(((sorted(keys), form), order, shapes[::step]))
    _, order, ((parent_a, a), (parent_b, b)) = min(ways, key=lambda way: way[0])
    trees = Tree.bare(parent_a), Tree.bare(parent_b)
    return order, Links(trees, a, b, links.weight[order], links.rooted)


def _sorted(tree: Clades, rooted: bool) -> tuple[Ints, Ints]:
    """The parents and each taxon's leaf, once the taxa decide the order of children."""
    marks = taxon_sums(tree.taxon, tree.size, _marks(len(tree.leaf)))
    place, parent, _ = in_preorder(tree.parent, np.arange(len(marks)), np.argsort(marks))
    leaf = place[tree.leaf]
    return (parent, leaf) if rooted else (np.append(parent, 0), np.append(leaf, len(parent)))


def _resolved(member: PreparedTree, cover: Ints, parent: Ints, preferred: Ints) -> Resolution:
    """`parent` is the common tree, and `cover` has this tree's node for each of its nodes.

    Of those with one cover, the first in `preferred` is the old node, and the others are new.
    """
    tree, count = member.tree, len(member.tree)
    is_new = np.ones(len(cover), bool)
    is_new[preferred[np.unique(cover[preferred], return_index=True)[1]]] = False
    number = np.where(is_new, count - 1 + np.cumsum(is_new), cover)

    # Each path of the common tree takes the edges at its two ends along to their new nodes.
    child = np.arange(1, len(cover))
    is_inside = cover[child] == cover[parent[child]]
    paths = np.array([child, parent[child]])[:, ~is_inside]
    end = paths.ravel()
    here, there = cover[end].astype(np.int64), cover[paths[::-1].ravel()]
    is_down = (here < there) & (there < here + tree.size[here])
    lower, upper = np.arange(count), tree.parent.astype(np.int64)
    children = np.sort(upper << 32 | lower)
    towards = children[children.searchsorted(here << 32 | there, "right") - 1] & 0xFFFFFFFF
    upper[towards[is_down]] = number[end[is_down]]
    lower[here[~is_down]] = number[end[~is_down]]

    order, above, edge = _hung(
        np.append(lower, number[child[is_inside]]),
        np.append(upper, number[parent[child[is_inside]]]),
    )
    node, taxa = np.minimum(order, count), [*member.taxa, None]
    resolved = member._replace(
        tree=with_added(tree, order, above, new_length(tree)),
        taxa=[taxa[x] for x in node.tolist()],
        numbers=np.append(member.numbers, 0).astype(member.numbers.dtype)[node],
    )
    within = np.append(np.arange(count), cover[is_new])[order]
    return Resolution(resolved, node, np.minimum(edge, count), within)


def _hung(one: Ints, two: Ints) -> tuple[Ints, Ints, Ints]:
    """From node 0, the tree in which each edge i > 0 joins one[i] and two[i].

    Returns its nodes in preorder, each node's parent, and in preorder the edges above them.
    """
    edges = np.tile(np.arange(1, len(one)), 2)
    ends = np.concatenate((one[1:], two[1:]))
    around, start = edges[np.lexsort((-edges, ends))].tolist(), starts(ends, len(one)).tolist()
    both, parent = (one + two).tolist(), [-1] * len(one)
    found, stack = [], [(0, 0)]
    while stack:
        found.append(stack.pop())
        node, above = found[-1]
        for edge in around[start[node] : start[node + 1]]:
            if edge != above:
                parent[both[edge] - node] = node
                stack.append((both[edge] - node, edge))
    order, edges = np.array(found).T
    return order, np.array(parent), edges
