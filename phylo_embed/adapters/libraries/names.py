"""The names that an outgroup or a clade stands for, when it is given as an object."""

from numbers import Real
from typing import Any

from ...errors import muted_warnings
from ...tree import Node, Tree
from .dendropy_trees import is_dendropy, is_rerooted_leaf
from .objects import adapter_for


def names_of(given: Any) -> list[str] | None:
    """Of a name, a number or a Taxon; or of a node, its leaves'. None for anything else."""
    if isinstance(given, str):
        return [str(given)]
    if isinstance(given, Real) and not isinstance(given, bool):
        return [str(given).removesuffix(".0")]
    if isinstance(given, Node) or is_dendropy(given, "Taxon"):
        return None if given.label is None else [str(given.label)]
    with muted_warnings():
        if is_dendropy(given, "Node") and is_rerooted_leaf(given, None, ""):
            return names_of(given.taxon)
        if adapter := adapter_for(given):
            given = adapter(given, "the node")
    return (list(filter(None, given.leaf_names)) or None) if isinstance(given, Tree) else None
