"""The verdicts on groups as a record, as rows, and as annotated trees."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ..annotated import Features
from ..text.monophyly import monophyly_caption, monophyly_headline
from .encoding import provenance
from .newick import TreeText

if TYPE_CHECKING:
    from ...many.monophyly import GroupVerdicts


def _mode(found: "GroupVerdicts") -> str:
    return "rooted" if found.rooted else "unrooted"


def monophyly_record(found: "GroupVerdicts") -> dict[str, Any]:
    return {
        **provenance(found.preparation, found.notes),
        "mode": _mode(found),
        "rooted": found.rooted,
        "trees": found.names,
        "groups": [row._asdict() for row in found.rows()],
        "tallies": [row._asdict() for row in found.tallies()],
    }


def group_rows(found: "GroupVerdicts") -> Iterator[list[Any]]:
    from ...many.monophyly import Group

    yield [*Group._fields, "mode"]
    for row in found.rows():
        yield [*("; ".join(x) if isinstance(x, list) else x for x in row), _mode(found)]


def named_tree(found: "GroupVerdicts", index: int = 0) -> TreeText:
    """A node has the verdict of each of its names, and a culprit the groups that it breaks."""
    tree, rows = found.trees[index].tree, [x.row for x in found.judgements(index)]
    verdicts = {row.group: row.verdict for row in rows}
    features: Features = [{} for _ in range(len(tree))]
    for node in tree.named_nodes():
        if any(map(verdicts.__contains__, own := tree.names_of(node))):
            features[node]["verdict"] = "/".join(verdicts.get(name, "-") for name in own)
    leaves = {tree.labels[leaf]: leaf for leaf in tree.leaves.tolist()}
    for row in rows:
        for key, labels in (("intruder_of", row.intruders), ("outlier_of", row.outliers)):
            for own_features in (features[leaves[label]] for label in labels):
                own_features[key] = "/".join(filter(None, (own_features.get(key), row.group)))
    about = {"mode": _mode(found), "trees": len(found.trees)}
    return TreeText(
        tree, features, about, f"{monophyly_headline(found)} {monophyly_caption(found)}"
    )
