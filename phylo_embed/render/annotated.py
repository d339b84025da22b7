"""The common tree and the input trees, with the embedding as annotations."""

import math
from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import OptionError
from ..pair.embedding.result import Embedding
from ..pair.embedding.side import Status
from ..solver.problem import Mode
from ..topology.branches import chain_ends
from ..tree import Tree

if TYPE_CHECKING:
    from ..pair.branches.verdicts import Branches
    from ..pair.moves.blocks import Blocks

Features = list[dict[str, Any]]


def annotated(embedding: Embedding, which: str) -> tuple[Tree, Features]:
    if which not in ("common", "a", "b"):
        raise OptionError(f"the tree to show must be common, a or b, not {which!r}")
    return (
        common_tree(embedding) if which == "common" else _input_tree(embedding, "ab".index(which))
    )


def pair_features(embedding: Embedding) -> Features:
    """For each pair, what is known of it and of the two paths above it."""
    features: Features = [pair._asdict() for pair in embedding.mapping]
    for letter, side in zip("ab", embedding.sides, strict=True):
        paths = zip(features, side.edges, side.skips, side.lengths, strict=True)
        for own, edges, skips, length in paths:
            own[f"skipped_{letter}"] = skips
            own[f"length_{letter}"] = None if math.isnan(length) else float(f"{length:.15g}")
            own[f"support_{letter}"] = side.tree.supports[edges[0]] if edges else None
    a = embedding.sides[0]
    for own, node, weight in zip(features, a.nodes, embedding.edge_weights.tolist(), strict=True):
        own.update(edge_weight=weight, certainty=embedding.certainty_of(a, node))
    return features


def common_tree(embedding: Embedding) -> tuple[Tree, Features]:
    """It has the first tree's path lengths, and its labels and supports where there are any."""
    parent, (a, b) = embedding.solution.parent.tolist(), embedding.sides
    features = [{**own, "status": Status.MATCHED.word} for own in pair_features(embedding)]
    labels = [pair.label_a or pair.label_b for pair in embedding.mapping]
    lengths, column = list(a.lengths), "support_a" if any(a.tree.supports) else "support_b"
    inner = set(parent)
    supports = [own[column] if i in inner else None for i, own in enumerate(features)]
    is_unrooted = embedding.mode == Mode.UNROOTED
    two_taxa = len(parent) == 2 and (a.tree.is_leaf[a.nodes].all() or b.tree.is_leaf[b.nodes].all())
    if not parent or two_taxa:
        # Newick has no tree without a node, and none of two leaves without a root.
        lengths = [math.nan, *[x / 2 for x in lengths[1:]] * 2]
        parent, labels, features = [-1] + [0] * len(parent), [None, *labels], [{}, *features]
        supports = [None] * len(parent)
    tree = replace(
        Tree.bare(parent, labels),
        lengths=np.array(lengths),
        supports=tuple(supports),
        name="common",
        rooted=not is_unrooted,
        source="the common tree",
    )
    return tree, features


def verdict_features(branches: "Branches | None", side: int, nodes: int) -> Features:
    """For the edge above each node: its verdict, and the best support that contradicts it."""
    from ..pair.branches.verdicts import VERDICTS

    features: Features = [{} for _ in range(nodes)]
    if branches:
        judged, supports = branches.sides[side], branches.inputs.trees[1 - side].tree.supports
        ends = chain_ends(branches.inputs.trees[side].tree)
        verdict, rival = judged.verdict[ends], judged.rival[ends]
        for node in np.flatnonzero(verdict >= 0).tolist():
            features[node]["verdict"] = VERDICTS[verdict[node]]
            if rival[node] >= 0:
                features[node]["rival_support"] = supports[rival[node]]
    return features


def _input_tree(embedding: Embedding, index: int) -> tuple[Tree, Features]:
    side, other = embedding.sides[index], embedding.sides[1 - index]
    used = {edge for edges in side.edges for edge in edges}
    verdicts = verdict_features(embedding.branches, index, len(side.tree))
    features: Features = []
    for node, status in enumerate(map(Status, side.status.tolist())):
        own: dict[str, Any] = {
            "position": side.position(node),
            "status": status.word,
            "embedded": node in used,
        }
        if (pair := side.pair_of[node]) >= 0:
            partner = other.nodes[pair]
            own.update(partner=other.position(partner), partner_label=other.tree.labels[partner])
            if embedding.resolves and other.is_added[pair]:
                own.update(partner=None, partner_label=None)
            own.update(weight=float(embedding.node_weights[pair]))
        features.append({**own, **verdicts[node], "certainty": embedding.certainty_of(side, node)})
    for node, count in Counter(side.skipped_added).items():
        features[node]["skipped_new"] = count
    return side.tree, features


def with_blocks(blocks: "Blocks", which: str) -> tuple[Tree, Features]:
    """A node's `block` is that of the edge above it."""
    if which not in ("a", "b"):
        raise OptionError(f"the tree to show must be a or b, not {which!r}")
    side = "ab".index(which)
    tree, other = blocks.inputs.trees[side].tree, blocks.inputs.trees[1 - side].tree
    features = verdict_features(blocks.branches, side, len(tree))
    for node, (own, block) in enumerate(
        zip(features, blocks.edge_blocks(side).tolist(), strict=True)
    ):
        own["position"] = tree.position(node)
        if block >= 0:
            own.update(
                block=block,
                status="moved" if block else "stays",
                certainty=blocks.certainty_of(block),
            )
        elif tree.is_leaf[node]:
            own["status"] = Status.ABSENT.word
    for leaf, partner in zip(
        blocks.links.ends(side).tolist(), blocks.links.ends(1 - side).tolist(), strict=True
    ):
        features[leaf]["partner_label"] = other.labels[partner]
    return tree, features


def with_concordance(found: Any) -> tuple[Tree, Features]:
    """The reference, with the counts and factors of the edge above each node."""
    rows, tree = found.counts, found.tree
    keys = "shared contradicted unresolved uninformative rival_count "
    keys += "decisive gCF gDF1 gDF2 gDFP best_rival_count"
    return tree, [
        {key: getattr(rows[x], key) for key in keys.split()} if x in rows else {}
        for x in range(len(tree))
    ]
