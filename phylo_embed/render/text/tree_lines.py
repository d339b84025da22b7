"""Trees in characters."""

from collections.abc import Sequence

from ...pair.embedding.result import Embedding
from ...tree import Tree
from ..annotated import common_tree
from ..clade_labels import pair_label, pair_names
from .words import number

MOST_LINES = 90


def outline(tree: Tree, labels: Sequence[str]) -> list[str]:
    indents: list[str] = []
    drawn = []
    for node, label in enumerate(labels):
        above = int(tree.parent[node])
        is_last = node + tree.size[node] == above + tree.size[above]
        indents.append(indents[above] + ("  " if is_last else "│ ") if node else "")
        branch = indents[above] + ("└─" if is_last else "├─") if node else ""
        drawn.append(f"{branch}{'●' if tree.degree[node] else '─'} {label}".rstrip())
    return drawn


def tree_lines(embedding: Embedding, width: int) -> list[str] | None:
    if len(embedding.mapping) > MOST_LINES:
        return None
    tree, features = common_tree(embedding)
    exact = embedding.inputs.options.exact_names
    labels = [pair_label(*names, exact, 1000) for names in pair_names(embedding)]
    drawn = outline(tree, [""] * (len(tree) - len(labels)) + labels)
    title = "Common tree (labels in A / B)"
    margin = max(map(len, [title, *drawn]))
    if margin + 25 > width:
        return None
    lines = [f"{title:<{margin}}  weight  skipped in A, B"]
    for line, own in zip(drawn, features, strict=True):
        skipped = f"{own['skipped_a']}, {own['skipped_b']}" if own else "0, 0"
        weight = number(own["weight"]) if own.get("weight") else ""
        lines.append(
            f"{line:<{margin}}  {weight:>6}  {'' if skipped == '0, 0' else skipped}".rstrip()
        )
    return lines
