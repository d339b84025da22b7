"""The verdicts on the branches, in words."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...pair.branches.calling import Part
from ...topology.branches import branch_names
from .clades import MANY_TAXA, SharedNames, has_clade_names
from .words import counted, few, printable, short_support

if TYPE_CHECKING:
    from ...pair.branches.verdicts import Branches


def branch_facts(branches: "Branches") -> list[tuple[str, str]]:
    lines = []
    for letter, side in zip("AB", branches.sides, strict=True):
        counts = [
            f"{count:,} {word}"
            for word, count in side.counts().items()
            if count or word == "contradicted"
        ]
        lines.append((f"Branches of {letter}", ", ".join(counts)))
    lines.append(
        ("RF distance", f"{branches.robinson_foulds:,} (Robinson-Foulds, on the shared taxa)")
    )
    for node in branches.by_strength(0)[:1].tolist():
        rival = int(branches.sides[0].rival[node])
        both = " against ".join(map(partial(_described, branches), (0, 1), (node, rival)))
        is_known = any(
            each.tree.supports[x]
            for each, x in zip(branches.inputs.trees, (node, rival), strict=True)
        )
        lines.append(
            ("Contradiction", f"best supported: {both}" if is_known else f"for example: {both}")
        )
    return lines


def branch_name(branches: "Branches", side: int, node: int) -> str:
    """Its clade's name, and a few of the shared taxa that it sets apart; of many, their count."""
    tree, taxa, _, _ = branches.inputs.trees[side]
    leaves = np.sort(branches.links.ends(side)[links := branches.members(side, node)])
    is_below = node < leaves[0] < node + tree.size[node]
    if len(links) > MANY_TAXA and has_clade_names(branches.inputs):
        called = SharedNames(branches, [side]).called({side: Part(node, not is_below)}, links)
        return f"{called} ({counted(len(links), 'taxon', 'taxa')})"
    name = printable(branch_names(tree, node), 60) if is_below else ""
    return f"{name} ({few([taxa[leaf] for leaf in leaves.tolist()], 2 if name else 3)})".lstrip()


def _described(branches: "Branches", side: int, node: int) -> str:
    support = branches.inputs.trees[side].tree.supports[node]
    given = f"support {short_support(support)}" if support else "no support given"
    return f"{'AB'[side]}'s {branch_name(branches, side, node)} with {given}"
