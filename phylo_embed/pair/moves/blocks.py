"""The fewest moves from one tree to the other, and the taxa that each moves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...search.limits import Stop
from ...topology.ancestors import edge_groups, group_tops, nearest_above
from ...topology.editing import order_from
from ...topology.links import Links
from ...tree import Floats, Ints, renumbered
from ..branches.verdicts import Branches
from ..inputs import PairInputs
from .jumps import jumps_of
from .paths import Paths


@dataclass(frozen=True, eq=False, repr=False)
class Blocks:
    """An agreement forest. Block 0 stays, and the others are numbered from the largest."""

    inputs: PairInputs
    links: Links
    """In A's order; but unrooted, the last is one that stays."""
    block: Ints
    """For each link."""
    bound: int
    certainty: Sequence[str] = ()
    """For each block from 1, if that was asked: whether 'all' or only 'some' answers have it."""
    alternatives: Mapping[int, list[Ints]] = field(default_factory=dict)
    """For some of the latter: the links of the groups that move instead, in another answer."""
    stopped: Stop | None = None
    notes: Sequence[str] = ()
    root_doubt: str = ""
    """A sentence, if much of the disagreement vanishes unrooted."""

    @property
    def moves(self) -> int:
        return int(self.block.max())

    @property
    def optimal(self) -> bool:
        return self.bound == self.moves

    @cached_property
    def members(self) -> list[Ints]:
        """The links of each block."""
        return np.split(
            np.lexsort((self.links.a, self.block)), np.cumsum(np.bincount(self.block))[:-1]
        )

    def names(self, links: Ints, side: int = 0) -> list[str]:
        """As one tree names them; but by both of its ends, where a leaf has several links."""
        if self.inputs.of_leaves:
            return list(map(" – ".join, zip(self.taxa(links, 0), self.taxa(links, 1), strict=True)))
        return self.taxa(links, side)

    def taxa(self, links: Ints, side: int) -> list[str]:
        taxa = self.inputs.trees[side].taxa
        return [taxa[leaf] or "" for leaf in self.links.ends(side)[links].tolist()]

    def absent(self, side: int) -> list[str]:
        """The taxa of one tree that have no partner in the other."""
        tree, taxa, _, pruned = self.inputs.trees[side]
        alone = np.setdiff1d(tree.leaves, self.links.ends(side)).tolist()
        return list(filter(None, [*map(taxa.__getitem__, alone), *pruned]))

    @cached_property
    def branches(self) -> Branches:
        return Branches(self.inputs, self.links)

    def certainty_of(self, block: int) -> str | None:
        return self.certainty[block - 1] if block and self.certainty else None

    @cached_property
    def inside(self) -> Ints:
        """For each block, the one that uses the first used edge on the way up from it in A."""
        tree, edges = self.inputs.trees[0].tree, self.edge_blocks(0)
        parent, leaves = tree.parent, self.links.a
        if not self.inputs.options.rooted:  # Up is towards the taxa that stay.
            order, above = order_from(tree, int(leaves[-1]))
            edges = np.append(edges[0], edges[np.maximum(order, above[order])][1:])
            parent, leaves = renumbered(order, above), np.argsort(order)[leaves]
        tops = group_tops(parent, leaves, self.block)
        edges[tops[1:]] = np.where(edges[tops[1:]] == np.arange(1, len(tops)), -1, edges[tops[1:]])
        edges[0], tops[0] = 0, 0
        return edges[nearest_above(parent, edges >= 0)[tops]]

    @cached_property
    def carries(self) -> Ints:
        """For each block its own taxa, and those that the blocks inside it carry."""
        carried, inside = np.bincount(self.block, minlength=1).tolist(), self.inside.tolist()
        waiting = np.bincount(self.inside[1:], minlength=len(inside)).tolist()
        ready = [block for block, count in enumerate(waiting) if block and not count]
        for block in ready:
            carried[inside[block]] += carried[block]
            waiting[inside[block]] -= 1
            ready += [inside[block]] * (inside[block] > 0 == waiting[inside[block]])
        return np.array(carried)

    @cached_property
    def paths(self) -> list[Paths]:
        """Between the links, in each tree."""
        return [
            Paths(*self.inputs.as_read[side], tree.positions[self.links.ends(side)])
            for side, tree in enumerate(self.links.trees)
        ]

    @cached_property
    def jumps(self) -> Floats:
        """For each block; NaN where it has none."""
        return jumps_of(self.paths[0], self.paths[1], self.block, self.inside)

    def jump_of(self, block: int) -> float | None:
        return None if np.isnan(jump := self.jumps[block]) else float(jump)

    @cached_property
    def ranked(self) -> list[int]:
        """The blocks from 1, the farthest first; then the certain ones, and by what they carry."""
        is_unsure = np.array([self.certainty_of(x) != "all" for x in range(1, self.moves + 1)])
        return (1 + np.lexsort((-self.carries[1:], is_unsure, -abs(self.jumps[1:])))).tolist()

    def edge_blocks(self, side: int) -> Ints:
        """For the edge above each node, the block on whose paths it lies, or -1."""
        tree, leaves = self.inputs.trees[side].tree, self.links.ends(side)
        found = edge_groups(tree.parent, tree.size, leaves, self.block, self.inputs.options.rooted)
        found[leaves] = self.block
        return found
