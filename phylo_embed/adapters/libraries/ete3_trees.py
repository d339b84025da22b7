"""ete3's trees in and out, node by node, because its own copying recurses."""

import math
import warnings
from typing import Any

from ...tree import Tree, last_support
from ..building import Fields, build_tree
from .values import NodeFeatures, as_text, with_numeric_supports


def import_ete3() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Its source draws syntax and deprecation warnings.
        import ete3

    return ete3


def from_ete3(root: Any, source: str) -> Tree:
    """ete3 fills in 1.0 for a missing length or support, so where all are 1.0 there are none.

    Among percentages, a support of 1.0 is that default too.
    """
    nodes = list(root.iter_descendants())
    has_lengths = any(node.dist != 1 for node in nodes)
    supports = {node.support for node in nodes if node.children}
    has_support, are_percentages = bool(supports - {1}), max(supports, default=0) > 1

    def fields(node: Any, is_leaf: bool) -> Fields:
        extra = node.features - {"name", "dist", "support"}
        notes = {key: as_text(getattr(node, key, "")) for key in sorted(extra)}
        typed = notes.pop("support_text", None)
        if typed and last_support(typed) == node.support:
            notes["support"] = typed
        elif (
            has_support
            and not is_leaf
            and node is not root
            and not (are_percentages and node.support == 1)
        ):
            notes["support"] = repr(node.support)
        length = node.dist if has_lengths and node is not root else None
        return Fields("" if node.name is None else str(node.name), length, notes)

    return build_tree(root, lambda node: node.children, fields, source)


def to_ete3(tree: Tree, features: NodeFeatures) -> Any:
    """A missing length becomes 1.0 if the tree has none at all, as in ete3, and otherwise 0.

    Each node keeps its number in `tree` as `_number`, which is no feature.
    """
    make = import_ete3().Tree
    lengths = tree.lengths.tolist()
    missing = 1.0 if all(map(math.isnan, lengths[1:])) else 0.0
    nodes: list[Any] = []
    for index, above in enumerate(tree.parent.tolist()):
        node = make() if above < 0 else nodes[above].add_child(make())
        node.name, node._number = tree.labels[index] or "", index
        node.dist = missing * (above >= 0) if math.isnan(lengths[index]) else lengths[index]
        if (support := last_support(tree.supports[index])) is not None:
            node.support = support
        own = tree.annotations[index] or {}
        node.add_features(**{key: value for key, value in own.items() if not hasattr(node, key)})
        node.add_features(**with_numeric_supports(features[index]))
        if tree.supports[index]:
            node.add_feature("support_text", tree.supports[index])
        nodes.append(node)
    return nodes[0]
