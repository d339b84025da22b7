"""Named clades, those that are placed differently, and what they are called."""

import random
import re
from collections import Counter

import pytest
from cases import MAMMALS, bushy_pairs, some
from oracles import clash, sides

from phylo_embed import Weights, compare
from phylo_embed.adapters.reading import as_tree
from phylo_embed.pair.branches.calling import CladeNames, Part, Relation
from phylo_embed.pair.branches.named import borrowed_names, named_clades
from phylo_embed.pair.branches.placed import placed_differently
from phylo_embed.render.annotated import common_tree
from phylo_embed.render.clade_labels import pair_names
from phylo_embed.render.files.newick import newick
from phylo_embed.render.scene.facing import new_scene
from phylo_embed.render.text.clades import VERDICT_WORDS, spelled
from phylo_embed.tree import with_fields

both_modes = pytest.mark.parametrize("rooted", [True, False])
BLOCKS = "#", "(#a,#b)", "((#a,#b),#c)", "(#a,#b,#c)"


def with_blocks(tree, blocks):
    """With a clade in place of each leaf, so that two random trees share some."""
    text = newick(tree, supports=False)
    return as_tree(
        re.sub(r"[A-Za-z]\w*", lambda found: blocks.get(found[0], found[0]), text), "tree"
    )


def named_pairs(rooted, **options):
    """Embeddings of trees with names on half of their clades, and the taxa of each name."""
    rng = random.Random(1)
    for _, *trees in bushy_pairs(some(50), 8):
        blocks = {x: rng.choice(BLOCKS).replace("#", x) for x in sorted(sides(trees[0])[0])}
        texts, taxa = [], {}
        for tree in trees:
            tree = with_blocks(tree, blocks)
            labels = list(tree.labels)
            for node, own in enumerate(sides(tree)):
                if node and tree.degree[node] and rng.random() < 0.5:
                    labels[node] = "".join(rng.choices("aeioubcdfg", k=9)).title()
                    taxa[labels[node]] = own
            texts.append(newick(with_fields(tree, labels=tuple(labels)), supports=False))
        embedding = compare(*texts, rooted=rooted, **options)._subject
        if embedding.branches:
            clades = [sides(x.tree) for x in embedding.inputs.trees]
            yield embedding, taxa, clades, clades[0][0] & clades[1][0]


def on_shared(clades, shared, rooted):
    found = {frozenset(x & shared) for x in clades}
    found |= set() if rooted else {frozenset(shared - x) for x in found}
    return {x for x in found if 1 < len(x) < len(shared) - (not rooted)}


@both_modes
def test_the_verdict_on_each_name_is_as_defined(rooted):
    seen = Counter()
    for embedding, taxa, clades, shared in named_pairs(rooted):
        for side, (tree, *_) in enumerate(embedding.inputs.trees):
            found, others = named_clades(embedding.branches, side), clades[1 - side]
            for node, verdict, count in zip(*found, strict=True):
                own = taxa[tree.names_of(node)[0]] & shared
                expected = "shared" if own in on_shared(others, shared, rooted) else "unresolved"
                if any(clash(own, x, shared, rooted) for x in others):
                    expected = "contradicted"
                if not 1 < len(own) < len(shared) - (not rooted):
                    expected = "untestable"
                assert (VERDICT_WORDS[verdict], count) == (expected, len(own))
                seen[expected] += 1
            for node, names in borrowed_names(embedding.branches, side).items():
                own = clades[side][node]
                if not node:  # The root of a joined tree.
                    own = own - clades[side][max(tree.children(0))]
                assert own & shared == taxa[names[0]] & shared
                seen["borrowed"] += 1
    assert len(seen) == 5


@both_modes
@pytest.mark.parametrize("soft", [False, True])
def test_the_clades_that_are_placed_differently_are_as_defined(rooted, soft):
    total = 0
    for embedding, _, clades, shared in named_pairs(rooted, soft=soft):
        kept = {name for name, status in embedding.taxa.items() if status == "matched"}
        both = on_shared(clades[0], shared, rooted) & on_shared(clades[1], shared, rooted)
        left_out = [x for x in both if not x & kept]
        expected = {x for x in left_out if not any(x < y for y in left_out)}
        placed = placed_differently(embedding)
        for side in (0, 1):
            parts = [placed.part(side, i) for i in range(len(placed.taxa))] if placed else []
            found = [
                shared - clades[side][node] if is_outside else shared & clades[side][node]
                for node, is_outside in parts
            ]
            assert set(map(frozenset, found)) == expected
        assert not placed or placed.taxa.tolist() == sorted(map(len, expected), reverse=True)
        total += len(expected)
    assert total > some(5)


@pytest.mark.parametrize("soft", [False, True])
def test_a_name_is_drawn_only_over_its_taxa_and_calls_only_what_it_fits(soft):
    seen = Counter()
    for embedding, taxa, _, _ in named_pairs(False, soft=soft):
        for tree in new_scene(embedding).trees:
            names = CladeNames(tree.prepared.tree)
            for node, drawn in enumerate(sides(tree.shape)):
                assert all(taxa[name] == drawn for name in tree.shape.names_of(node))
                relation, nodes, _ = names.call([tree.part(node)])
                seen[relation, tree.part(node).is_outside] += 1
                for own in (taxa[names.tree.names_of(x)[0]] for x in nodes):
                    assert (own == drawn, own < drawn, own > drawn)[relation]
                if any(taxa[names.tree.names_of(x)[0]] == drawn for x in names.named):
                    assert relation == Relation.OWN
        common = common_tree(embedding)[0]
        if len(common) == len(embedding.mapping):
            below = sides(common)
            for node, (one, two) in enumerate(pair_names(embedding)):
                for name in {*one, *two} & taxa.keys():
                    assert taxa[name] & below[0] == below[node]
    assert len(seen) >= 6


def test_a_part_is_called_by_its_own_name_or_those_within_or_above():
    text = "((((A,B)Ab,(C,D,E)Cde),F),(((G,H),I),J)'f__Gj; g__Gj',(K,L))All;"
    tree = compare(text, text)._subject.inputs.trees[0].tree
    names = CladeNames(tree)
    called = {
        "".join(sorted(own)): spelled(tree, names.call([Part(node)]))
        for node, own in enumerate(sides(tree))
    }
    assert [called[x] for x in ("AB", "ABCDE", "ABCDEF", "GHIJ", "GHI", "KL")] == [
        *("Ab", "Cde + Ab", "Cde + Ab + others", "f__Gj", "part of g__Gj", "")
    ]


def test_the_summary_says_it_in_names():
    text = re.sub(r"\s+", " ", str(compare(*MAMMALS, "clades")))
    assert "Named clades of A 7 shared, 5 contradicted, 0 untestable" in text
    assert "Contradicted in B Laurasiatheria (10 taxa), Afrotheria (6 taxa)" in text
    assert "of the 7 names that both trees have gained weight" in text
    assert "gained weight" not in str(compare(*MAMMALS))


def test_a_placed_clade_takes_its_name_from_either_tree():
    trees = "(((((A,B),C),D),E),((X,Y),Z));", "(((((A,B),((X,Z),Y)Moved),C),D),E);"
    for pair in (trees, trees[::-1]):
        result = compare(*pair)
        text = re.sub(r"\s+", " ", str(result))
        assert "3 of the 3 conflicting taxa lie in 1 clade" in text
        assert "whole: Moved (3 taxa)" in text
        assert result.taxa["X"] == "conflict"


def test_the_names_that_gain_are_counted_once_each():
    a, b = "(((A,B)'f__X; g__Y',C)Left,(D,E)Lost);", "((((A,B)'f__X; g__Y',C)Right,D)Lost,E);"
    weights = Weights("clades", pairs={("Left", "Right"): 5})
    assert (
        "2 of the 3 names that both trees have gained weight, on 1 pair of nodes; "
        "so did 1 listed pair of different names"
    ) in re.sub(r"\s+", " ", str(compare(a, b, weights)))
