"""Choose among equals by the taxa's names, so that the order of children and the root cannot."""

from hashlib import blake2b

import numpy as np

from ..topology.clades import random_keys
from ..tree import Ints, Tree, support_values
from .names import Labels, canonical

SideKey = tuple[int, ...]
"""Hashes of a part of a tree: of its taxa; of their arrangement; and of all else that it has."""
_MASK = (1 << 64) - 1


def _hashed(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(errors="replace"), digest_size=8).digest())


def _mixed(x: int) -> int:
    x = (x ^ x >> 29) * 0x2545F4914F6CDD1D & _MASK
    return (x ^ x >> 32) * 0x5851F42D4C957F2D & _MASK


def side_keys(tree: Tree, taxa: Labels) -> tuple[list[SideKey], list[SideKey]]:
    """For the edge above each node, the keys of what lies below it and of what lies above it."""
    parent, degree = tree.parent.tolist(), tree.degree.tolist()
    edges = [
        _hashed(f"{length:.9g} {support_values(support) if children else ''}")
        for length, support, children in zip(tree.lengths, tree.supports, degree, strict=True)
    ]
    sums = [(0, 0, 0)] * len(tree)
    for leaf in tree.leaves.tolist():
        name, label = (_hashed(canonical(x[leaf] or "").casefold()) for x in (taxa, tree.labels))
        sums[leaf] = name, name, label

    def key(own: tuple[int, ...], parts: int, edge: int) -> SideKey:
        taxa, shape, rest = (x & _MASK for x in own)
        return taxa, shape if parts == 1 else _mixed(shape), _mixed(rest + edges[edge] & _MASK)

    def plus(one: tuple[int, ...], two: SideKey, sign: int = 1) -> tuple[int, int, int]:
        return one[0] + sign * two[0], one[1] + sign * two[1], one[2] + sign * two[2]

    below: list[SideKey] = [()] * len(tree)
    above: list[SideKey] = [()] * len(tree)
    for node in range(len(tree) - 1, 0, -1):
        below[node] = key(sums[node], degree[node], node)
        sums[parent[node]] = plus(sums[parent[node]], below[node])
    for node in range(1, len(tree)):
        fork = parent[node]
        above[node] = key(plus(sums[fork], below[node], -1), degree[fork] - (fork == 0), node)
        sums[node] = plus(sums[node], above[node])
    return below, above


def chosen_edge(tree: Tree, taxa: Labels, nodes: list[int], hashes: int = 3) -> int:
    """One of the edges above these nodes. With only two `hashes`, the first edge of a chain."""
    if len(nodes) == 1:
        return nodes[0]
    below, above = side_keys(tree, taxa)
    return min(nodes, key=lambda x: _by_hash([below[x], above[x]])[:hashes])


def chosen_node(tree: Tree, taxa: Labels, nodes: list[int]) -> int:
    if len(nodes) == 1:
        return nodes[0]
    below, above = side_keys(tree, taxa)
    return min(
        nodes, key=lambda x: _by_hash([below[y] for y in tree.children(x)] + [above[x]] * (x > 0))
    )


def _by_hash(keys: list[SideKey]) -> list[list[int]]:
    """The names decide first, so two trees of one shape choose alike whatever their lengths."""
    return [sorted(column) for column in zip(*keys, strict=True)]


def name_keys(names: Labels) -> Ints:
    """Random bits for each name, which go by the order of the names."""
    forms = [canonical(name or "") for name in names]
    rank = np.argsort(sorted(range(len(forms)), key=forms.__getitem__))
    return random_keys(1 << len(forms).bit_length())[0, rank]
