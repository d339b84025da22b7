"""Write a tree as Newick, NHX or NEXUS, without recursion."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple
from urllib.parse import quote

import numpy as np

from ...adapters.labels import NUMBER, OUR_NEXUS
from ...errors import remark
from ...patterns import regex
from ...tree import GroupName, Tree
from ..annotated import Features

_PLAIN = regex(r"""[^\s(),:;\[\]'"{}=\\#<>]+""")
_PLAIN_IN_NEXUS = regex(r"""[^\s(),:;\[\]'"{}=\\#<>/*`+-]+""")
_ITEM = r'(?:[\w.+-]+|"[\w.+ -]*")'
_BARE = regex(rf"{NUMBER}|\{{{_ITEM}(?:, ?{_ITEM})*\}}|#[0-9A-Fa-f]{{6}}")
"""A number, a range or set, or a colour."""
_LIKE_AN_ESCAPE = "%(?=[0-9A-Fa-f]{2})"
_UNSAFE_IN_NHX = regex(rf"[^A-Za-z0-9_.~/+!%-]|{_LIKE_AN_ESCAPE}")
_UNSAFE_IN_NEXUS = regex(rf"""[\[\]",:;'={{}}()\x00-\x1f\ufeff]|{_LIKE_AN_ESCAPE}""")
_UNSAFE_IN_KEY = regex(rf"[^\w.%!+-]|{_LIKE_AN_ESCAPE}")
_CUTS_TREEIO = regex(r"[:,()]")


class TreeText(NamedTuple):
    """A tree with all that a file can say of it."""

    tree: Tree
    features: Features
    about: Mapping[str, Any]
    """For the root, in NHX."""
    caption: str
    """For a comment, in NEXUS."""


def _label(text: str, plain: re.Pattern[str] = _PLAIN) -> str:
    return text if plain.fullmatch(text) else "'" + text.replace("'", "''") + "'"


def _value(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def newick(tree: Tree, supports: bool = True) -> str:
    """A node without a name has its support in that place. A group's name follows the support."""

    def tail(node: int) -> str:
        support = supports and tree.supports[node]
        if support and any(isinstance(x, GroupName) for x in tree.names_of(node)):
            return _label(f"{support}:{tree.labels[node]}") + _length(tree, node)
        return _name(tree, node, supports) + _length(tree, node)

    return _nested(tree, tail)


def _name(tree: Tree, node: int, supports: bool = True) -> str:
    if (label := tree.labels[node]) and label.isdecimal() and tree.degree[node]:
        return f"'{label}'"  # It is no support.
    return _label(label) if label else supports * (tree.supports[node] or "")


def _length(tree: Tree, node: int) -> str:
    return "" if math.isnan(length := tree.lengths[node]) else f":{length:.15g}"


def _nested(tree: Tree, tail: Callable[[int], str]) -> str:
    parent, size = tree.parent.tolist(), tree.size.tolist()
    parts = []
    for index in range(len(tree)):
        if size[index] > 1:
            parts.append("(")
            continue
        parts.append(tail(node := index))
        while (above := parent[node]) >= 0 and above + size[above] == index + 1:
            parts.append(")" + tail(node := above))
        parts.append("," if above >= 0 else ";")
    return "".join(parts)


def _fields(text: TreeText, node: int) -> dict[str, Any]:
    """The node's own annotations, its support, and then its features."""
    tree = text.tree
    own = {**(tree.annotations[node] or {}), "support": tree.supports[node], **text.features[node]}
    return {_escaped(key, _UNSAFE_IN_KEY): value for key, value in own.items() if value is not None}


def _escaped(text: str, unsafe: re.Pattern[str]) -> str:
    """Readers of these comments agree on no way to escape brackets, quotes or commas."""
    return unsafe.sub(lambda found: quote(found[0], "", errors="replace"), text)


def nhx(text: TreeText) -> str:
    def tail(node: int) -> str:
        own = {**_fields(text, node), **(text.about if node == 0 else {})}
        fields = "".join(
            f":{key}={_escaped(_value(value), _UNSAFE_IN_NHX)}" for key, value in own.items()
        )
        return _name(text.tree, node) + _length(text.tree, node) + f"[&&NHX{fields}]" * bool(fields)

    return _nested(text.tree, tail)


def nexus(*texts: TreeText) -> str:
    """Leaves are numbers, which TRANSLATE names: not every reader takes quotes within a tree."""
    names = dict.fromkeys(filter(None, (name for text in texts for name in text.tree.leaf_names)))
    number = {name: str(i) for i, name in enumerate(names, 1)}
    spelled = [f"'{name}'" if name.isdecimal() else _label(name, _PLAIN_IN_NEXUS) for name in names]

    def statement(text: TreeText) -> str:
        tree = text.tree

        def tail(node: int) -> str:
            own, label = _fields(text, node), tree.labels[node] or ""
            if tree.is_leaf[node]:
                name = number.get(label, "")
            elif _CUTS_TREEIO.search(label):  # FigTree's key for a name can be escaped.
                name, own["!name"] = "", label
            else:
                name = _label(label, _PLAIN_IN_NEXUS) if label else tree.supports[node] or ""
            fields = ",".join(f"{k}={_nexus_value(k, v)}" for k, v in own.items())
            return name + f"[&{fields}]" * bool(fields) + _length(tree, node)

        if np.isnan(tree.lengths[1:]).any():
            remark(
                "ggtree's read.beast fails where lengths are missing, as here; for it write .nhx"
            )
        mark = {True: "[&R] ", False: "[&U] ", None: ""}[tree.rooted]
        title = re.sub(r"[^A-Za-z0-9_.]", "_", tree.name or "tree1")
        return f"\tTREE {title} = {mark}{_nested(tree, tail)}"

    taxa = [
        f"BEGIN TAXA;\n\tDIMENSIONS NTAX={len(names)};\n\tTAXLABELS",
        *(f"\t\t{name}" for name in spelled),
        "\t;\nEND;",
    ]
    table = [
        "\tTRANSLATE",
        ",\n".join(f"\t\t{i} {name}" for i, name in enumerate(spelled, 1)),
        "\t;",
    ]
    caption = re.sub(r"[\[\];']", " ", texts[0].caption)
    lines = [
        "#NEXUS",
        f"[{OUR_NEXUS}]",
        f"[{caption}]",
        *taxa * bool(names),
        "BEGIN TREES;",
        *table * bool(names),
    ]
    return "\n".join([*lines, *map(statement, texts), "END;"])


def _nexus_value(key: str, given: Any) -> str:
    text = _value(given)
    if not isinstance(given, str) or (
        not key.endswith(("label", "label_a", "label_b", "!name")) and _BARE.fullmatch(text)
    ):
        return text
    return f'"{_escaped(text, _UNSAFE_IN_NEXUS)}"'
