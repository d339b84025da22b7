import random

from cases import random_newick

from phylo_embed.adapters.reading import as_tree


def test_sizes_and_depths_count_the_descendants_and_the_ancestors():
    for seed in range(20):
        tree = as_tree(random_newick(random.Random(seed), map(str, range(2 + seed))), "tree")
        above = []
        for parent in tree.parent.tolist():
            above.append([] if parent < 0 else [*above[parent], parent])
        assert tree.depth.tolist() == list(map(len, above))
        assert tree.size.tolist() == [1 + sum(x in own for own in above) for x in range(len(tree))]


def test_as_many_labels_as_leaves_need_not_be_on_the_leaves():
    nodes, labels, _ = as_tree("((A,)X,C);", "tree").labelled
    assert (nodes.tolist(), labels) == ([1, 2, 4], ["X", "A", "C"])
