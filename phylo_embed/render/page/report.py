"""The interactive report: one HTML file, built from the sources beside this one."""

from importlib.resources import files
from typing import Any

import jinja2
import numpy as np

from ..._version import __version__
from ...pair.branches.calling import Relation
from ...tree import Ints, Tree
from .. import style
from ..annotated import common_tree
from ..clade_labels import all_names, label_keys
from ..files.newick import newick
from ..scene.facing import Facing, Scene, cuts, new_scene
from ..scene.folding import by_length
from ..scene.untangle import preorder_by
from ..text.clades import placed_names
from ..text.moves import described_moves
from ..text.words import cutter_for, printable, short, short_support, tree_title

_SCRIPTS = ("model.js", "draw.js", "view.js", "table.js", "main.js")
_SHORT = 28
"""So many letters fit beside a tree."""


def as_page(result: Any) -> str:
    def source(name: str) -> str:
        return files(__package__).joinpath(name).read_text(encoding="utf-8")

    scene = new_scene(result)
    picture, weights = scene.picture, scene.picture.weights.tolist()
    heaviest = max(weights, default=0)
    trees, placed = [_tree(scene, side) for side in (0, 1)], picture.placed
    texts = (text for tree in trees for text in tree["callings"])
    data = {
        "trees": trees,
        "verdicts": [
            {"word": x.word, "colour": x.key.colour, "mark": x.key.mark} for x in style.VERDICTS
        ],
        "placed": placed_names(placed) if placed else [],
        "links": scene.links.tolist(),
        "linkKind": scene.kind.tolist(),
        "pairParent": picture.common.tolist(),
        "pairOrder": _pair_order(picture.common, scene.trees[0]).tolist(),
        "pairWeight": weights,
        "pairDot": [round(style.dot_scale(weight, heaviest), 2) for weight in weights],
        "kinds": [
            {"word": x.word, "colour": x.key.colour, "mark": x.key.mark} for x in picture.kinds
        ],
        "colours": {
            "ink": style.INK,
            "branch": style.FAINT if picture.is_of_moves else style.BRANCH,
            "tied": style.TIED,
            "faint": style.FAINT,
            "support": style.SUPPORT,
            "contradicted": style.CONTRADICTED,
        },
        "legend": picture.keys
        + [style.Key(style.CUT_MARK, style.INK, "where a group is cut")]
        * (picture.is_of_moves and result.moves > 0)
        + label_keys(texts, *(tree.labels for tree in scene.trees)),
        "caption": f"{picture.headline} {picture.caption}",
        "contradictions": _contradictions(scene),
        "moves": list(described_moves(result)) if picture.is_of_moves else None,
        "newick": None if picture.is_of_moves else newick(common_tree(result)[0]),
    }
    template = jinja2.Environment(autoescape=True).from_string(source("report.html"))
    return template.render(
        headline=picture.headline,
        facts=picture.facts,
        notes=list(map(printable, result.notes)),
        version=__version__,
        has_certainty=scene.trees[0].certainty is not None,
        data=data,
        style=source("report.css"),
        script="\n".join(map(source, _SCRIPTS)),
    )


def _pair_order(parent: Ints, tree: Facing) -> Ints:
    """The pairs in preorder, with the children in the order in which A is drawn."""
    if not len(parent):
        return parent
    common = Tree.bare(parent)
    last = tree.mapped[np.arange(len(parent)) + common.size - 1]
    return np.argsort(preorder_by(common, last.astype(float)))


def _tree(scene: Scene, side: int) -> dict[str, Any]:
    tree, branches = scene.trees[side], scene.picture.branches
    shape, distance = tree.shape, by_length(tree)
    cutter = cutter_for(scene.picture.inputs)
    callings: dict[str, int] = {"": 0}
    called, is_own = [0] * len(shape), [0] * len(shape)
    for node in np.flatnonzero(shape.degree).tolist() if len(tree.labels.names.named) else ():
        calling = tree.labels.names.call([tree.part(node)])
        text = str(tree.labels.of_calling(calling, printable))
        called[node] = callings.setdefault(text, len(callings))
        is_own[node] = int(calling.relation == Relation.OWN)
    group = np.full(len(shape), -1)
    if placed := scene.picture.placed:
        group[placed.branches.links.ends(side)] = placed.group
    return {
        "callings": list(callings),
        "called": called,
        "isOwn": is_own,
        "nameVerdict": tree.labels.verdict[tree.node].tolist(),
        "placedIn": placed and group[tree.node].tolist(),
        "name": tree_title(scene.picture.inputs, side),
        "parent": shape.parent.tolist(),
        "label": [
            printable(all_names(shape, x) if inner else shape.labels[x])
            for x, inner in enumerate(shape.degree.tolist())
        ],
        "short": {
            x: short(name, _SHORT, cutter)
            for x in shape.leaves.tolist()
            if len(name := shape.labels[x] or "") > _SHORT
        },
        "cuts": [[x, kind] for kind, nodes in cuts(tree) for x in nodes.tolist()]
        if scene.picture.is_of_moves
        else [],
        "kind": tree.kind.tolist(),
        "stroke": tree.stroke.tolist(),
        "mapped": tree.mapped.tolist(),
        "added": scene.picture.added[side],
        "distance": np.round(distance / distance.max(), 4).tolist() if distance.any() else None,
        "support": list(map(short_support, shape.supports)) if any(shape.supports) else None,
        "verdict": branches and branches.sides[side].verdict[tree.edge].tolist(),
        "strength": np.nan_to_num(tree.strength).round(2).tolist(),
        "certainty": tree.certainty,
        "pruned": list(map(printable, tree.prepared.pruned)),
    }


def _contradictions(scene: Scene) -> list[list[int]]:
    """A tree, a node and its rival in the other tree; the best supported first."""
    if not (branches := scene.picture.branches):
        return []
    found: list[Any] = []
    for side in (0, 1):
        own, other = branches.sides[side], branches.sides[1 - side]
        drawn = [np.zeros(len(tree.edge), int) for tree in scene.trees]
        for place, tree in zip(drawn, scene.trees, strict=True):
            place[tree.edge] = np.arange(len(place))
        nodes = branches.by_strength(side)
        rivals = own.rival[nodes]
        supports = np.nan_to_num([own.support[nodes], other.support[rivals]], nan=-1).tolist()
        found += zip(
            *supports,
            [side] * len(nodes),
            drawn[side][nodes].tolist(),
            drawn[1 - side][rivals].tolist(),
            strict=True,
        )
    return [list(row[2:]) for row in sorted(found, key=lambda row: (-row[0], -row[1]))]
