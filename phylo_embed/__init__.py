"""Find where evolutionary trees agree. The names in `__all__` are the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__
from .errors import InputWarning, PhyloEmbedError

if TYPE_CHECKING:
    from .adapters.reading import read_tree, read_trees
    from .api.backbone import Backbone, backbone
    from .api.concordance import Concordance, concordance
    from .api.many import Matrix, matrix
    from .api.monophyly import Monophyly, monophyly
    from .api.moves import Moves, moves
    from .api.pair import Result, compare
    from .api.runs import Runs, runs
    from .tree import Node, Tree
    from .weights.spec import Weights

__all__ = [
    "Backbone",
    "Concordance",
    "InputWarning",
    "Matrix",
    "Monophyly",
    "Moves",
    "Node",
    "PhyloEmbedError",
    "Result",
    "Runs",
    "Tree",
    "Weights",
    "__version__",
    "backbone",
    "compare",
    "concordance",
    "matrix",
    "monophyly",
    "moves",
    "read_tree",
    "read_trees",
    "runs",
]

# Loaded on first use, so that `phylo-embed --help` imports no heavy library.
_HOMES = {
    "adapters.reading": ("read_tree", "read_trees"),
    "api.backbone": ("Backbone", "backbone"),
    "api.concordance": ("Concordance", "concordance"),
    "api.many": ("Matrix", "matrix"),
    "api.monophyly": ("Monophyly", "monophyly"),
    "api.moves": ("Moves", "moves"),
    "api.pair": ("Result", "compare"),
    "api.runs": ("Runs", "runs"),
    "tree": ("Node", "Tree"),
    "weights.spec": ("Weights",),
}


def _loaded(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if not TYPE_CHECKING:  # Or a type checker would take any misspelt name.
    __getattr__ = _loaded


def __dir__() -> list[str]:
    return __all__
