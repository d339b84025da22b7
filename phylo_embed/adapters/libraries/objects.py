"""Which adapter takes an object. It is known by its class's module, so nothing is imported."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ...tree import Tree
from .dendropy_trees import from_dendropy
from .ete3_trees import from_ete3
from .others import (
    from_biopython,
    from_cogent3,
    from_ete4,
    from_scikit_bio,
    from_toytree,
    from_treeswift,
    from_tskit,
)

Adapter = Callable[[Any, str], Tree]

LIBRARIES = "DendroPy, ete3, ete4, Biopython, scikit-bio, toytree, TreeSwift, cogent3 or tskit"
_ADAPTERS: dict[str, tuple[tuple[str, ...], Adapter]] = {
    "dendropy": (("Node",), from_dendropy),
    "Bio": (("Tree", "Clade"), from_biopython),
    "skbio": (("TreeNode",), from_scikit_bio),
    "toytree": (("ToyTree", "Node"), from_toytree),
    "treeswift": (("Tree", "Node"), from_treeswift),
    "cogent3": (("PhyloNode", "TreeNode"), from_cogent3),
    "ete4": (("Tree",), from_ete4),
    "tskit": (("Tree", "TreeSequence"), from_tskit),
}
"""For each package, its classes that are one tree."""


def adapter_for(given: Any) -> Adapter | None:
    if isinstance(given, type):
        return None
    for kind in type(given).__mro__:
        names, adapter = _ADAPTERS.get(kind.__module__.partition(".")[0], ((), None))
        if kind.__name__ in names:
            return adapter
    if hasattr(given, "seed_node"):
        return from_dendropy
    return from_ete3 if hasattr(given, "iter_descendants") else None


def is_collection(given: Any) -> bool:
    """Many libraries' trees are iterable too."""
    if isinstance(given, Tree):
        return False
    if adapter := adapter_for(given):
        return adapter is from_tskit and getattr(given, "num_trees", 1) > 1
    with suppress(TypeError, ValueError):  # The second is from a closed file.
        iter(given)
        return not isinstance(given, str | bytes)
    return False


def members(given: Any) -> list[Any]:
    """The trees of a collection, or one tree in a list."""
    if not is_collection(given):
        return [given]
    if adapter_for(given) is from_tskit:
        given = given.trees()
    # tskit moves one object along the genome.
    return [item.copy() if hasattr(item, "tree_sequence") else item for item in given]
