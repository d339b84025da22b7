"""What the views of two trees show, whether of an embedding or of moves."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...pair.branches.placed import Placed, placed_differently
from ...pair.embedding.result import Embedding
from ...pair.embedding.side import Status
from ...pair.inputs import PairInputs
from ...pair.links import leaf_links
from ...prepare.steps import PreparedTree
from ...topology.editing import hung_near_root
from ...topology.links import common_tree
from ...tree import Floats, Ints
from .. import style
from ..clade_labels import CladeLabels, labels_of
from ..style import moves_legend
from ..text.moves import moves_caption, moves_facts, moves_headline
from ..text.summary import caption, facts, headline, link_advice, polytomy_advice

if TYPE_CHECKING:
    from ...pair.branches.verdicts import Branches
    from ...pair.moves.blocks import Blocks

FIRST_MOVED = len(style.KINDS) - 1
"""Block i has the kind FIRST_MOVED + i."""


class Painted(NamedTuple):
    """One tree. Its arrays are over its nodes, or the edges above them."""

    prepared: PreparedTree
    kind: Ints
    stroke: Ints
    """The kind whose colour an edge has, or -1."""
    mapped: Ints
    """The node of each node of the common tree."""
    certainty: list[str] | None
    labels: CladeLabels


class Picture(NamedTuple):
    trees: tuple[Painted, Painted]
    kinds: list[style.Kind]
    links: Ints
    """[side, link]"""
    link_kind: Ints
    common: Ints
    """The parents in the tree on which both agree. Its leaves' links never cross."""
    weights: Floats
    """Those of its nodes."""
    branches: "Branches | None"
    inputs: PairInputs
    keys: list[style.Key]
    headline: str
    caption: str
    facts: list[tuple[str, str]]
    added: tuple[Sequence[int], Sequence[int]] = ((), ())
    """For each tree, the nodes of the common tree that only resolve one of its polytomies."""
    placed: Placed | None = None

    @property
    def is_of_moves(self) -> bool:
        return self.kinds[0] is style.STAYING


def picture_of(result: "Embedding | Blocks", contradictions: bool = False) -> Picture:
    """Among moves, contradicted branches are marked only if that is asked for."""
    found = _of_embedding(result) if isinstance(result, Embedding) else _of_moves(result)
    if (
        (contradictions or not found.is_of_moves)
        and found.branches
        and len(found.branches.by_strength(0))
    ):
        found.keys.append(style.CONTRADICTION)
    return found


def _of_embedding(embedding: Embedding) -> Picture:
    (a, b), links, trees = embedding.sides, leaf_links(embedding.inputs)[0], []
    are_leaves = a.tree.is_leaf[a.nodes] & b.tree.is_leaf[b.nodes]
    used = (a.nodes.astype(np.int64) << 32 | b.nodes)[are_leaves]
    codes = np.union1d(links.a << 32 | links.b, used)
    inputs, placed = embedding.inputs, placed_differently(embedding)
    for index, side in enumerate(embedding.sides):
        kind, stroke = side.status.copy(), np.full(len(side.tree), -1)
        if placed:
            kind[placed.leaves(index)] = stroke[placed.edges(index)] = style.PLACED_KIND
        stroke[[edge for edges in side.edges for edge in edges]] = Status.MATCHED
        certainty = (
            [embedding.certainty_of(side, x) or "" for x in range(len(stroke))]
            if embedding.certainty
            else None
        )
        labels = labels_of(inputs, embedding.branches, placed, index)
        trees.append(Painted(inputs.trees[index], kind, stroke, side.nodes, certainty, labels))
    left_out = np.where(
        trees[0].kind[codes >> 32] == style.PLACED_KIND, style.PLACED_KIND, Status.CONFLICT
    )
    advice = link_advice(embedding) or polytomy_advice(embedding)
    chance = (
        embedding.null
        and f" p = {embedding.null.p_value:.3g} in {embedding.null.permutations:,} shuffles."
    )
    return Picture(
        trees=(trees[0], trees[1]),
        kinds=style.KINDS,
        links=np.array([codes >> 32, codes & 0xFFFFFFFF]),
        link_kind=np.where(np.isin(codes, used), Status.MATCHED, left_out),
        common=embedding.solution.parent,
        weights=embedding.node_weights,
        branches=embedding.branches,
        inputs=inputs,
        placed=placed,
        keys=[
            *style.legend(embedding),
            *[style.PLACED.key] * bool(placed),
            style.Key("━", style.MATCHED, "the embedding"),
        ],
        headline=headline(embedding),
        caption=f"{caption(embedding)}.{chance or ''}",
        facts=[("Polytomies", advice)] * bool(advice) + facts(embedding),
        added=(np.flatnonzero(a.is_added).tolist(), np.flatnonzero(b.is_added).tolist()),
    )


def _of_moves(blocks: "Blocks") -> Picture:

    def kinds(block: Ints) -> Ints:
        return np.where(block > 0, FIRST_MOVED + block, block)

    *mapped, common = common_tree(blocks.links.only(blocks.block == 0))
    if not blocks.inputs.options.rooted and len(common) > 2:
        order, common = hung_near_root(common, blocks.inputs.trees[0].tree.depth[mapped[0]])
        mapped = [nodes[order] for nodes in mapped]
    trees, moved = [], style.moved_kinds(blocks)
    for side, prepared in enumerate(blocks.inputs.trees):
        stroke = kinds(blocks.edge_blocks(side))
        kind = np.where(
            prepared.tree.is_leaf, np.where(stroke < 0, Status.ABSENT, stroke), Status.OUTSIDE
        )
        labels = labels_of(blocks.inputs, blocks.branches, None, side)
        trees.append(Painted(prepared, kind, stroke, mapped[side], None, labels))
    return Picture(
        trees=(trees[0], trees[1]),
        kinds=[style.STAYING, *style.KINDS[1:], *moved],
        links=np.array([blocks.links.a, blocks.links.b]),
        link_kind=kinds(blocks.block),
        common=common,
        weights=np.zeros(len(common)),
        branches=blocks.branches,
        inputs=blocks.inputs,
        keys=moves_legend(blocks, moved),
        headline=moves_headline(blocks),
        caption=f"{moves_caption(blocks)}.",
        facts=moves_facts(blocks),
    )
