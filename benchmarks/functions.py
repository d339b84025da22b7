"""A function for one kind of pair, beside the preset."""

import math
import random
from dataclasses import replace

from inputs import named, regrafted, yule
from measure import Report, comparing, fastest

from phylo_embed import Weights
from phylo_embed.tree import Tree

BY_SIZE = Weights("clades", internal_same=lambda u, v: math.log(u.size))


def _with_names(tree: Tree) -> Tree:
    """Each clade of ten nodes or more is called by its first leaf and its size."""
    first = tree.leaves[tree.leaves.searchsorted(range(len(tree)))]
    labels = (
        f"{tree.labels[leaf]} of {size}x" if size >= 10 else own
        for own, leaf, size in zip(tree.labels, first, tree.size, strict=True)
    )
    return replace(tree, labels=tuple(labels))


def functions(report: Report) -> None:
    if birds := tuple(report.trees("birds_ott_taxonomy.nwk", "birds_ott_supertree.nwk")):
        jobs = (comparing(birds, weights=x) for x in (BY_SIZE, "clades"))
        report.ratio("A function on named clades, birds", *fastest(*jobs, rounds=3), "`clades`", 10)
    rng, jobs = random.Random(1), []
    for leaves in map(report.size, (10_000, 100_000)):
        shape = yule(leaves, rng)
        pair = tuple(_with_names(named(x)) for x in (shape, regrafted(shape, 10, rng)))
        jobs.append(comparing(pair, weights=BY_SIZE))
    small, large = fastest(*jobs, rounds=2)
    report.ratio("The same, 100,000 random leaves", large, small, "10,000 leaves", 15)
