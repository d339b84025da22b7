import dendropy
import pytest

from phylo_embed import PhyloEmbedError, compare
from phylo_embed.adapters.objects import import_ete3
from phylo_embed.adapters.reading import as_tree

TEXT = "((Pan_paniscus:1,B:2)90:3[&&NHX:S=x],C:4);"


def test_library_trees_are_compared_and_left_unchanged():
    one, two = dendropy.Tree.get(data=TEXT, schema="newick"), import_ete3().Tree(TEXT)

    def written():
        return one.as_string("nexus"), two.write(features=[])

    before = written()
    assert compare(one, two, outgroup="B").weight == 3
    assert written() == before
    for tree in (as_tree(one, "a"), as_tree(two, "b")):
        assert (tree.node(1).support, tree.node(1).length, tree.node(1).label) == (90, 3, None)
        assert tree.annotations[1]["S"] == "x"


def test_the_lengths_and_supports_that_ete3_invents_are_not_taken():
    node = as_tree(import_ete3().Tree("((A,B),C);"), "a").node(1)
    assert (node.length, node.support) == (None, None)


def test_an_annotation_cannot_overwrite_a_part_of_an_ete3_node():
    tree = compare("((A[&children=x,host=y],B),C);", "((A,B),C);").to_ete3("a")
    assert ((tree & "A").children, (tree & "A").host) == ([], "y")


def test_anything_else_is_refused():
    with pytest.raises(PhyloEmbedError, match=r"tree B must be .* not int"):
        compare(TEXT, 3)
