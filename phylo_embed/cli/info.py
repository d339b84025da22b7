"""phylo-embed info"""

from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import some

if TYPE_CHECKING:
    from ..tree import Tree


def info(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A tree file, or - for standard input.")
    ],
    json: Annotated[bool, typer.Option("--json", help="Print JSON.", metavar="")] = False,
) -> None:
    """Say what a file holds. Every tree is read, and the first is described."""
    from ..adapters.reading import read_trees
    from ..render.tables import FORMAT, as_json
    from ..render.text import printable

    trees = read_trees(file)
    first = next(trees)
    record = {"format": FORMAT, "trees": 1 + sum(1 for _ in trees), **_described(first)}
    if json:
        print(as_json(record))
        return

    def listed(names: list[str | None], limit: int = 5) -> str:
        return f"{len(names):,}: {some([x or '' for x in names], limit)}" if names else "none"

    rooting = {True: "marked rooted", False: "marked unrooted", None: "not marked"}[first.rooted]
    supports = list(filter(None, first.supports))
    lines = {
        "File": printable(first.source),
        "Trees": f"{record['trees']:,}",
        "First tree": printable(first.name) or "unnamed",
        "Leaves": listed(record["leaves"]),
        "Repeated names": listed(record["repeated_names"]),
        "Named clades": listed(record["named_clades"]),
        "Nodes": f"{len(first):,}, with up to {record['most_children']:,} children",
        "Root": f"{rooting}, with {first.degree[0]} children",
        "Branch lengths": f"on {record['branch_lengths']:,} of {len(first) - 1:,} branches",
        "Supports": listed(supports),  # type: ignore[arg-type]
        "Annotations": listed(record["annotations"], 12),
    }
    print("\n".join(f"{heading:<16}{text}" for heading, text in lines.items()))


def _described(tree: "Tree") -> dict[str, Any]:
    names = tree.leaf_names
    inner = (tree.labels[node] for node in tree.degree.nonzero()[0].tolist())
    return {
        "name": tree.name,
        "rooted": tree.rooted,
        "leaves": names,
        "repeated_names": [name for name, count in Counter(names).items() if name and count > 1],
        "named_clades": list(filter(None, inner)),
        "nodes": len(tree),
        "most_children": int(tree.degree.max()),
        "branch_lengths": int((tree.lengths[1:] == tree.lengths[1:]).sum()),
        "supports": sum(map(bool, tree.supports)),
        "annotations": list(dict.fromkeys(key for own in tree.annotations for key in own or ())),
    }
