"""The trees of the libraries that we only take in. Each says where it keeps a node's fields."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import OptionError
from ...tree import Tree, with_fields
from ..building import Fields, build_tree
from ..labels import NUMBER, read_comments
from .values import as_text, tree_weight


def _fields(
    label: Any, length: Any, support: Any, notes: Mapping[str, Any], is_leaf: bool
) -> Fields:
    own = {key: as_text(value) for key, value in notes.items() if not _is_missing(value)}
    if not (is_leaf or _is_missing(support)):
        own["support"] = f"{support:.15g}" if isinstance(support, float) else str(support)
    return Fields(
        "" if label is None else str(label), None if length is None else float(length), own
    )


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _added(node: Any, usual: str) -> dict[str, Any]:
    """The attributes that a user or a parser has put on a node."""
    return {k: v for k, v in vars(node).items() if k[0] != "_" and k not in usual.split()}


def _comment(text: Any, is_leaf: bool) -> dict[str, str]:
    """Some parsers leave the brackets on."""
    text = str(text or "")
    return read_comments(text[1:-1].split("][") if text.startswith("[") else [text], is_leaf)


def _without(length: float, tree: Tree) -> Tree:
    """Without lengths, if all have the value that the library gives to a missing one."""
    is_invented = (tree.lengths[1:] == length).all()
    return replace(tree, lengths=np.full(len(tree), np.nan)) if is_invented else tree


def _children(node: Any) -> Sequence[Any]:
    return node.children


def from_biopython(tree: Any, source: str) -> Tree:
    """It calls every tree unrooted that is not marked. Its NEXUS reader fills in lengths of 0."""

    def fields(clade: Any, is_leaf: bool) -> Fields:
        notes = _comment(getattr(clade, "comment", None), is_leaf)
        notes |= {each.ref: each.value for each in getattr(clade, "properties", ())}
        notes |= _added(clade, _OF_A_CLADE)
        if hasattr(clade, "confidences"):  # In phyloXML there may be several.
            support = "/".join(f"{each.value:.15g}" for each in clade.confidences) or None
        else:
            support = clade.confidence
        taxa = (x.scientific_name or x.code for x in getattr(clade, "taxonomies", ()))
        return _fields(clade.name or next(taxa, None), clade.branch_length, support, notes, is_leaf)

    name = None if tree.root is tree else tree.name
    rooted = getattr(tree, "rooted", None) or None
    built = _without(0, build_tree(tree.root, lambda x: x.clades, fields, source, name, rooted))
    weight = None if tree.root is tree else tree_weight(getattr(tree, "weight", None), source)
    return with_fields(built, weight=None if weight == 1 else weight)


_OF_A_CLADE = (
    "branch_length name confidence clades width comment id_source node_id events date other "
    "binary_characters confidences taxonomies sequences distributions references properties"
)


def from_scikit_bio(root: Any, source: str) -> Tree:
    def fields(node: Any, is_leaf: bool) -> Fields:
        notes = _added(node, "name length support parent children id")
        return _fields(node.name, node.length, node.support, notes, is_leaf)

    return build_tree(root, _children, fields, source)


def from_toytree(tree: Any, source: str) -> Tree:
    """It fills in lengths of 1.0, and one for the root."""
    root = getattr(tree, "treenode", tree)

    def fields(node: Any, is_leaf: bool) -> Fields:
        notes = {key.removeprefix("NHX:"): value for key, value in _added(node, "").items()}
        return _fields(node.name, None if node is root else node.dist, node.support, notes, is_leaf)

    return _without(1, build_tree(root, _children, fields, source))


def from_treeswift(tree: Any, source: str) -> Tree:
    """A support is the node's label. It calls every tree unrooted that is not marked."""

    def fields(node: Any, is_leaf: bool) -> Fields:
        notes = _added(node, "label edge_length parent children")
        for key in ("node_params", "edge_params"):
            notes |= _comment(notes.pop(key, None), is_leaf)
        return _fields(node.label, node.edge_length, None, notes, is_leaf)

    rooted = getattr(tree, "is_rooted", None) or None
    return build_tree(getattr(tree, "root", tree), _children, fields, source, rooted=rooted)


def from_cogent3(root: Any, source: str) -> Tree:
    """It invents names such as edge.0, and takes the 80 of 80/95 for a name."""

    def fields(node: Any, is_leaf: bool) -> Fields:
        notes = dict(node.params)
        notes |= read_comments(notes.pop("other", None) or (), is_leaf)
        notes.pop("length", None)
        name, support = node.name, getattr(node, "support", notes.pop("support", None))
        if not is_leaf and re.fullmatch(r"edge\.[0-9]+|root", str(name)):
            name = None
        elif not is_leaf and support is not None and re.fullmatch(NUMBER, str(name)):
            name, support = None, f"{name}/{support:.15g}"
        return _fields(name, node.length, support, notes, is_leaf)

    return build_tree(root, _children, fields, source)


def from_ete4(root: Any, source: str) -> Tree:
    def fields(node: Any, is_leaf: bool) -> Fields:
        notes = {k: v for k, v in node.props.items() if k not in ("name", "dist", "support")}
        return _fields(node.name, node.dist, node.props.get("support"), notes, is_leaf)

    return build_tree(root, _children, fields, source)


def from_tskit(tree: Any, source: str) -> Tree:
    """A node is named by its metadata, and a sample without a name as tskit writes it, n0."""
    if hasattr(tree, "num_trees"):
        if tree.num_trees > 1:
            raise OptionError(
                f"{source} is a sequence of {tree.num_trees:,} trees; choose one with .at()"
            )
        tree = tree.first()
    if tree.num_roots != 1:
        raise OptionError(f"{source} has {tree.num_roots:,} roots, so it is not one tree")

    def fields(node: int, is_leaf: bool) -> Fields:
        metadata = tree.tree_sequence.node(node).metadata
        notes = dict(metadata) if isinstance(metadata, Mapping) else {}
        notes |= _comment(notes.pop("comment", None), is_leaf)
        name = notes.pop("name", None) or (f"n{node}" if tree.is_sample(node) else None)
        length = None if node == tree.root else tree.branch_length(node)
        return _fields(name, length, notes.pop("support", None), notes, is_leaf)

    return build_tree(tree.root, tree.children, fields, source, rooted=True)
