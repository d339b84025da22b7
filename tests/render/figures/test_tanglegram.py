import random

import matplotlib
import numpy as np
import pytest
from cases import (
    EXAMPLES,
    HOSTILE,
    MAMMALS,
    hostile_trees,
    ladder,
    random_newick,
    svg_texts,
    taxon_tree,
)

from phylo_embed import Weights, compare, moves
from phylo_embed.render import style
from phylo_embed.render.figures.canvas import new_figure
from phylo_embed.render.scene.facing import new_scene
from phylo_embed.render.scene.untangle import crossings


def tidy_labels(axes):
    """The texts, after checking that none is clipped or overlaps another."""
    axes.figure.canvas.draw()
    boxes = [(text.get_text(), text.get_window_extent().padded(-0.6)) for text in axes.texts]
    for text, box in boxes:
        assert axes.bbox.contains(*box.p0) and axes.bbox.contains(*box.p1), text
    corners = np.reshape([box.get_points() for _, box in boxes], (-1, 2, 2))
    reaches = (corners.min(axis=1)[:, None] <= corners.max(axis=1)).all(axis=2)
    assert not [(boxes[i][0], boxes[j][0]) for i, j in np.argwhere(np.triu(reaches & reaches.T, 1))]
    return [text for text, _ in boxes]


@pytest.mark.parametrize("rooted", [True, False])
def test_the_links_of_the_embedding_never_cross(rooted):
    rng = random.Random(1)
    for _ in range(25):
        trees = [taxon_tree(rng, rng.randint(10, 40), "ABCDE") for _ in range(2)]
        weights = Weights(rng.choice(["agreement", "shape"]), leaf_different=0.1)
        scene = new_scene(compare(*trees, weights, rooted=rooted)._subject)
        assert crossings(*scene.links[:, scene.kind == 0]) == 0


def test_trees_that_can_be_untangled_are():
    scene = new_scene(compare("((((A,B),C),D),(E,F));", "((F,(E,D)),(C,(B,A)));")._subject)
    assert (crossings(*scene.links), (scene.kind == 0).all()) == (0, False)


def test_many_to_many_links_are_all_drawn():
    weights = Weights(pairs=EXAMPLES / "links.csv")
    scene = new_scene(compare(EXAMPLES / "hosts.nwk", EXAMPLES / "parasites.nwk", weights)._subject)
    assert (len(scene.kind), (scene.kind == 0).sum()) == (11, 8)


def random_pair(leaves, prefix="taxon_"):
    rng = random.Random(1)
    return [random_newick(rng, [f"{prefix}{i}" for i in range(leaves)]) for _ in range(2)]


@pytest.mark.parametrize(
    ("trees", "options", "shown"),
    [
        (MAMMALS, {"certainty": True, "permutations": 9}, "Paenungulata"),
        (MAMMALS, {"rooted": False, "weights": "clades"}, "Golden mole"),
        (random_pair(110, "W" * 80), {}, "W" * 28 + "…" + "W" * 26 + "0"),
        (random_pair(3000), {}, "in conflict"),
        ([ladder(2000)] * 2, {}, "t1999 + 1,999 more"),
        (["A;", "(A:1,B:2);"], {}, "B"),
        (["(A,B);", "(A,B);"], {"weights": lambda u, v: -1}, "A"),
    ],
    ids=["example", "unrooted", "long names", "large", "folded", "one node", "empty"],
)
@pytest.mark.parametrize("lengths", [False, True])
def test_no_label_is_clipped_or_overlaps(trees, options, shown, lengths):
    assert shown in tidy_labels(compare(*trees, **options).tanglegram(lengths=lengths))


def test_it_fits_the_axes_that_it_is_given():
    axes = new_figure(7, 4.5).subplots()
    assert compare(*MAMMALS).tanglegram(ax=axes) is axes
    assert "Weight 12 (rooted, agreement weights, penalty 0)." in " ".join(tidy_labels(axes))


def test_names_stay_text_in_every_format(tmp_path):
    result = compare(*hostile_trees())
    for suffix, magic in (("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")):
        result.tanglegram(tmp_path / f"t.{suffix}")
        assert (tmp_path / f"t.{suffix}").read_bytes().startswith(magic)
    assert {*HOSTILE, "<u>clade"} <= set(svg_texts(tmp_path / "t.svg"))


def test_a_notebook_shows_the_summary_and_the_picture():
    page = compare(*hostile_trees())._repr_html_()
    assert "shared taxa" in page
    assert '<img alt="Weight' in page
    assert not any(tag in page for tag in ("<b>&", "</script>", "<i>"))


def test_the_heat_map_puts_like_trees_together_and_keeps_names_as_text(cli, write, tmp_path):
    trees = ["(((A,B),C),D);", "(((D,C),B),A);"] * 2
    named = "".join(f"tree '$<{i % 2}>{i}$' = {tree}" for i, tree in enumerate(trees))
    cli("matrix", write("t.nex", f"#NEXUS\nbegin trees;{named}"), "--heatmap", tmp_path / "h.svg")
    groups = [text[2] for text in svg_texts(tmp_path / "h.svg") if text.startswith("$<")][:4]
    assert np.sum(np.diff(list(map(int, groups))) != 0) == 1


def one_stray(leaves):
    """Two trees that differ in the place of one taxon."""
    tree = random_newick(random.Random(1), [f"Genus_s{i}" for i in range(leaves)])
    return [
        tree.replace(f"Genus_s{i},", f"(Genus_s{i},Stray_one)90,").replace(
            f",Genus_s{i})", f",(Genus_s{i},Stray_one)90)"
        )
        for i in (1, 2)
    ]


def test_a_given_size_folds_what_agrees_and_keeps_the_names_of_what_does_not():
    axes = compare(*one_stray(300)).tanglegram(
        size=(5, 4), italic=True, titles=("$x$", "y"), caption=False
    )
    texts = tidy_labels(axes)
    assert axes.figure.get_size_inches().tolist() == [5, 4]
    assert texts.count("Stray one") == 2
    assert {"$x$", "y"} <= set(texts)
    assert not any("agree" in text or "_" in text for text in texts)
    assert min(text.get_fontsize() for text in axes.texts if "Stray" in text.get_text()) >= 4.5


def test_an_overview_names_its_large_clades():
    one, two = random_pair(1200)
    rest = random_newick(random.Random(2), [f"o{i}" for i in range(200)])[:-1]
    texts = tidy_labels(
        compare(f"({one[:-1]},{rest}Others);", f"({two[:-1]},{rest}mrcaott1ott2);").tanglegram()
    )
    assert {"✓ Others", "✓ Others*", "200 taxa, shared"} <= set(texts)
    assert not any("mrca" in text for text in texts)
    assert sum(" + " in text for text in texts) > 20


def test_supports_are_shown_and_a_better_supported_contradiction_is_bolder():
    axes = compare("(((A,B)0.55,C)1,((D,E)0.99,F)1);", "(((A,C),B),((D,F),E));").tanglegram()
    assert {".55", ".99", "1"} <= set(tidy_labels(axes))
    weak, strong = sorted(next(x for x in axes.collections if x.get_zorder() == 2.5).get_alpha())
    assert weak < 0.4 < 0.9 < strong


def test_names_take_their_colours_from_a_table(write):
    table = write("meta.csv", "taxon,size,land\nA,1,Peru\nB,2,Peru\nC,3,#102030\n")
    axes = compare("((A,B),(C,D));", "((A,B),(C,D));").tanglegram(colours=table, colour_by="land")
    colour = {text.get_text(): text.get_color() for text in axes.texts}
    assert colour["A"] == colour["B"] != colour["D"]
    assert (colour["C"], "Peru" in colour) == ("#102030", True)


def test_each_moved_group_has_its_number_and_its_own_colour():
    found = moves(*MAMMALS)
    axes = found.tanglegram()
    assert {f"{x.block}{'?' * (x.certainty != 'all')}" for x in found.groups} <= set(
        tidy_labels(axes)
    )
    colour = {text.get_text(): text.get_color() for text in axes.texts}
    assert len({colour[block[0]] for block in found.blocks}) == found.moves + 1


def test_the_users_tex_setting_breaks_no_picture(cli, tmp_path):
    with matplotlib.rc_context({"text.usetex": True}):
        assert cli("matrix", EXAMPLES / "genes.nwk", "--heatmap", tmp_path / "h.png").status == 0
        assert (
            cli(
                "compare",
                *MAMMALS,
                "--sweep",
                "0,1",
                "--sweep-output",
                tmp_path / "s.svg",
                "--tanglegram",
                tmp_path / "t.pdf",
            ).status
            == 0
        )


def test_a_clade_that_is_placed_differently_has_its_own_look_and_names_their_verdicts():
    axes = compare(
        *MAMMALS, Weights.from_file(EXAMPLES / "weights.toml"), penalty=0.25
    ).tanglegram()
    colour = {text.get_text(): text.get_color() for text in axes.texts}
    assert colour["Cat"] == colour["Carnivora"] == style.PLACED.key.colour != colour["Pangolin"]
    assert (colour["Ungulata"], colour["Glires"]) == (style.CONTRADICTED, style.INK)
    assert {"✓", "✗", "↕", style.PLACED.key.meaning} <= set(tidy_labels(axes))


def test_a_folded_band_is_called_by_its_names():
    rest = random_newick(random.Random(2), [f"o{i}" for i in range(200)])[:-1]
    result = compare(f"(((A,B),C),{rest}Others);", f"(((A,C),B),{rest});")
    assert any("Others ✓ + others" in text for text in tidy_labels(result.tanglegram()))


def test_the_overview_of_two_real_trees_gives_each_phylum_its_verdict(corpus):
    result = compare(corpus / "wol_ncbi_decorated_10k.nwk", corpus / "wol_gtdb_bac120_r86.nwk")
    texts = {text.get_text() for text in result.tanglegram().texts}
    assert {"↕ p__Actinobacteria", "↕ p__Cyanobacteria", "✗ c__Gammaproteobacteria"} <= texts
    assert not any("G00" in text for text in (*texts, str(result)))
    assert len(str(result).splitlines()) < 32
