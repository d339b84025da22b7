"""Python takes the objects that users hold, and refuses the rest in its own way."""

import inspect
import re
from contextlib import suppress

import dendropy
import numpy as np
import pytest

import phylo_embed
from phylo_embed import InputWarning, PhyloEmbedError, backbone, compare, matrix, moves
from phylo_embed.adapters.collection import Sampling, collect
from phylo_embed.adapters.libraries.ete3_trees import import_ete3
from phylo_embed.adapters.reading import as_tree

pytestmark = pytest.mark.filterwarnings("ignore::phylo_embed.InputWarning")
ONE, TWO = "(((A,B),C),(D,E));", "(((A,C),B),(D,E));"


def tree(text, **options):
    return dendropy.Tree.get(data=text, schema="newick", **options)


def trees(text, **options):
    return dendropy.TreeList.get(data=text, schema="newick", **options)


def test_a_dendropy_node_is_its_subtree():
    node = tree(ONE).seed_node.child_nodes()[0]
    assert (compare(node, ONE).weight, matrix([node, ONE]).tree_taxa) == (3, [3, 5])


@pytest.mark.parametrize("held", [trees, lambda text: [x + ";" for x in text.split(";")[:-1]]])
def test_inner_lists_are_runs_as_files_are(held, write):
    texts = [TWO + ONE * 4, ONE * 2 + TWO * 3 + ONE * 2]
    files = [write(str(i), text) for i, text in enumerate(texts)]
    found, wanted = (matrix(x, burnin=1, thin=2) for x in (list(map(held, texts)), files))
    assert found.names == ["list1:2", "list1:4", "list2:2", "list2:4", "list2:6"]
    assert found.weights.tolist() == wanted.weights.tolist()
    assert found.split_frequency_sd == wanted.split_frequency_sd > 0


def test_only_the_trees_of_one_list_share_an_origin():
    rows, columns, _ = collect(trees(ONE + TWO), [tree(ONE)], "auto", Sampling(0, 1))
    assert rows[0] == ["tree1", "tree2"]
    assert [x.origin for x in rows[1] + columns[1]] == [("TreeList", 1), ("TreeList", 2), None]


def test_a_dictionary_names_its_trees(write):
    given = {"ml": tree(ONE), 2: write("a", TWO), "run": trees(ONE * 2), "f": write("b", ONE * 2)}
    found = matrix(given, {"species": trees(ONE)})
    assert found.names == ["ml", "2", "run:1", "run:2", "f:1", "f:2"]
    assert (found.columns, found.weights[:2].tolist()) == (["species"], [[5], [4]])
    assert matrix(dict.fromkeys([ONE, TWO])).names == ["tree1", "tree2"]


def test_a_treelist_gives_its_first_tree_on_the_scale_of_all():
    given = trees("(((A,C)1,B)1,D);(((A,B)90,C)100,D);")
    with pytest.warns(InputWarning, match="tree A holds several trees"):
        assert compare(given, "(((A,B),C),D);", soft=True, min_support=70).weight == 4
    assert moves(ONE, trees(TWO)).moves == 1


def test_an_outgroup_or_a_clade_may_be_a_node_a_taxon_or_a_number():
    text = "(((0,1),2),(3,(4,5)));"
    held, other = tree(text), import_ete3().Tree(text)
    leaves, pair = held.leaf_nodes(), (other & "0").up

    def written(**options):
        return compare(text, text, **options).to_ete3().write(format=9)

    for given in (0, np.int64(0), leaves[0], leaves[0].taxon, other & "0", [0]):
        assert written(outgroup=given) == written(outgroup="0") != written()
    for given in (pair, leaves[0].parent_node, (0, 1), np.arange(2), [leaves[0].taxon, 1], [pair]):
        for name in ("outgroup", "clade"):
            assert written(**{name: given}) == written(**{name: ["0", "1"]}) != written()
    assert written(outgroup=[[9], [pair]]) == written(outgroup=pair)
    assert written(outgroup=([0], [pair])) == written(outgroup=(["0"], ["0", "1"]))


@pytest.mark.parametrize("is_stored", [True, False])
def test_dendropys_weights_count(is_stored):
    given = trees(f"[&W 9/10]{ONE}[&W 0.05]{TWO}[&W 0.05]{TWO}", store_tree_weights=is_stored)
    assert [as_tree(x, "a").weight for x in given] == [0.9, 0.05, 0.05]
    assert len(backbone(given, 0.85).taxa) == 5
    given[0].weight = -1
    with pytest.raises(PhyloEmbedError, match="tree 1: its weight"):
        matrix(given)


@pytest.mark.parametrize("suppress_unifurcations", [True, False])
@pytest.mark.parametrize("method", ["reroot_at_node", "reseed_at"])
@pytest.mark.parametrize("leaf", "ABCDE")
def test_a_tree_that_was_rerooted_at_a_leaf_keeps_it(leaf, method, suppress_unifurcations):
    held = tree("[&R]((A:1,B:2):3,(C:4,(D:5,E:6):7):8);")
    getattr(held, method)(
        held.find_node_with_taxon_label(leaf), suppress_unifurcations=suppress_unifurcations
    )
    found = as_tree(held, "a")
    reach = np.zeros(len(found))
    for node in range(1, len(found)):
        reach[node] = reach[found.parent[node]] + found.lengths[node]
    wanted = {x.taxon.label: x.distance_from_root() for x in held.leaf_nodes()} | {leaf: 0}
    assert dict(zip(found.leaf_names, reach[found.leaves], strict=True)) == wanted
    assert compare(held, "((A,B),(C,(D,E)));", rooted=False).weight == 5


@pytest.mark.parametrize("text", ["((A,B)X,(C,D)Y)R;", "((A,B),(C,D))R;", "(((A,B)X,(C,D)))R;"])
def test_a_clade_that_a_taxon_names_is_no_leaf(text):
    found = as_tree(tree(text, suppress_internal_node_taxa=False), "a")
    assert (found.leaf_names, found.labels[0]) == (list("ABCD"), "R")


WRONG = [
    *(
        object(),
        dendropy.Tree,
        lambda: 1,
        None,
        True,
        -1,
        2.5,
        float("nan"),
        1j,
        "",
        "?",
        "\0",
        b"x",
    ),
    *([], [None], [object()], [[1], [2], [3]], [[[[object()]]]], (object(), object()), ("x",) * 3),
    *({"x": object()}, {1: 2}, {"x"}, np.array(1), np.ones(2), np.ones((2, 2))),
    *(np.int64(1), np.float32(1), re.compile("."), re.compile(b"."), {("A", "A"): "x"}),
    *(dendropy.TreeList(), dendropy.DataSet(), dendropy.Taxon()),
]


def _calls():
    """Each public function or method, with arguments that work."""
    result, moved, table = compare(ONE, TWO), moves(ONE, TWO), matrix([ONE, TWO], ONE)
    segments, core = moves(ONE, TWO, ONE), backbone([ONE, TWO])
    yield from [(x, {"a": ONE, "b": TWO}) for x in (compare, moves)]
    yield from [(x, {"trees": [ONE, TWO]}) for x in (matrix, backbone)]
    yield from [(x.summary, {}) for x in (result, moved, table, segments, core)]
    yield from [(x.write, {"path": "out.tsv"}) for x in (result, moved, table, segments, core)]
    yield from [(x.to_dendropy, {}) for x in (result, moved, table, core)]
    yield from [(x, {}) for x in (table.values, table.condensed, phylo_embed.Weights)]
    yield from [(x, {"path": "a.nwk"}) for x in (phylo_embed.read_tree, phylo_embed.read_trees)]
    yield from [(x, {"path": "out.html"}) for x in (result.report, phylo_embed.Weights.from_file)]
    yield phylo_embed.concordance, {"genes": [ONE, TWO], "reference": ONE}
    yield phylo_embed.runs, {"trees": [[ONE, TWO]] * 2}
    yield phylo_embed.concordance(TWO, ONE).write, {"path": "out.tsv"}
    yield result.sweep, {"penalties": [0]}


def test_no_argument_of_a_wrong_type_gives_a_traceback(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("a.nwk", ONE)
    faults = []
    for function, given in _calls():
        for name in inspect.signature(function).parameters.keys() - {"more", "_files"}:
            for value in WRONG:
                if name == "client" and isinstance(value, str):  # That is a scheduler's address.
                    continue
                try:
                    with suppress(PhyloEmbedError):
                        found = function(**{**given, name: value})
                        if inspect.isgenerator(found):
                            list(found)
                        elif isinstance(found, phylo_embed.Weights):
                            compare(ONE, TWO, found).to_json()
                        elif hasattr(found, "to_json"):
                            found.to_json()
                except Exception as error:
                    faults.append(f"{function.__qualname__}({name}={value!r:.30}): {error!r:.90}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    "option", ["ax", "size", "titles", "colours", "colour_by", "italic", "path", "unknown"]
)
def test_nor_does_an_option_of_a_picture(option):
    with pytest.raises(PhyloEmbedError, match=option):
        compare(ONE, TWO).tanglegram(**{option: object()})
