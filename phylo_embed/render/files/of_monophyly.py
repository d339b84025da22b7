"""The verdicts on groups as a record, as rows, and as annotated trees."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ...tree import GroupName
from ..annotated import Features
from ..text.monophyly import monophyly_caption, monophyly_headline
from .encoding import provenance
from .newick import TreeText

if TYPE_CHECKING:
    from ...many.monophyly import GroupVerdicts


def monophyly_record(found: "GroupVerdicts") -> dict[str, Any]:
    return {
        **provenance(found.preparation, found.notes),
        "mode": found.mode,
        "rooted": found.rooted,
        "trees": found.names,
        "groups": [row._asdict() for row in found.rows()],
        "tallies": [row._asdict() for row in found.tallies()],
    }


def group_rows(found: "GroupVerdicts") -> Iterator[list[Any]]:
    from ...many.monophyly import Group

    yield [*Group._fields, "mode"]
    for row in found.rows():
        yield [*("; ".join(x) if isinstance(x, list) else x for x in row), found.mode]


def named_tree(found: "GroupVerdicts") -> TreeText:
    """The first. A node has the verdicts of its names, and a culprit the groups it breaks."""
    tree, verdicts = found.trees[0].tree, {x.number: x.row.verdict for x in found.first}
    own_names = {x.row.group: x.row.verdict for x in reversed(found.first)}
    features: Features = [{} for _ in range(len(tree))]
    for node in tree.named_nodes():
        own = [
            verdicts.get(x.group) if isinstance(x, GroupName) else own_names.get(x)
            for x in tree.names_of(node)
        ]
        if any(own):
            features[node]["verdict"] = "/".join(x or "-" for x in own)
    for row, _, *culprits in found.first:
        for key, leaves in zip(("intruder_of", "outlier_of"), culprits, strict=True):
            for marks in map(features.__getitem__, leaves.tolist()):
                marks[key] = "/".join(filter(None, (marks.get(key), row.group)))
    about = {"mode": found.mode, "trees": len(found.trees)}
    return TreeText(
        tree, features, about, f"{monophyly_headline(found)} {monophyly_caption(found)}"
    )
