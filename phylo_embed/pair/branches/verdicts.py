"""What each tree says of the other's branches, on the taxa that they share."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...prepare.supports import scaled_supports
from ...topology.branches import internal_branches
from ...topology.clades import Clades, taxon_sums
from ...topology.conflicts import Facts, confronted, taxa_to_remove
from ...topology.links import Links
from ...topology.restriction import Restricted
from ...tree import Flags, Floats, Ints
from ..inputs import PairInputs


class Verdict(IntEnum):
    SHARED = 0
    CONTRADICTED = 1
    UNRESOLVED = 2
    UNINFORMATIVE = 3


NO_BRANCH = -1
VERDICTS = [verdict.name.lower() for verdict in Verdict]


class Judged(NamedTuple):
    """For the edge above each node of a tree."""

    verdict: Ints
    """NO_BRANCH unless the edge is an internal branch."""
    rival: Ints
    """The other tree's best-supported branch that contradicts it, or -1."""
    support: Floats
    """From 0 to 1, or NaN."""

    def counts(self) -> dict[str, int]:
        return dict(
            zip(VERDICTS, np.bincount(self.verdict + 1, minlength=5)[1:].tolist(), strict=True)
        )


def verdicts_of(own: Restricted, other: Clades, facts: Facts, is_branch: Flags) -> Ints:
    is_same = other.taxa[facts.cover] == own.clades.taxa
    of_clade = np.where(
        facts.rival >= 0,
        Verdict.CONTRADICTED,
        np.where(is_same, Verdict.SHARED, Verdict.UNRESOLVED),
    )
    return np.where(is_branch, np.append(of_clade, Verdict.UNINFORMATIVE)[own.clade], NO_BRANCH)


class Branches:
    """The verdicts on both trees. Unrooted, the clades are the sides without the last link."""

    def __init__(self, inputs: PairInputs, links: Links) -> None:
        self.inputs, self.links, rooted = inputs, links, inputs.options.rooted
        trees = [each.tree for each in inputs.trees]
        supports = [scaled_supports(tree) for tree in trees]
        are_branches = [internal_branches(tree, rooted) for tree in trees]
        self.sides, self.robinson_foulds = [], 0
        if len(links.a) < 2:
            for flags, support in zip(are_branches, supports, strict=True):
                verdict = np.where(flags, Verdict.UNINFORMATIVE, NO_BRANCH)
                self.sides.append(Judged(verdict, np.full(len(flags), -1), support))
            return
        self.restricted = links.restricted()
        self.covers: list[Ints] = []
        """For each restricted clade of each tree, the least of the other's that holds it."""
        for side, (own, other) in enumerate((self.restricted, self.restricted[::-1])):
            # Of the branches that restrict to one clade, the best supported stands for it.
            order = np.lexsort((np.nan_to_num(supports[1 - side], nan=-1), are_branches[1 - side]))
            strength = np.zeros(len(other.node) + 1, np.int64)
            strength[other.clade[order]] = np.arange(len(order))
            facts = confronted(own.clades, other.clades, strength[:-1])
            verdict = verdicts_of(own, other.clades, facts, are_branches[side])
            rival = np.where(
                verdict == Verdict.CONTRADICTED, order[strength[facts.rival[own.clade]]], -1
            )
            self.sides.append(Judged(verdict, rival, supports[side]))
            self.covers.append(facts.cover)
            self.robinson_foulds += int((other.clades.taxa[facts.cover] > own.clades.taxa).sum())

    def backing(self, side: int) -> Floats:
        """Each branch's support; for a contradicted one without any, that of its rival."""
        own, other = self.sides[side], self.sides[1 - side]
        return np.where(
            np.isnan(own.support) & (own.rival >= 0), other.support[own.rival], own.support
        )

    def by_strength(self, side: int) -> Ints:
        """One tree's contradicted branches: by the lesser support, the greater, and the size."""
        own, other = self.sides[side], self.sides[1 - side]
        nodes = np.flatnonzero(own.rival >= 0)
        both = np.nan_to_num([own.support[nodes], other.support[own.rival[nodes]]], nan=-1)
        sizes = [np.ones(len(nodes))]
        if len(nodes):
            ends = zip(self.restricted[:: 1 - 2 * side], (nodes, own.rival[nodes]), strict=True)
            sizes = [tree.clades.taxa[tree.clade[x]] for tree, x in ends]
        return nodes[np.lexsort((-np.min(sizes, axis=0), -both.max(axis=0), -both.min(axis=0)))]

    def members(self, side: int, node: int) -> Ints:
        """The links in a branch's clade; unrooted, on its smaller side."""
        own = self.restricted[side]
        inside = own.clades.below(own.clade[node])
        if not self.inputs.options.rooted and 2 * len(inside) > len(self.links.a):
            return np.setdiff1d(np.arange(len(self.links.a)), inside)
        return inside

    def taxa_to_remove(self, side: int, is_kept: Flags) -> Iterator[tuple[int, Ints]]:
        """For each contradicted branch, the fewest links to remove so that it no longer is.

        None is one that is kept. Those must agree softly, and unrooted include the last link.
        """
        nodes = np.flatnonzero(self.sides[side].rival >= 0).tolist()
        if nodes:
            own, other = self.restricted[side], self.restricted[1 - side].clades
            cost = np.where(is_kept, len(is_kept), 1)
            totals = taxon_sums(other.taxon, other.size, cost)
            for node in nodes:
                yield node, taxa_to_remove(own.clades.below(own.clade[node]), other, cost, totals)
