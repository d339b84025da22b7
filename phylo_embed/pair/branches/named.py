"""The verdicts on named clades, and the names that two trees have in common."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ...prepare.names import canonical
from ...topology.branches import chain_ends, root_edges, typed_names
from ...topology.clades import random_keys
from ...tree import Flags, Ints, Tree, subtree_sums, with_fields
from ..embedding.result import Embedding
from .calling import name_edges, name_ends, name_sums
from .verdicts import NO_BRANCH, Branches, Verdict


def name_verdicts(branches: Branches, side: int) -> Ints:
    """For each node, the verdict on the taxa that its names stand for.

    For a taxonomy's groups, the taxa that are unclassified at their rank do not count.
    """
    verdict, taxonomy = _of_branches(branches, side), branches.inputs.taxonomy
    (tree, taxa, _, _), other = branches.inputs.trees[side], branches.inputs.trees[1 - side].tree
    if taxonomy is None:
        return verdict
    groups = {
        node: {getattr(name, "group", -1) for name in tree.names_of(node)}
        for node in tree.named_nodes()
        if verdict[node] in (Verdict.CONTRADICTED, Verdict.UNRESOLVED)
    }
    levels = {
        x: [taxonomy.groups[i].level for i in own] for x, own in groups.items() if -1 not in own
    }
    ends, tips = branches.links.ends(side), taxonomy.tips(tree, taxa)

    @cache
    def is_shared(level: int) -> Flags:
        own, theirs = np.zeros(len(tree), np.int64), np.zeros(len(other), np.int64)
        keys = random_keys(1 << len(ends).bit_length())[0][: len(ends)]
        own[ends] = keys * taxonomy.classified(level, tips[ends])
        theirs[branches.links.ends(1 - side)] = own[ends]
        clades = subtree_sums(other.size, theirs)
        clades = clades if branches.inputs.options.rooted else np.append(clades, clades[0] - clades)
        return np.isin(name_sums(tree, own), clades)

    verdict[[x for x, own in levels.items() if all(is_shared(i)[x] for i in own)]] = Verdict.SHARED
    return verdict


def _of_branches(branches: Branches, side: int) -> Ints:
    tree, verdict = branches.inputs.trees[side].tree, branches.sides[side].verdict.copy()
    ends = chain_ends(tree)
    if not branches.inputs.options.rooted and (edges := root_edges(tree)):
        verdict[ends[edges[1]]] = verdict[ends[edges[0]]]
    verdict = verdict[ends[name_edges(tree)]]
    return np.where(verdict == NO_BRANCH, Verdict.UNINFORMATIVE, verdict)


def shared_leaves(branches: Branches, side: int) -> Flags:
    flags = np.zeros(len(branches.inputs.trees[side].tree), bool)
    flags[branches.links.ends(side)] = True
    return flags


class NamedClades(NamedTuple):
    """Those with the most shared taxa first. A chain of one-child nodes is one, at its top name."""

    node: Ints
    verdict: Ints
    taxa: Ints
    """How many shared ones each has."""


def named_clades(branches: Branches, side: int) -> NamedClades:
    tree = branches.inputs.trees[side].tree
    nodes = np.array(tree.named_nodes(), np.int64)
    nodes = nodes[np.diff(chain_ends(tree)[nodes], prepend=-1) > 0]
    taxa = name_sums(tree, shared_leaves(branches, side))[nodes]
    order = np.argsort(-taxa, kind="stable")
    return NamedClades(nodes[order], name_verdicts(branches, side)[nodes[order]], taxa[order])


def borrowed_names(branches: Branches, side: int) -> dict[int, tuple[str, ...]]:
    """By node, the other tree's names for the shared clades that this one leaves unnamed."""
    tree, other = (branches.inputs.trees[x].tree for x in (side, 1 - side))
    if not other.names or len(branches.links.a) < 2:
        return {}

    def keys(side: int, tree: Tree, clade_in_own: Ints) -> list[int]:
        """Equal for the same shared taxa, and -1 unless both trees have them as a clade."""
        last, clade = branches.links.ends(side)[-1], branches.restricted[side].clade
        has_last = (np.arange(len(tree)) <= last) & (last < name_ends(tree))
        key = 2 * clade_in_own[clade[name_edges(tree)]] + has_last
        return np.where(_of_branches(branches, side) == Verdict.SHARED, key, -1).tolist()

    own = keys(side, tree, np.arange(len(branches.covers[side])))
    theirs = keys(1 - side, other, branches.covers[1 - side])
    lowest = {key: node for node, key in enumerate(own) if key >= 0}
    for node in tree.named_nodes():
        lowest.pop(own[node], None)
    return {lowest[theirs[x]]: other.names[x] for x in other.named_nodes() if theirs[x] in lowest}


def with_borrowed(tree: Tree, borrowed: dict[int, tuple[str, ...]]) -> Tree:
    if not borrowed:
        return tree
    names = list(tree.names or [()] * len(tree))
    for node, own in borrowed.items():
        names[node] = own
    return with_fields(tree, names=tuple(names))


def name_key(name: str, exact: bool) -> str:
    return name if exact else canonical(name).casefold()


def split_names(
    one: Sequence[str], two: Sequence[str], exact: bool
) -> tuple[list[str], list[str], list[str]]:
    """Of two nodes' typed names: those of both, of only the first, and of only the second."""
    a, b = ({name_key(x, exact): x for x in typed_names(names)} for names in (one, two))
    return (
        [a[x] for x in a if x in b],
        [a[x] for x in a if x not in b],
        [b[x] for x in b if x not in a],
    )


class Gains(NamedTuple):
    common: int
    """The names that a clade of one tree has, and a clade or a leaf of the other."""
    names: int
    """Those of them that gained weight."""
    pairs: int
    """The pairs of nodes that gained it."""
    listed: int
    """The pairs of named clades that gained through a table, without a name in common."""


def name_gains(embedding: Embedding) -> Gains:
    exact, table = embedding.inputs.options.exact_names, embedding.inputs.options.table
    keys = []
    of_clades: set[str] = set()
    for tree, *_ in embedding.inputs.trees:
        own = {x: {name_key(y, exact) for y in tree.names_of(x)} for x in tree.named_nodes()}
        of_clades.update(*own.values())
        keys.append(own)
    for own, (tree, taxa, _, _) in zip(keys, embedding.inputs.trees, strict=True):
        for leaf in tree.leaves.tolist() if table.by_kind()[4] > 0 else ():
            if (key := name_key(taxa[leaf] or "", exact)) in of_clades:
                own[leaf] = {key}
    a, b = embedding.sides
    is_gain = (embedding.node_weights > 0) & ~a.is_added & ~b.is_added
    is_gain &= ~(a.tree.is_leaf[a.nodes] & b.tree.is_leaf[b.nodes])
    found = [
        keys[0][u] & keys[1][v]
        for u, v in zip(a.nodes[is_gain].tolist(), b.nodes[is_gain].tolist(), strict=True)
        if u in keys[0] and v in keys[1]
    ]
    in_a, in_b = (set().union(*own.values()) for own in keys)
    pairs, is_listed = sum(map(bool, found)), table.pairs is not None and table.by_kind()[3] <= 0
    return Gains(
        len(in_a & in_b), len(set().union(*found)), pairs, (len(found) - pairs) * is_listed
    )
