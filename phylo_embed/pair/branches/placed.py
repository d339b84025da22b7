"""The clades that are *placed differently*: both trees have them, and the embedding none of their
taxa. Unrooted, either side of a shared branch is a clade."""

from typing import NamedTuple

import numpy as np

from ...topology.ancestors import edge_groups
from ...topology.clades import taxon_sums
from ...tree import Flags, Ints, path_sums
from ..embedding.result import Embedding
from ..embedding.side import Status
from .calling import Part, outermost
from .verdicts import Branches, Verdict


class Placed(NamedTuple):
    """The maximal ones, numbered from the largest."""

    branches: Branches
    clade: Ints
    """That of each in A, restricted to the shared taxa."""
    taxa: Ints
    """How many shared ones each has."""
    group: Ints
    """For each link, the one that it is in, or -1."""

    def leaves(self, side: int) -> Ints:
        return self.branches.links.ends(side)[self.group >= 0]

    def part(self, side: int, index: int) -> Part:
        """The least one of a whole tree that has the clade."""
        branches, clade = self.branches, self.clade[index]
        node = int(branches.restricted[side].node[branches.covers[0][clade] if side else clade])
        tree, last = branches.inputs.trees[side].tree, branches.links.ends(side)[-1]
        if branches.inputs.options.rooted or not node <= last < node + tree.size[node]:
            return Part(node)
        return Part(next(x for x in tree.children(node) if last < x + tree.size[x]), True)

    def edges(self, side: int) -> Flags:
        """Those that join the taxa of one, and the edge that each hangs from."""
        tree, group = self.branches.inputs.trees[side].tree, self.group[self.group >= 0]
        flags = edge_groups(tree.parent, tree.size, self.leaves(side), group, False) >= 0
        flags[[self.part(side, x).node for x in range(len(self.clade))]] = True
        return flags


def placed_differently(embedding: Embedding) -> Placed | None:
    """None if there is none, as where no taxon is matched that could give them a place."""
    if not (branches := embedding.branches) or len(branches.links.a) < 3:
        return None
    (a, b), links, own = embedding.sides, branches.links, branches.restricted[0]
    is_kept = (a.status[links.a] == Status.MATCHED) | (b.status[links.b] == Status.MATCHED)
    # Unrooted trees hang from a link that is kept, so only the side without it can be left out.
    is_whole = np.zeros(len(own.node), bool)
    is_whole[own.clade[branches.sides[0].verdict == Verdict.SHARED]] = True
    is_whole &= taxon_sums(own.clades.taxon, own.clades.size, is_kept) == 0
    if not (is_kept.any() and is_whole.any()):
        return None
    clades = np.flatnonzero(outermost(own.clades.size, is_whole)[0])
    clades = clades[np.argsort(-own.clades.taxa[clades], kind="stable")]
    number, group = np.zeros(len(own.node)), np.full(len(is_kept), -1)
    number[clades] = 1 + np.arange(len(clades))
    group[: len(own.clades.leaf)] = path_sums(own.clades.size, number)[own.clades.leaf] - 1
    return Placed(branches, clades, own.clades.taxa[clades], group)
