"""One annotated tree of any result, with the words that go above it in a picture."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..pair.branches.placed import placed_differently
from ..pair.embedding.result import Embedding
from ..pair.embedding.side import Status
from ..pair.inputs import PairInputs
from ..tree import Flags, Tree
from . import style
from .annotated import Features, annotated, with_blocks, with_concordance
from .clade_labels import CladeLabels, CommonLabels, SideLabels, labels_of
from .text.backbone import backbone_caption, backbone_headline
from .text.clades import placed_names
from .text.concordance import concordance_settings, concordance_title
from .text.moves import moves_caption, moves_headline
from .text.summary import caption, headline
from .text.words import counted, tree_title

_MOST_PLACED = 5


class CaptionedTree(NamedTuple):
    tree: Tree
    features: Features
    rooted: bool
    title: str
    lines: list[str]
    keys: list[style.Key]
    heaviest: float = 0.0
    """The weight that gets the largest dot."""
    has_weights: bool = False
    """Whether the weights differ, and so are worth writing."""
    namespace: Any = None
    blocks: Sequence[style.Kind] = ()
    """In a tree of moves, the kind of each."""
    rival_scale: float = 1
    """What full support is in the other tree."""
    labels: Callable[[], CladeLabels] | None = None
    """Makes those of its clades, if they are more than the tree's own names."""
    placed: Flags | None = None
    """The leaves that are placed differently."""
    placed_edges: Flags | None = None


def captioned_tree(result: Any, which: str) -> CaptionedTree:
    if isinstance(result, Embedding):
        return _of_embedding(result, which)
    if hasattr(result, "has_best_rival"):
        return _of_reference(result)
    return _of_backbone(result) if hasattr(result, "lacking") else _of_moves(result, which)


def _of_reference(found: Any) -> CaptionedTree:
    (tree, features), about = with_concordance(found), concordance_settings(found)
    lines = [
        f"{about[0].upper()}{about[1:]}. {found.root_doubt}".rstrip(),
        "Above a branch, the trees that share it out of the decisive ones; below, those that "
        "contradict it.",
        "▲: the best rival is commoner than the branch. A count in brackets: under a quarter of "
        "the trees are decisive.",
    ]
    about_tree = tree, features, found.trees.options.rooted, concordance_title(found)
    return CaptionedTree(*about_tree, lines, list(style.PIE), namespace=tree.namespace)


def _of_backbone(result: Any) -> CaptionedTree:
    tree = result.found[0].tree
    features = [{"status": Status.MATCHED.word, "embedded": True} for _ in range(len(tree))]
    lines = [
        backbone_headline(result),
        backbone_caption(result) + ".",
        "Below a branch, the share of all the trees that have it.",
    ]
    return CaptionedTree(
        tree, features, result.options.rooted, "Backbone", lines, [], namespace=result.namespace
    )


def _of_two(
    inputs: PairInputs,
    which: str,
    found: tuple[Tree, Features],
    title: str,
    lines: list[str],
    keys: list[style.Key],
) -> CaptionedTree:
    trees, rooted = [each.tree for each in inputs.trees], inputs.options.rooted
    lines = ["   ".join(tree_title(inputs, side) for side in (0, 1)), *lines]
    return CaptionedTree(
        *found,
        rooted,
        title,
        lines,
        keys,
        namespace=trees[which == "b"].namespace,
        rival_scale=trees[which != "b"].support_scale or 1,
    )


def _of_embedding(embedding: Embedding, which: str) -> CaptionedTree:
    found, is_common = annotated(embedding, which), which == "common"
    statuses = {Status.MATCHED}
    if not is_common:
        statuses |= set(map(Status, np.unique(embedding.sides["ab".index(which)].status)))
    keys = style.legend(embedding, statuses)
    a, placed = embedding.sides[0], placed_differently(embedding)
    has_weights = len(style.distinct_weights(embedding)) > 1 or bool(
        embedding.inputs.options.table.weighs_names
        and embedding.node_weights[~a.tree.is_leaf[a.nodes]].any()
    )
    more: dict[str, Any] = {"labels": partial(CommonLabels, embedding, found[0])}
    if not is_common:
        side = "ab".index(which)
        more["labels"] = partial(SideLabels, embedding, placed, side)
        if placed:
            keys.append(style.PLACED.key)
            more["placed"] = np.isin(np.arange(len(found[0])), placed.leaves(side))
            more["placed_edges"] = placed.edges(side)
    elif placed:
        names = placed_names(placed, _MOST_PLACED)
        rest = len(placed.taxa) - len(names)
        meaning = f"placed differently, and left out whole: {', '.join(names)}"
        meaning += f", and {counted(rest, 'more clade')}" * (rest > 0)
        keys.append(style.PLACED.key._replace(meaning=meaning))
    if is_common and embedding.skipped_count:
        keys.append(style.Key("○", style.SKIPPED_TEXT, "nodes skipped on the edge, in A / in B"))
    keys += [style.CONTRADICTION] * any(own.get("verdict") == "contradicted" for own in found[1])
    order = "A / in B" if is_common else "this tree / in the other"
    weights = "; (n) is a pair's weight" * has_weights
    lines = [
        headline(embedding),
        caption(embedding) + ".",
        f"Labels are as in {order} where they differ{weights}.",
    ]
    title = "Common tree" if is_common else f"The embedding in tree {which.upper()}"
    heaviest = float(embedding.node_weights.max(initial=0))
    return _of_two(embedding.inputs, which, found, title, lines, keys)._replace(
        heaviest=heaviest, has_weights=has_weights, **more
    )


def _of_moves(blocks: Any, which: str) -> CaptionedTree:
    lines, kinds = [moves_headline(blocks), moves_caption(blocks) + "."], style.moved_kinds(blocks)
    found, title = with_blocks(blocks, which), f"The moves in tree {which.upper()}"
    keys = style.moves_legend(blocks, kinds) + [
        style.Key("✂", style.INK, "where a group is cut")
    ] * bool(kinds)
    return _of_two(blocks.inputs, which, found, title, lines, keys)._replace(
        blocks=[style.STAYING, *kinds],
        labels=partial(labels_of, blocks.inputs, blocks.branches, None, "ab".index(which)),
    )
