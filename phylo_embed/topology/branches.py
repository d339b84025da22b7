"""One branch, one support and one length.

A chain of one-child nodes is one branch, and so are the two edges at an unrooted tree's root.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import zip_longest

import numpy as np

from ..tree import CutName, Flags, Floats, Ints, Tree, last_support, path_sums, with_fields
from .ancestors import nearest_above


def chain_tops(tree: Tree) -> Ints:
    """For each node, the top edge of its chain; 0 for the stem above the first fork."""
    return nearest_above(tree.parent, (tree.parent < 0) | (tree.degree[tree.parent] != 1))


def chain_ends(tree: Tree) -> Ints:
    """For each node, the fork or leaf at the lower end of its chain."""
    ends = np.flatnonzero(tree.degree != 1)
    return np.repeat(ends, np.diff(ends, prepend=-1))


def internal_branches(tree: Tree, rooted: bool) -> Flags:
    """The fork below each. Of the two at an unrooted tree's root, the first stands for both."""
    flags = tree.degree > 1
    flags[: first_fork(tree) + 1] = False
    if not rooted and (edges := root_edges(tree)):
        one, two = chain_ends(tree)[edges]
        flags[one], flags[two] = flags[one] & flags[two], False
    return flags


def first_fork(tree: Tree) -> int:
    """The node at the end of the stem, which is the one-child nodes from the root on."""
    return 0 if tree.degree[0] != 1 else int((tree.degree != 1).argmax())


def chain_of(tree: Tree, node: int) -> range:
    """A node and the one-child nodes above it, from the top."""
    top = node
    while top and tree.degree[top - 1] == 1:
        top -= 1
    return range(top, node + 1)


def distances_from(tree: Tree, node: int, lengths: Floats) -> Floats:
    """The length of the path from one node to each. None of `lengths` is NaN."""
    nodes = np.arange(len(tree))
    is_above = (nodes <= node) & (node < nodes + tree.size)
    return lengths[is_above].sum() + path_sums(tree.size, np.where(is_above, -lengths, lengths))


def root_edges(tree: Tree) -> list[int]:
    """The two edges that are one branch without the root; or none."""
    fork = first_fork(tree)
    is_taxon = fork > 0 and tree.labels[0] is not None
    return list(tree.children(fork)) if tree.degree[fork] == 2 and not is_taxon else []


def branch_lengths(tree: Tree, rooted: bool) -> Floats:
    """For each edge, the length of its whole branch."""
    edges = [] if rooted else root_edges(tree)
    if not edges and not (tree.degree == 1).any():
        return tree.lengths
    top = chain_tops(tree)
    if edges:
        top[top == edges[1]] = edges[0]
    total = np.bincount(top, np.nan_to_num(tree.lengths))[top]
    return np.where(np.bincount(top, ~np.isnan(tree.lengths))[top] > 0, total, np.nan)


def joined_support(choose: Callable[..., str], texts: Iterable[str | None]) -> str | None:
    """The `max` or the `min` of some supports; of 80/95 and 90/90, number by number."""
    rows = [text.split("/")[::-1] for text in texts if text]
    columns = ([x for x in own if last_support(x) is not None] for own in zip_longest(*rows))
    return "/".join([choose(own, key=float, default="-") for own in columns][::-1]) or None


def with_chain_supports(tree: Tree) -> Tree:
    """Every edge of an internal chain gets the highest support on it."""
    if not (any(tree.supports) and (tree.degree[1:] == 1).any()):
        return tree
    top, supports = chain_tops(tree), list(tree.supports)
    for end in np.flatnonzero(
        (top != np.arange(len(top))) & (top > 0) & (tree.degree > 1)
    ).tolist():
        chain = slice(top[end], end + 1)
        supports[chain] = [joined_support(max, supports[chain])] * (end + 1 - top[end])
    return with_fields(tree, supports=tuple(supports))


def last_child(tree: Tree) -> int:
    """Of the root."""
    return int(np.flatnonzero(tree.parent == 0)[-1])


def clade_name(tree: Tree, node: int) -> str | None:
    """A node's first name, which is that of its highest rank."""
    return next(iter(tree.names_of(node)), None)


def branch_names(tree: Tree, node: int) -> str | None:
    """All the names of the branch above a fork."""
    chain = chain_of(tree, node)
    is_at_root = tree.is_joined and chain[0] + tree.size[chain[0]] == len(tree) > chain[0] > 0
    nodes = [*chain, *[0] * bool(is_at_root and not tree.parent[chain[0]])]
    return "; ".join(name for x in nodes for name in typed_names(tree.names_of(x))) or None


def typed_names(names: Sequence[str]) -> Iterator[str]:
    """Without those that --name-regex has cut from the others."""
    return (x for x in names if not isinstance(x, CutName))
