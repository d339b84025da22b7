"""Tell supports from the other whole numbers that internal nodes have: counters and taxids."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from ..patterns import regex
from ..tree import Ints, Tree, path_sums

_FIRST = 50
"""So many nearly always show that a tree has real supports."""
_MOST_REPLICATES = 10_000
_SHORT, _DOTTED = regex(r"1?[0-9](?:\.[0-9]+)?"), regex(r"[0-9]+\.[0-9]+\.[0-9]")
_NEVER_DISTINCT = 30
"""Of so many supports, two are equal: full support is common."""


def _distinct_numbers(tree: Tree, may_lack: bool = False) -> tuple[Ints, Ints] | None:
    """The internal nodes and their numbers, if each has a whole one of its own, or nearly each."""
    some = list(islice(filter(None, tree.supports), _FIRST))
    if len(set(some)) < len(some) or not all(map(str.isdecimal, some)):
        return None
    nodes = np.flatnonzero(tree.degree)[tree.supports[0] is None :]
    texts = list(map(tree.supports.__getitem__, nodes.tolist()))
    if may_lack and texts.count(None) <= max(len(texts) > 3, len(texts) // 5):
        nodes, texts = nodes[[x is not None for x in texts]], list(filter(None, texts))
    if len(set(texts)) < len(texts) or not all(x and x.isdecimal() and len(x) < 10 for x in texts):
        return None
    return nodes, np.array([int(x or 0) for x in texts])


def is_numbered(tree: Tree) -> bool:
    """Whether the supports only count the nodes, in one of the ways that programs do."""
    if (found := _distinct_numbers(tree)) is None or len(found[0]) < 3:
        return False
    (nodes, numbers), leaves = found, len(tree.leaves)
    first, is_row = numbers.min(), np.ptp(numbers) == len(numbers) - 1
    # Three or four supports are 1, 2, 3 by chance, but a root has none.
    if is_row and (
        first - leaves in (0, 1, 2) or (first <= 2 and (nodes[0] == 0 or len(nodes) > 4))
    ):
        return True
    postorder = nodes + tree.size[nodes] - 1 - tree.depth[nodes]
    if any(set((numbers - order).tolist()) in ({0}, {1}) for order in (nodes, postorder)):
        return True
    # Numbers that pruning has left with gaps still rise, or fall, from the root on.
    steps = np.sign(numbers - numbers[nodes.searchsorted(tree.parent[nodes])])[
        tree.depth[nodes] > 1
    ]
    return bool(
        numbers.max() > 100 and (is_row or (len(steps) > 7 and abs(steps.sum()) == len(steps)))
    )


def has_node_numbers(tree: Tree) -> bool:
    """Whether they number the nodes in no order, as in TimeTree's files."""
    if (found := _distinct_numbers(tree, may_lack=True)) is None:
        return False
    numbers = found[1]
    if len(numbers) >= _NEVER_DISTINCT:
        return True
    is_unlike_supports = len(numbers) > 7 and np.median(numbers) < 60 and 100 not in numbers
    return bool(tree.quotes_numbers or is_unlike_supports) and _is_dated(tree)


def _is_dated(tree: Tree) -> bool:
    """Whether all the leaves are equally far from the root."""
    reach = path_sums(tree.size, np.append(0, tree.lengths[1:]))[tree.leaves]
    return bool(np.ptp(reach) < 1e-3 * reach.max())


def are_taxids(trees: Sequence[Tree], texts: set[str]) -> bool:
    """Whether they are too large to count replicates, or stand among leaves that are taxids."""
    if not all(map(str.isdecimal, texts)) or max(map(len, texts)) >= 10:
        return False
    if (most := max(map(int, texts))) <= 100 or most in (200, 500, 1000, 2000, 5000, 10_000):
        return False
    has_numbered_leaves = all((x or "").isdecimal() for x in trees[0].leaf_names)
    if has_numbered_leaves and _distinct_numbers(trees[0], may_lack=True):
        # Leaves that only count themselves say nothing.
        if max(int(x or 0) for x in trees[0].leaf_names) > 10 * len(trees[0].leaves):
            return True
    has_root = trees[0].supports[0] is not None
    return most > _MOST_REPLICATES or has_numbered_leaves + has_root + (most > 1000) > 1


def are_lineages(trees: Sequence[Tree], texts: set[str]) -> bool:
    """Whether such as 2.3 stand among clades such as 2.3.4.4b, and are too small for supports."""
    labels = (tree.labels[x] or "" for tree in trees for x in labelled_clades(tree))
    if not (any(map(_DOTTED.match, labels)) and all(map(_SHORT.fullmatch, texts))):
        return False
    return max(map(float, texts)) > 1


def labelled_clades(tree: Tree) -> list[int]:
    nodes = tree.labelled.nodes
    return nodes[tree.degree[nodes] > 0].tolist()
