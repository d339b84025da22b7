"""How heavy an embedding is by chance: shuffle the second tree's taxon names."""

import math
from contextlib import closing
from dataclasses import replace

import numpy as np

from ...errors import note, warn
from ...machine.threads import Progress, in_threads
from ...prepare.steps import PreparedTree
from ...search.limits import Clock, advice
from ...search.mast import solve_any_shape
from ...solver.problem import Settings, Solution
from ...tree import Ints, with_fields
from ..link_taxa import with_links_as_taxa
from .resolved import Resolved
from .result import Embedding, Null
from .soft import soft_links, solve_softly
from .solving import needs_search, solve_pair


def permutation_test(
    embedding: Embedding, count: int, seed: int, settings: Settings, clock: Clock
) -> Null | None:
    """None after Ctrl-C."""
    inputs, whole = embedding.inputs.of_leaves or embedding.inputs, Clock(clock.seconds)
    problem, leaves = inputs.problem, inputs.trees[1].tree.leaves
    if embedding.associations and (
        inputs is not embedding.inputs or embedding.usable_links < len(embedding.associations[1])
    ):
        note(
            "only the leaves of B are shuffled, and a leaf keeps its several links, so the trees "
            "in the other order can give another p; try both"
        )
    is_rebuilt = embedding.resolves or inputs is not embedding.inputs
    links = soft_links(inputs) if needs_search(inputs) and not is_rebuilt else None

    def shuffled(index: int, check: Progress) -> Solution:
        names = np.random.default_rng([seed, index]).permutation(leaves)
        own = Clock(whole.seconds * min(0.5, 4 / (count - index)), check, clock)
        if links:
            moved = leaves[np.argsort(names)][leaves.searchsorted(links.b)]
            return solve_softly(inputs, links._replace(b=moved), own)
        key = problem.nodes.b.key.copy()
        key[:, leaves] = key[:, names]
        nodes = problem.nodes._replace(b=problem.nodes.b._replace(key=key))
        changed, alone = problem._replace(nodes=nodes), settings._replace(threads=1, progress=check)
        if not is_rebuilt:
            return solve_any_shape(changed, alone)
        # Each shuffle gets its links and resolutions anew, so its weight is the like of the trees'.
        trees = inputs.trees[0], _renamed(inputs.trees[1], names)
        rebuilt = with_links_as_taxa(replace(inputs, trees=trees, problem=changed))
        if not embedding.resolves:
            return solve_pair(rebuilt, alone, own).found
        resolved = Resolved(rebuilt, own)
        found = resolved.embedding(problem.penalty, alone).found
        return found._replace(gap=0.0) if resolved.is_searched else found

    weights, heavier, unproven = [], 0, 0
    with closing(in_threads(shuffled, range(count), settings.threads)) as outcomes:
        for found in outcomes:
            if clock.stopped == "interrupt":
                return None
            weights.append(found.weight)
            heavier += found.weight + found.gap >= embedding.found.weight
            unproven += found.gap > 0
            if settings.progress:
                settings.progress(len(weights) / count)
    if unproven:
        warn(
            f"{unproven:,} shuffle(s) were not solved to the end, so p may be too high and their "
            f"mean too low ({advice(clock.stopped)})"
        )
    mean = math.fsum(weights) / count
    sd = math.sqrt(math.fsum((weight - mean) ** 2 for weight in weights) / max(1, count - 1))
    return Null(count, seed, (1 + heavier) / (count + 1), mean, sd)


def _renamed(member: PreparedTree, names: Ints) -> PreparedTree:
    """Each leaf gets the name of the one in `names`."""
    source = np.arange(len(member.tree))
    source[member.tree.leaves] = names
    labels, taxa = ([own[x] for x in source.tolist()] for own in (member.tree.labels, member.taxa))
    tree = with_fields(member.tree, labels=tuple(labels))
    return member._replace(tree=tree, taxa=taxa, numbers=member.numbers[source])
