"""Which groups are in every answer, and how they nest."""

import random
from collections import Counter
from functools import cache

import pytest
from cases import bushy_tree, some
from oracles import every_best_forest, sides

from phylo_embed import moves
from phylo_embed.adapters.reading import as_tree
from phylo_embed.render.files.newick import newick

both_modes = pytest.mark.parametrize("rooted", [True, False])


def clustered_pair(rng):
    """Two trees with common clades inside each other, so that blocks span pieces."""
    names, trees = list("ABCDEFGHI")[: rng.randint(5, 9)], ["0", "0"]
    for level in range(3):
        own = [names.pop() for _ in range(min(len(names), 9 if level == 2 else rng.randint(2, 4)))]
        members = own + ["0"] * (level > 0)
        for i in range(2) if own else ():
            text = newick(bushy_tree(rng, members, rng.choice([2, 2, 4])), supports=False)[:-1]
            trees[i] = text.replace("0", trees[i])
    return [as_tree(text + ";", "a tree") for text in trees]


@cache
def solved_naively(rooted):
    found = []
    for seed in range(some(80)):
        rng = random.Random(seed)
        trees = (
            clustered_pair(rng)
            if seed % 3
            else [bushy_tree(rng, "ABCDEFG", rng.choice([2, 3, 5])) for _ in "ab"]
        )
        found.append((*trees, every_best_forest(*trees, rooted)))
    return found


@both_modes
def test_certainty_equals_exhaustive_search(rooted, search_route):
    words = Counter()
    for a, b, forests in solved_naively(rooted):
        found = moves(a, b, rooted)
        assert found.stopped is None
        for group in found.groups:
            lacking = [forest for forest in forests if frozenset(group.taxa) not in forest]
            assert group.certainty == ("some" if lacking else "all"), (newick(a), newick(b), group)
            instead = set(map(frozenset, group.alternative))
            assert not instead or any(instead <= forest for forest in lacking), (
                newick(a),
                newick(b),
                group,
            )
            words.update([group.certainty, *["alternative"] * bool(instead)])
    assert min(words[x] for x in ("all", "some", "alternative")) > some(10)


def test_a_group_is_inside_the_block_on_the_first_used_edge_above_it():
    deepest = 0
    for seed in range(60):
        rng = random.Random(seed)
        a, b = (bushy_tree(rng, "ABCDEFGHIJKLMN", rng.choice([2, 3])) for _ in "ab")
        found, below = moves(a, b, certainty=False), sides(a)
        blocks = list(map(frozenset, found.blocks))
        for group in found.groups:
            node = max(x for x in range(len(a)) if blocks[group.block] <= below[x])
            users = []
            while node > 0 and not users:
                users = [
                    i
                    for i, own in enumerate(blocks)
                    if own & below[node] and (own - below[node] or not i)
                ]
                node = a.parent[node]
            assert group.inside == (users[0] if users else 0)
            assert group.carries == len(group.taxa) + sum(
                x.carries for x in found.groups if x.inside == group.block
            )
            deepest += group.inside > 0
    assert deepest > 20
