"""Root on an outgroup: so that the ingroup is the largest clade that has none of its taxa."""

from collections.abc import Callable

import numpy as np

from ..errors import OptionError, note, warn
from ..topology.editing import with_added
from ..tree import Ints, Tree, subtree_sums, with_fields
from .names import Labels
from .rooting import EdgeKeys, rooted_above, rooted_at, rootless
from .ties import chosen_edge, chosen_node


def _held(tree: Tree, outgroup: Ints) -> tuple[Ints, Ints]:
    """Below each node: the outgroup's taxa, and all. `outgroup` has their positions."""
    flags = np.isin(tree.positions, outgroup) & tree.is_leaf
    return subtree_sums(tree.size, flags), subtree_sums(tree.size, tree.is_leaf)


def _free_sides(inside: Ints, leaves: Ints) -> tuple[Ints, Ints]:
    """The taxa below and above each edge, where that side has none of the outgroup."""
    return leaves * (inside == 0), (leaves[0] - leaves) * (inside == inside[0])


def is_separated(tree: Tree, outgroup: Ints) -> bool:
    """Whether a branch has just the outgroup on one side."""
    inside, leaves = _held(tree, outgroup)
    return bool(np.max(_free_sides(inside, leaves)) == leaves[0] - inside[0])


def rooted_on_outgroup(
    tree: Tree,
    outgroup: Ints,
    taxa: Callable[[Tree], Labels],
    edge_keys: EdgeKeys,
    may_resolve: bool = True,
) -> Tree:
    """Where the outgroup lies in a polytomy, the root parts its neighbours there, if it may."""
    inside, leaves = _held(tree, outgroup)
    if not (ingroup := leaves[0] - inside[0]):
        raise OptionError(f"{tree.source}: the outgroup holds every taxon")
    if tree.degree[0] == 2 and any(inside[x] == leaves[x] == inside[0] for x in tree.children(0)):
        return with_fields(tree, rooted=True)
    tree = rootless(tree, edge_keys)
    below, above = _free_sides(*_held(tree, outgroup))
    at_edge, at_node = below + above, above + np.bincount(tree.parent[1:], below[1:], len(tree))
    at_node[below > 0] = 0
    if max(at_edge.max(), at_node.max()) < ingroup:
        warn(
            f"{tree.source}: no branch separates the outgroup from the other taxa; "
            "the root is on the branch that comes closest"
        )
    elif at_edge.max() < ingroup and may_resolve:
        note(f"{tree.source}: the outgroup lies in a polytomy, and the root sets it apart there")
    if at_edge.max() >= at_node.max():
        edges = np.flatnonzero(at_edge == at_edge.max()).tolist()
        is_one_branch = at_edge.max() == ingroup
        edge = edges[0] if is_one_branch else chosen_edge(tree, taxa(tree), edges, 2)
        return rooted_above(tree, edge, 0.5, edge_keys)
    node = chosen_node(tree, taxa(tree), np.flatnonzero(at_node == at_node.max()).tolist())
    tree = rooted_at(tree, node, edge_keys)
    return _parted(tree, _held(tree, outgroup)[0], edge_keys) if may_resolve else tree


def _parted(tree: Tree, inside: Ints, edge_keys: EdgeKeys) -> Tree:
    """Root on a new branch of length 0, beyond which are the root's children with `inside`."""
    parent, is_beyond = np.append(tree.parent, 0), np.zeros(len(tree), bool)
    for child in tree.children(0):
        if inside[child]:
            parent[child], is_beyond[child : child + tree.size[child]] = len(tree), True
    rest = np.flatnonzero(~is_beyond)
    order = np.concatenate((rest, [len(tree)], np.flatnonzero(is_beyond)))
    length = np.nan if np.isnan(tree.lengths).all() else 0
    return rooted_above(with_added(tree, order, parent, length), len(rest), 0.5, edge_keys)
