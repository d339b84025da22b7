"""Write a tree as Newick, NHX or NEXUS, without recursion."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import quote

from ..tree import Tree
from .annotated import Features

_PLAIN = re.compile(r"""[^\s(),:;\[\]'"{}=\\#<>]+""")


def _label(text: str) -> str:
    return text if _PLAIN.fullmatch(text) else "'" + text.replace("'", "''") + "'"


def _value(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def newick(tree: Tree, comment: Callable[[int], str] = lambda node: "") -> str:
    parent, size, lengths = tree.parent.tolist(), tree.size.tolist(), tree.lengths.tolist()

    def tail(node: int) -> str:
        label, length = tree.labels[node], lengths[node]
        text = _label(label) if label else ""
        return text + ("" if math.isnan(length) else f":{length:.15g}") + comment(node)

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


def nhx(tree: Tree, features: Features, about: Mapping[str, Any]) -> str:
    """`about` goes on the root."""

    def comment(node: int) -> str:
        own = {**features[node], **(about if node == 0 else {})}
        fields = (f":{k}={quote(_value(v), '/+')}" for k, v in own.items() if v is not None)
        return f"[&&NHX{''.join(fields)}]"

    return newick(tree, comment)


def nexus(tree: Tree, features: Features, caption: str) -> str:
    def value(given: Any) -> str:
        # Readers of these comments agree on no way to escape brackets, quotes or commas.
        safe = re.sub(r"""[\[\]",'=%{}\n]""", lambda found: quote(found[0]), _value(given))
        return f'"{safe}"' if isinstance(given, str) else safe

    def comment(node: int) -> str:
        fields = [f"{k}={value(v)}" for k, v in features[node].items() if v is not None]
        return f"[&{','.join(fields)}]" if fields else ""

    mark = "[&R]" if tree.rooted else "[&U]"
    return (
        f"#NEXUS\n[{caption}]\nBEGIN TREES;\n    TREE common = {mark} {newick(tree, comment)}\nEND;"
    )
