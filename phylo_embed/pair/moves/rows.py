"""For each moved group: what it is, where it stands in either tree, and how sure that is."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...topology.ancestors import nearest_above, top_of
from ...topology.branches import clade_name, typed_names
from ...tree import Ints, subtree_sums
from ..branches.verdicts import Verdict
from .blocks import Blocks


class Move(NamedTuple):
    block: int
    taxa: list[str]
    clade: str | None
    """The name of a clade of either tree that has exactly these shared taxa."""
    sister_a: list[str]
    """The shared taxa beside which it stands in A."""
    sister_b: list[str]
    support_a: str | None
    """The best among A's branches that the move contradicts."""
    support_b: str | None
    certainty: str | None
    """'all' if every answer with the fewest moves has this group, 'some', or 'unknown'."""
    inside: int
    """The block that it moved out of, in A."""
    carries: int
    """Its taxa, and those of the groups inside it, and so on."""
    alternative: list[list[str]]
    """The groups that move instead in another answer, where a few of them are known to do."""
    jump: float | None
    """How much farther it is in B than in A from the nearest taxon of the block it was inside."""
    within: str | None
    """Unless it has a `clade`: the smallest named clade around it in A, or in B if A has none."""


class Place(NamedTuple):
    """Some shared taxa in one tree."""

    links: Ints
    name: str | None
    within: str | None = None
    """Without a name of their own: that of the smallest clade around them."""


class Moved(NamedTuple):
    """A move before its links become names."""

    group: Place
    sisters: tuple[Place, Place]
    supports: tuple[str | None, str | None]


class _View:
    """One tree on the shared taxa."""

    def __init__(self, blocks: Blocks, side: int) -> None:
        self.blocks, self.tree = blocks, blocks.inputs.trees[side].tree
        self.clades, self.node, self.clade = blocks.branches.restricted[side]
        self.taxa, self.leaves = len(self.clades.leaf), blocks.links.ends(side)
        judged = blocks.branches.sides[side]
        self.support = np.nan_to_num(judged.support, nan=-1)
        nodes = np.flatnonzero(judged.verdict == Verdict.CONTRADICTED)
        self.contradicted = np.full(len(self.node), -1)
        """For each clade, the best supported of its branches, if they are contradicted."""
        nodes = nodes[np.argsort(self.support[nodes], kind="stable")]
        self.contradicted[self.clade[nodes]] = nodes
        self.parent, self.size = self.clades.parent.tolist(), self.clades.size.tolist()

    def top(self, links: Ints) -> int:
        if len(links) == 1 and links[0] < self.taxa:
            return int(self.clades.leaf[links[0]])
        leaves = self.clades.leaf[links[links < self.taxa]]
        return top_of(self.clades.parent, leaves) if links.max() < self.taxa else 0

    def place(self, links: Ints) -> Place:
        """With the name of the nearest clade of the whole tree that has just these shared taxa."""
        tree = self.tree
        if not (len(links) and tree.names):
            return Place(links, None)
        node = top = top_of(tree.parent, self.leaves[links])
        while node >= 0 and self.held[node] == len(links) > 1:
            if name := clade_name(tree, node):
                return Place(links, name)
            node = int(tree.parent[node])
        around = int(self.named_above[top])
        names = list(typed_names(tree.names_of(around)))
        return Place(links, None, names[-1] if names and self.held[around] < self.held[0] else None)

    @cached_property
    def named_above(self) -> Ints:
        flags = self.tree.parent < 0
        flags[self.tree.named_nodes()] = True
        return nearest_above(self.tree.parent, flags)

    @cached_property
    def held(self) -> Ints:
        return subtree_sums(self.tree.size, np.bincount(self.leaves, minlength=len(self.tree)))

    def sister(self, links: Ints) -> Ints:
        """The rest of the polytomy or fork at which a group is attached."""
        top = self.top(links)
        if len(links) > 1 and (free := self._free_children(top, links)):
            found = np.concatenate([self.clades.below(child) for child in free])
        elif top:
            fork, taxon = self.parent[top], self.clades.taxon
            beside = taxon[fork:top], taxon[top + self.size[top] : fork + self.size[fork]]
            found = np.concatenate(beside)
            found = found[found >= 0]
        else:
            found = np.setdiff1d(self.clades.below(0), links)
        if not self.blocks.inputs.options.rooted and 2 * len(found) + len(links) > self.taxa + 1:
            found = np.setdiff1d(np.arange(self.taxa + 1), np.append(found, self.clades.below(top)))
        return found[np.argsort(self.leaves[found])]

    def _free_children(self, top: int, links: Ints) -> list[int]:
        """Those that hold none of the group."""
        own, nodes = np.sort(self.clades.leaf[links]), np.arange(top + 1, top + self.size[top])
        children = nodes[self.clades.parent[nodes] == top]
        ends = children + self.clades.size[children]
        return children[own.searchsorted(children) == own.searchsorted(ends)].tolist()

    def best_support(self, links: Ints, elsewhere: Ints) -> str | None:
        """On the way from a group to the largest block among its sisters in the other tree."""
        if not len(elsewhere):
            return None
        blocks = self.blocks.block[elsewhere]
        ends = [self.top(links), self.top(elsewhere[blocks == np.bincount(blocks).argmax()])]
        passed = []
        while ends[0] != ends[1]:
            lower = int(ends[1] > ends[0])
            passed.append(ends[lower])
            ends[lower] = self.parent[ends[lower]]
        nodes = self.contradicted[passed]
        nodes = nodes[nodes >= 0]
        return self.tree.supports[nodes[self.support[nodes].argmax()]] if len(nodes) else None


def moved_groups(blocks: Blocks, chosen: Iterable[int] | None = None) -> Iterator[Moved]:
    """By default, every block from 1 on."""
    if blocks.moves:
        a, b = _View(blocks, 0), _View(blocks, 1)
        for links in (
            blocks.members[1:] if chosen is None else map(blocks.members.__getitem__, chosen)
        ):
            in_a, in_b = a.sister(links), b.sister(links)
            one, two = a.place(links), b.place(links)
            name = one.name or two.name
            # Where A has names, one of B's would tell where it went, and not what it is.
            group = Place(links, name, None if name else (one if a.tree.names else two).within)
            supports = a.best_support(links, in_b), b.best_support(links, in_a)
            yield Moved(group, (a.place(in_a), b.place(in_b)), supports)


def move_rows(blocks: Blocks) -> Iterator[Move]:
    for block, (group, (in_a, in_b), supports) in enumerate(moved_groups(blocks), 1):
        sisters = blocks.names(in_a.links, 0), blocks.names(in_b.links, 1)
        yield Move(
            block,
            blocks.names(group.links),
            group.name,
            *sisters,
            *supports,
            blocks.certainty_of(block),
            int(blocks.inside[block]),
            int(blocks.carries[block]),
            [blocks.names(links) for links in blocks.alternatives.get(block, ())],
            blocks.jump_of(block),
            group.within,
        )
