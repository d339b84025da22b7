"""Every reader gives the same tree, or refuses and names one that can."""

import random
import re
from collections import Counter
from functools import partial
from itertools import islice

import dendropy
import pytest
from cases import MAMMALS, ROOT, some, some_seeds
from test_routes import DAMAGE, outcome, random_text

from phylo_embed import PhyloEmbedError, compare, matrix, read_tree, read_trees

NAMES = [
    "A",
    "a",
    "b_c",
    "1",
    "2",
    "07",
    "é",
    "x-1",
    "p/q|r",
    "E*",
    "end",
    "tree",
    "1e3",
    "a&b",
    "<i>",
]
QUOTED = [
    "'a b'",
    "'it''s'",
    "'x,y'",
    "'(z)'",
    "'u:v;'",
    "'[w]'",
    "'1'",
    "'\"q\"'",
    "' s '",
    "'#1'",
    "';'",
    "'('",
    "','",
]
CLADES = ["", "", "95", "80/95", "Name", "'a b'", "'[pp1=0.9;q=1]'", "Node1/80", "3"]
TAILS = [
    *(
        "",
        "",
        "",
        ":1",
        ":1e-3",
        " : 2.5 ",
        ":-0.1",
        ":.5",
        "\n",
        ":1[&&NHX:S=x:B=7]",
        "[&&NHX:S=y]",
    ),
    *('[&s="x,y",h={1,2}]:2', ":[&rate=1]3", "[a]:1[b]", ":1[77]", "[ spaced ]", "[&R]", "[it's]"),
]


def ordinary_text(rng, leaves):
    """Awkward names and comments, in the usual grammar."""
    tails = TAILS[: rng.choice([9, 11, len(TAILS)])]
    parts = [name + rng.choice(tails) for name in leaves]
    while len(parts) > 1 or parts[0][0] != "(":
        below = [parts.pop() for _ in range(min(len(parts), rng.randint(1, 3)))]
        parts.insert(
            0, f"({rng.choice([',', ', ']).join(below)}){rng.choice(CLADES)}{rng.choice(tails)}"
        )
    return parts[0] + ";"


def nexus_text(rng):
    names = rng.sample(NAMES + QUOTED, 4)
    keys = rng.choice([["1", "2", "3", "4"], ["4", "2", "1", "3"], ["a", "A", "b", "2"], None])
    table = keys and "translate\n" + ",\n".join(map(" ".join, zip(keys, names, strict=True))) + ";"
    taxa = rng.choice(["", f"begin taxa; dimensions ntax=4; taxlabels {' '.join(names)}; end;"])
    leaves = rng.choice([keys or names] * 4 + [names, rng.choices(keys or names, k=4)])
    tree = ordinary_text(rng, leaves)
    return f"#NEXUS\n{taxa}\nbegin trees;\n{table or ''}\ntree t = [&U] {tree}\nend;\n"


def damaged(rng, text):
    at = rng.randrange(len(text))
    return text[:at] + rng.choice([*DAMAGE, ""]) + text[at + rng.randint(0, 1) :]


def readers_that_agree(read):
    """`read` takes a reader, and gives a tree's fields or an error's text."""
    expected = read("auto")
    for reader in ("builtin", "dendropy", "ete3"):
        if (found := read(reader)) == expected:
            yield from [reader] * (not isinstance(found, str))
        else:
            other = re.fullmatch(
                r".* cannot read .*; (?:--reader |reader= ?)(\w+) can", found, re.S
            )
            assert read(other[1]) == expected


@pytest.mark.parametrize(
    ("make", "least"),
    [
        (lambda rng: ordinary_text(rng, rng.choices(NAMES + QUOTED, k=4)), (350, 100)),
        (lambda rng: damaged(rng, ordinary_text(rng, rng.choices(NAMES + QUOTED, k=3))), (100, 50)),
        (lambda rng: f"({random_text(rng, 1)},Z);", (5, 1)),
        (nexus_text, (200, 0)),
        (lambda rng: damaged(rng, nexus_text(rng)), (50, 0)),
    ],
    ids=["ordinary", "damaged", "dialects", "NEXUS", "damaged NEXUS"],
)
def test_the_readers_agree_on_random_trees(make, least):
    rng, counts = random.Random(1), Counter()
    for _ in some_seeds(600, lambda: counts["ete3"] >= some(least[1])):
        text = make(rng)
        try:
            counts.update(readers_that_agree(partial(outcome, text)))
        except (AssertionError, TypeError):
            pytest.fail(repr(text))
    assert counts["dendropy"] >= some(least[0])
    assert counts["ete3"] >= some(least[1])


def first_trees(path, reader):
    try:
        trees = list(islice(read_trees(path, reader=reader), 2))
    except PhyloEmbedError as error:
        return str(error)
    return [outcome(tree) for tree in trees]


def test_the_readers_agree_on_the_awkward_files():
    paths = sorted((ROOT / "tests/inputs").iterdir())
    counts = Counter(x for path in paths for x in readers_that_agree(partial(first_trees, path)))
    assert min(counts[x] for x in ("builtin", "dendropy", "ete3")) > 10


def test_the_readers_agree_on_the_real_trees(corpus):
    paths = [path for path in corpus.iterdir() if path.stat().st_size < 400_000]
    counts = Counter(x for path in paths for x in readers_that_agree(partial(first_trees, path)))
    assert min(counts[x] for x in ("builtin", "dendropy", "ete3")) > 10


@pytest.mark.parametrize(
    ("name", "reader"),
    [
        ("pythonidae_ml.nex", "dendropy"),
        ("pythonidae_beast_mcc.tre", "dendropy"),
        ("song_species.nwk", "dendropy"),
        ("treebase_s373.nexml", "dendropy"),
        ("apaf.phyloxml", "ete3"),
        ("pythonidae_mrbayes.run1.t", "builtin"),
        ("birds_jetz.nwk", "builtin"),
    ],
)
def test_info_names_the_reader(name, reader, corpus, cli):
    assert cli("info", corpus / name, "--json").json["reader"] == reader


def test_dendropy_is_given_the_names_and_the_translate_table(monkeypatch):
    given, get = [], dendropy.Tree.get
    monkeypatch.setattr(
        dendropy.Tree, "get", lambda **named: given.append(get(**named)) or given[-1]
    )
    names = read_tree(MAMMALS[1]).leaf_names
    assert [leaf.taxon.label for leaf in given[0].leaf_nodes()] == names
    assert "Elephant shrew" in names
    matrix([MAMMALS[0]] * 9)
    assert len(given) == 1


def test_a_forced_reader_refuses_with_the_place_the_cause_and_another(cli, write):
    ran = cli("compare", write("a.nwk", "(A,\nB,);"), MAMMALS[0], "--reader", "dendropy")
    assert (
        "a.nwk, line 2, column 2: DendroPy cannot read a leaf without a name; --reader builtin can"
        in ran.err
    )
    assert "ete3 cannot read NEXUS" in cli("moves", *MAMMALS, "--reader", "ete3").err
    with pytest.raises(PhyloEmbedError, match="must be one of auto, dendropy, ete3, builtin"):
        compare(*MAMMALS, reader="ape")
