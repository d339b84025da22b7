"""The nearest candidate of a group, against the definition."""

import random
from itertools import chain, combinations

import numpy as np
import pytest
from cases import bushy_tree, some
from oracles import sides

from phylo_embed.topology.groups import Counted, Grouped, Nearest


def cases(count):
    for seed in range(count):
        rng = random.Random(seed)
        tree = bushy_tree(rng, "ABCDEFGHIJ"[: rng.randint(2, 10)], rng.choice([2, 2, 4]))
        names = [x for x in tree.leaf_names if rng.random() < 0.85] or tree.leaf_names
        below = [own & set(names) for own in sides(tree)]
        groups = [set(rng.sample(names, rng.randint(1, len(names)))) for _ in range(4)]
        groups += [x for own in rng.sample(below, 2) for x in (own, set(names) - own) if x]
        counted = Counted(tree, np.array([x for x in tree.leaves if tree.labels[x] in names]))
        members = np.array([(i, names.index(x)) for i, own in enumerate(groups) for x in own]).T
        yield tree, names, below, groups, Grouped(counted, *members)


def candidates(tree, below, rooted):
    for node in range(len(tree)):
        ways = [below[x] for x in tree.children(node)] or [below[node]]
        ways += [below[0] - below[node]] * (not rooted and not tree.is_leaf[node])
        for chosen in chain(*(combinations(ways, k) for k in range(1, len(ways) + 1))):
            yield frozenset().union(*chosen)


@pytest.mark.parametrize("rooted", [True, False])
def test_the_nearest_candidate_has_the_fewest_intruders_and_outliers(rooted):
    for tree, names, below, groups, grouped in cases(some(250)):
        every = set(candidates(tree, below, rooted))
        clades = [*below, *([below[0] - x for x in below] if not rooted else [])]
        found = Nearest(grouped, np.array([hash(ord(x) / 7.3) for x in names]), rooted)
        strength = np.arange(len(tree)) * 7 % 5.0
        edges = grouped.tree.best_edges(strength, rooted)
        against, own_branch = grouped.strongest_against(strength[edges], rooted), found.branches()
        for i, group in enumerate(groups):
            inside, least = {names[x] for x in found.taxa(i)}, min(len(x ^ group) for x in every)
            assert inside in every
            assert (
                len(inside ^ group) == least == found.faults[i] == sum(map(len, found.culprits(i)))
            )
            assert found.is_clade[i] == (group in clades)
            assert found.is_tied[i] <= (sum(len(x ^ group) == least for x in every) > 1)
            rivals = [
                strength[x]
                for x, own in enumerate(below)
                if own & group
                and own - group
                and group - own
                and (rooted or below[0] - own - group)
            ]
            assert (strength[edges[against[i]]] if against[i] >= 0 else None) == max(
                rivals, default=None
            )
            if own_branch[i]:
                assert group in (
                    below[edges[own_branch[i]]],
                    below[0] - below[edges[own_branch[i]]],
                )


def test_a_name_goes_to_the_lowest_node_with_the_fewest_faults_if_that_is_mostly_the_group():
    named = 0
    for tree, _, below, groups, grouped in cases(400):
        for group, node in zip(groups, grouped.best_nodes().tolist(), strict=True):
            faults = {x: len(below[x] ^ group) for x in np.flatnonzero(tree.degree).tolist()}
            best = [x for x in faults if faults[x] == min(faults.values())]
            lowest = [x for x in best if not any(x < y < x + tree.size[x] for y in best)]
            fit = [x for x in lowest if 2 * len(below[x] & group) > max(len(group), len(below[x]))]
            assert [node] == (fit or [-1])
            named += node >= 0
    assert named > 500
