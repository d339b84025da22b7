"""A sampled ancestor is a taxon that its program wrote on an internal node. Here it gets a leaf."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..tree import Tree

ANCESTOR_KEY = "sampled_ancestor"


def is_marked(notes: Mapping[str, str] | None) -> bool:
    return (notes or {}).get(ANCESTOR_KEY, "").lower() in ("true", "1")


def with_ancestors_as_leaves(tree: Tree, names: Mapping[int, str]) -> Tree:
    """Each of these nodes gives its name to a leaf of length 0, the sister of all below it."""
    if not names:
        return tree
    zero = np.nan if np.isnan(tree.lengths).all() else 0.0
    rows: list[tuple[Any, ...]] = []
    below = {-1: -1}
    columns = tree.labels, tree.lengths, tree.supports, tree.annotations, tree.positions
    for node, (above, *own) in enumerate(zip(tree.parent.tolist(), *columns, strict=True)):
        below[node] = fork = len(rows)
        if node not in names:
            rows.append((below[above], *own))
            continue
        _, length, support, notes, position = own
        rows.append((below[above], None, length, support, None, -2 - position))
        rows.append((fork, names[node], zero, None, notes, position))
        if tree.degree[node] > 1:
            below[node] = len(rows)
            rows.append((fork, None, zero, None, None, -2 - position))
    keys = "parent", "labels", "lengths", "supports", "annotations", "positions"
    changes: dict[str, Any] = dict(zip(keys, zip(*rows, strict=True), strict=True))
    return replace(tree, **changes)
