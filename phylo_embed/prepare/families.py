"""Cut a gene family at its duplications into trees without copies (Willson and others 2022).

A duplication is a node two of whose children share a taxon. Sets of taxa are bits of an integer.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ..topology.ancestors import nearest_above
from ..topology.editing import subtree
from ..topology.restriction import pruned
from ..tree import Flags, Tree, with_fields
from .names import Labels, canonical
from .rooting import EdgeKeys, rooted_above, rootless, without_stem
from .ties import SideKey, chosen_edge, side_keys


def family_pieces(
    tree: Tree,
    taxa: Callable[[Tree], Labels],
    is_rooted: bool,
    exact: bool,
    edge_keys: EdgeKeys,
    fewest: int = 1,
) -> list[Tree]:
    """Those with at least so many taxa, the largest first. Each keeps its nodes' positions."""
    bits: dict[Any, int] = {}
    at, names = {}, taxa(tree)
    for leaf in tree.leaves.tolist():
        name = names[leaf] and (names[leaf] if exact else canonical(names[leaf] or ""))
        at[int(tree.positions[leaf])] = bits.setdefault(name or leaf, 1 << len(bits))
    if len(bits) == len(at):
        return [tree] * (len(at) >= fewest)

    def taxa_below(own: Tree) -> list[int]:
        sets = [
            at[x] if leaf else 0
            for x, leaf in zip(own.positions.tolist(), own.is_leaf, strict=True)
        ]
        for node in range(len(own) - 1, 0, -1):
            sets[own.parent[node]] |= sets[node]
        return sets

    if not is_rooted and len(at) > 2:
        tree = rootless(without_stem(tree), edge_keys)
        edge = chosen_edge(tree, taxa(tree), _best_edges(tree, taxa_below(tree)))
        tree = rooted_above(tree, edge, 0.5, edge_keys)
    keys = side_keys(tree, taxa(tree))[0]
    owner = nearest_above(tree.parent, _cuts(tree, taxa_below(tree), keys))
    sizes = np.bincount(owner[tree.leaves])
    pieces = []
    for top in sorted(np.flatnonzero(sizes >= fewest).tolist(), key=lambda x: (-sizes[x], keys[x])):
        part = subtree(tree, top)
        piece = pruned(part, part.is_leaf & (owner[top : top + len(part)] == top))
        pieces.append(with_fields(without_stem(piece), rooted=True))
    return pieces


def _events(whole: int, copies: int, complete: int) -> int:
    """At a node: a duplication, and a loss for each of its two sides that lacks a taxon.

    Its children have the taxa `whole`, `copies` times together, and `complete` of them have all.
    """
    return 0 if copies == whole.bit_count() else 1 + max(0, 2 - complete)


def _without_each(sets: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The taxa and the events of a node with these neighbours, if each in turn is its parent."""
    once = twice = 0
    for own in sets:
        once, twice = once | own, twice | once & own
    copies, alike = sum(own.bit_count() for own in sets), Counter(sets)
    for own in sets:
        whole = twice | once & ~own
        yield whole, _events(whole, copies - own.bit_count(), alike[whole] - (own == whole))


def _best_edges(tree: Tree, below: list[int]) -> list[int]:
    """The nodes on whose edges a root needs the fewest duplications and losses."""
    children = [list(tree.children(node)) for node in range(len(tree))]
    down, up, above = [0] * len(tree), [0] * len(tree), [0] * len(tree)

    def events(sets: list[int]) -> int:
        return next(_without_each([0, *sets]))[1]

    for node in range(len(tree) - 1, 0, -1):
        own = children[node]
        down[node] = sum(down[x] for x in own) + events([below[x] for x in own])
    for node, own in enumerate(children):
        total, sets = up[node] + sum(down[x] for x in own), [*(below[x] for x in own), above[node]]
        for child, (whole, count) in zip(own, _without_each(sets), strict=False):
            above[child], up[child] = whole, total - down[child] + count
    costs = {x: down[x] + up[x] + events([below[x], above[x]]) for x in range(1, len(tree))}
    least = min(costs.values())
    return [node for node, cost in costs.items() if cost == least]


def _cuts(tree: Tree, below: list[int], keys: list[SideKey]) -> Flags:
    """The tops of the pieces. From the tips up, the child with fewer taxa left is cut off."""
    is_top, left = tree.parent < 0, list(below)
    for node in np.flatnonzero(tree.degree)[::-1].tolist():
        taken = left[node] = 0
        for child in sorted(tree.children(node), key=lambda x: (-left[x].bit_count(), keys[x])):
            if taken & below[child]:
                is_top[child] = True
            else:
                taken, left[node] = taken | below[child], left[node] | left[child]
    return is_top
