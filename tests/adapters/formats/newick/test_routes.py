"""The careful and the bulk route give the same tree, or the same error."""

import math
import random
from decimal import Decimal

import numpy as np
import pytest
from cases import some

from phylo_embed import PhyloEmbedError, read_trees
from phylo_embed.adapters import reading
from phylo_embed.adapters.formats.newick import nodes
from phylo_embed.adapters.reading import as_tree
from phylo_embed.tree import Labelled

LEAVES = [
    "A",
    "B b",
    "",
    "'x,y'",
    "'it''s'",
    "d'U",
    "12",
    "é",
    "[Genus]_a",
    "s#1",
    "t {Fg}",
    "'q' #1",
]
CLADES = [
    "",
    "",
    "95",
    "8/9",
    "Name",
    "'a b'",
    "-nan",
    "30{T}",
    " #1",
    "'[pp1=0.9;q=1]'",
    "Node1/80",
]
LENGTHS = [
    "",
    "",
    ":1",
    ":1e-3",
    ": 2 ",
    ":",
    ":NA",
    ":-nan",
    ":inf",
    ":1{4}",
    ":1 #1",
    ":{x,1:y,2}",
]
GAPS = ["", "", "", "", " ", "\n", "[c]", "[&posterior=0.5,h={1,2}]", "[&&NHX:S=x]", "[77]"]
DAMAGE = [*"(),:;[]'\"{}#_ \n.e", "\xa0", "١"]


def random_text(rng, depth=3):
    def gap():
        return rng.choice(GAPS)

    if depth and rng.random() < 0.7:
        inside = ",".join(random_text(rng, depth - 1) for _ in range(rng.randint(1, 3)))
        return f"{gap()}({inside}){gap()}{rng.choice(CLADES)}{gap()}{rng.choice(LENGTHS)}{gap()}"
    return f"{gap()}{rng.choice(LEAVES)}{gap()}{rng.choice(LENGTHS)}{gap()}"


def outcome(text, reader="builtin"):
    try:
        tree = as_tree(text, "tree", reader)
    except PhyloEmbedError as error:
        return str(error)
    notes = [dict(own or {}) for own in tree.annotations]
    return tree.parent.tolist(), tree.labels, str(tree.lengths), tree.supports, notes, tree.rooted


@pytest.mark.parametrize("damaged", [False, True])
def test_both_routes_agree(damaged, monkeypatch):
    rng, texts = random.Random(1), []
    for _ in range(some(2000 if damaged else 400)):
        text = f"({random_text(rng, 3 - damaged)},Z);"
        if damaged:
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice([*DAMAGE, ""]) + text[at + rng.randint(0, 1) :]
        texts.append(text)
    careful = list(map(outcome, texts))
    trees = sum(not isinstance(each, str) for each in careful)
    assert some(500) < trees < some(1500) if damaged else trees == len(texts)
    monkeypatch.setattr(nodes, "ORDINARY_NODES", 0)
    if not damaged:
        monkeypatch.delattr(nodes, "nested_carefully")
    for text, expected in zip(texts, careful, strict=True):
        assert outcome(text) == expected, text


def test_a_long_run_of_trees_reads_its_comments_only_when_asked(write, monkeypatch):
    path = write("run.trees", "((A[&rate=1]:1,B[&rate=2]:1)[&rate=3]:1,C:2);\n" * 20)
    trees = read_trees(path)
    for _ in range(nodes.ORDINARY_TREES):
        next(trees)
    with monkeypatch.context() as patch:
        patch.delattr("phylo_embed.adapters.labels.read_comments")
        last = list(trees)[-1]
    assert last.annotations[1:4] == ({"rate": "3"}, {"rate": "1"}, {"rate": "2"})


@pytest.mark.parametrize("nexus", [False, True])
@pytest.mark.parametrize("damaged", [False, True])
def test_a_run_of_trees_gives_what_each_gives_alone(nexus, damaged, write, monkeypatch):
    def spelled(value):
        if isinstance(value, np.ndarray):
            return value.dtype, str(value.tolist())
        return list(map(spelled, value)) if isinstance(value, Labelled) else value

    def read(path):
        found = []
        try:
            for tree in read_trees(path, reader="builtin"):
                notes = [dict(x or {}) for x in tree.annotations]
                fields = {"leaves": tree.leaves} | vars(tree) | {"annotations": notes}
                found.append({key: spelled(value) for key, value in fields.items()})
        except PhyloEmbedError as error:
            found.append(str(error))
        return found

    rng, runs, parse = random.Random(2), [], reading.parse_run
    for _ in range(some(60)):
        plain = ["", "[&rate=1]", "[&posterior=0.5]"]
        monkeypatch.setitem(globals(), "GAPS", rng.choice([GAPS, plain, plain]))
        monkeypatch.setitem(globals(), "CLADES", rng.choice([CLADES[:6], [""], ["", "1"]]))
        monkeypatch.setitem(globals(), "LENGTHS", LENGTHS[:8])
        texts = [f"[&W {i}] ({random_text(rng, 2)},1)" for i in range(16)]
        if damaged:
            at = rng.randrange(len(texts[9]))
            texts[9] = texts[9][:at] + rng.choice(DAMAGE) + texts[9][at + 1 :]
        head = "#NEXUS\nbegin trees; translate 1 one, 12 twelve;\n" * nexus
        path = write("run.trees", head + "".join(f"{'tree t = ' * nexus}{x};\n" for x in texts))
        monkeypatch.setattr(reading, "parse_run", lambda *x: runs.append(parse(*x)) or runs[-1])
        together = read(path)
        monkeypatch.setattr(reading, "parse_run", lambda *_: None)
        assert together == read(path)
    assert sum(map(bool, runs)) >= some(31)


def test_lengths_are_read_to_the_last_bit():
    rng, texts = (
        random.Random(1),
        ["9007199254740993", "0.5e1", "-0", "1e400", ".5", "5.", "+1", "1E-22", "9" * 30],
    )
    for _ in range(20_000):
        value = rng.random() * 10 ** rng.randint(-8, 4)
        halfway = (Decimal(value) + Decimal(math.nextafter(value, 1e9))) / 2
        texts += [
            repr(value),
            f"{value:.{rng.randint(0, 20)}f}",
            f"{-value:.17E}",
            f"{halfway:.18g}",
        ]
    tree = as_tree("(" + ",".join(f"A:{text}" for text in texts) + ");", "tree")
    assert np.nan_to_num(tree.lengths[1:], nan=np.inf).tolist() == list(map(float, texts))


@pytest.mark.parametrize("others", [[], ["1e-3", "+1", "-1e5", "-5"]])
def test_negative_lengths_keep_their_sign(others):
    texts = [f"{x:.{x % 7:.0f}f}" for x in np.linspace(-9, 9, 1500)] + ["-0.0", "-.5", *others]
    tree = as_tree("(" + ",".join(f"A:{text}" for text in texts) + ");", "tree")
    assert tree.lengths[1:].tobytes() == np.array(list(map(float, texts))).tobytes()


def test_short_and_long_labels_of_clades_stay_on_their_nodes():
    labels = [text[:size] for size in range(1, 12) for text in ("12345678901", "Néotropical")] * 30
    tree = as_tree("(" + ",".join(f"(A,B){label}" for label in labels) + ");", "tree")
    assert [tree.labels[x] or tree.supports[x] for x in tree.children(0)] == labels
