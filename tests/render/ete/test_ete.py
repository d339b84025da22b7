import os
import random
import re
import shutil
import subprocess
import sys

import pytest
from cases import EXAMPLES, HOSTILE, MAMMALS, hostile_trees, ladder, random_newick, svg_texts
from matplotlib.image import imread

from phylo_embed import PhyloEmbedError, Weights, compare, moves
from phylo_embed.adapters.libraries.ete3_trees import import_ete3

pytestmark = pytest.mark.usefixtures("qt")


def command(*arguments, before="", prefix=(), trees=MAMMALS, **variables):
    """Run the command in a process of its own, without a display."""
    script = f"{before}\nfrom phylo_embed.cli import main\nmain()"
    kept = {k: v for k, v in os.environ.items() if "DISPLAY" not in k and not k.startswith("QT_")}
    return subprocess.run(
        [*prefix, sys.executable, "-c", script, "compare", *trees, *arguments],
        capture_output=True,
        text=True,
        env=kept | variables,
        timeout=200,
    )


def test_the_common_tree_shows_both_labels_skips_and_a_caption(tmp_path):
    compare("(((A,X),B)Left,C);", "((A,B)Right,C);", penalty=0.25).draw(tmp_path / "t.svg")
    texts = svg_texts(tmp_path / "t.svg")
    assert {"A", "Left / Right", "○ 1 / 0"} <= set(texts)
    assert "(1)" not in texts
    assert "Weight 2.75 (rooted, agreement weights, penalty 0.25)." in texts


@pytest.mark.parametrize("which", ["a", "b"])
def test_names_stay_text(which, tmp_path):
    compare(*hostile_trees()).draw(tmp_path / "t.svg", which)
    assert set(HOSTILE) <= set(svg_texts(tmp_path / "t.svg"))


def test_a_large_tree_is_folded(tmp_path):
    tree = random_newick(random.Random(1), [f"t{i}" for i in range(1500)])
    compare(tree, tree).draw(tmp_path / "t.svg")
    texts = svg_texts(tmp_path / "t.svg")
    assert any(text.startswith("◀ t") for text in texts)
    assert len(texts) < 300


def test_a_deep_tree_is_folded(tmp_path):
    compare(ladder(1500), ladder(1500)).draw(tmp_path / "t.svg")
    assert {"t1499", "◀ t0 + 1,370 more"} <= set(svg_texts(tmp_path / "t.svg"))


def test_a_tree_that_cannot_be_folded_enough_is_refused(tmp_path):
    star = "(" + ",".join(f"t{i}" for i in range(6000)) + ");"
    with pytest.raises(PhyloEmbedError, match=r"6,000 rows.*--tanglegram"):
        compare(star, star).draw(tmp_path / "t.svg")


def test_the_style_can_be_extended(tmp_path):
    result = compare(*MAMMALS)
    look = result.ete3_style()
    (layout,) = look.layout_fn

    def extended(node):
        layout(node)
        if node.name == "Opossum":
            import_ete3().add_face_to_node(import_ete3().TextFace("marsupial"), node, 5)

    look.layout_fn = extended
    result.to_ete3().render(str(tmp_path / "t.svg"), tree_style=look)
    assert "marsupial" in map(str.strip, svg_texts(tmp_path / "t.svg"))


def test_the_command_draws_without_a_display(tmp_path):
    ran = command("--draw", tmp_path / "t.png", "--draw", tmp_path / "t.pdf")
    assert ran.returncode == 0, ran.stderr
    assert (imread(tmp_path / "t.png")[..., :3].max(axis=2) < 0.2).mean() > 0.005
    assert (tmp_path / "t.pdf").read_bytes().startswith(b"%PDF")


def test_what_is_missing_is_named_with_its_remedy(tmp_path, write):
    draw = "--draw", tmp_path / "t.png"
    (tmp_path / "PyQt5").mkdir()
    write("PyQt5/__init__.py", "raise ImportError('libGL.so.1: cannot open shared object file')")
    no_fonts = str(write("fonts.conf", "<fontconfig/>"))
    for ran, remedy in (
        (command(*draw, before="import sys; sys.modules['PyQt5'] = None"), "pip install PyQt5"),
        (command(*draw, PYTHONPATH=str(tmp_path)), "apt-get install libgl1"),
        (command(*draw, FONTCONFIG_FILE=no_fonts), "apt-get install fonts-dejavu-core"),
        (command("--show"), "needs a display"),
    ):
        assert (ran.returncode, remedy in ran.stderr) == (2, True), ran.stderr
    assert not (tmp_path / "t.png").exists()


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs Xvfb: apt-get install xvfb xauth")
def test_the_window_opens_with_the_tree_in_it():
    close_soon = """
from PyQt5 import QtCore, QtWidgets
loop = QtWidgets.QApplication.exec_
def look():
    for window in QtWidgets.QApplication.topLevelWidgets():
        if window.isVisible():
            print("WINDOW", [x.text() for x in window.scene.items() if hasattr(x, "text")])
    QtWidgets.QApplication.quit()
QtWidgets.QApplication.exec_ = lambda *_: (QtCore.QTimer.singleShot(300, look), loop())
"""
    ran = command("--show", before=close_soon, prefix=("xvfb-run", "-a"))
    if "Qt cannot start" in ran.stderr:
        pytest.skip(ran.stderr)
    assert ran.returncode == 0, ran.stderr
    assert "'Opossum'" in ran.stdout.split("WINDOW")[1]


def test_weights_are_written_where_they_differ_and_supports_always(tmp_path):
    compare("((A,B)0.97,C);", "((A,B),C);", Weights(pairs={("A", "A"): 2})).draw(tmp_path / "t.svg")
    assert {"(2)", "(1)", ".97"} <= set(svg_texts(tmp_path / "t.svg"))


def test_a_folded_clade_has_its_name_and_its_counts(tmp_path):
    rng = random.Random(1)
    rest, own = (
        random_newick(rng, [f"{x}{i}" for i in range(n)])[:-1] for x, n in (("t", 900), ("u", 9))
    )
    compare(f"({rest}mrcaott1ott2,({own},Lone)Named);", f"({rest},{own});").draw(
        tmp_path / "t.svg", "a"
    )
    texts = svg_texts(tmp_path / "t.svg")
    assert {"◀ ✓ Named, 10 taxa", "(9)", "9 matched", "1 absent"} <= set(texts)
    assert not any("mrca" in text for text in texts)


def test_lengths_move_the_tips(tmp_path):
    result, widths = compare("((A:1,B:9):1,C:1);", "((A,B),C);"), []
    for lengths in (False, True):
        result.draw(tmp_path / "t.png", lengths=lengths)
        widths.append(imread(tmp_path / "t.png").shape[1])
    assert widths[1] > widths[0]


def test_moved_groups_are_numbered(tmp_path):
    moves("(((A,B),(C,X)),(D,E));", "(((A,B),C),(D,(E,X)));").draw(tmp_path / "t.svg", "b")
    assert {"1", "X", "1  moved: 1 taxon"} <= set(svg_texts(tmp_path / "t.svg"))


def test_a_name_of_both_nodes_is_written_once_and_an_identifier_never(tmp_path):
    a = "((((A,B)'f__X; g__Y',C)NODE_0000003,D)NODE_0000002,(E,F)NODE_0000004)NODE_0000001;"
    result = compare(a, "((((A,B)g__Y,C),D),(E,F));", "clades")
    for which in ("common", "a"):
        result.draw(tmp_path / "t.svg", which)
        texts = svg_texts(tmp_path / "t.svg")
        assert {"g__Y; f__X / - (1)", "✓"} <= set(texts)
        assert not any("NODE" in text for text in texts)
    result.write(tmp_path / "t.nwk")
    assert "NODE" not in str(result)
    assert "NODE_0000003" in (tmp_path / "t.nwk").read_text()


def test_clades_that_are_placed_differently_have_their_own_look(tmp_path):
    for which, shown in (
        ("a", "↕"),
        ("common", "↕  placed differently, and left out whole: Whale"),
    ):
        compare(*MAMMALS, Weights.from_file(EXAMPLES / "weights.toml"), penalty=0.25).draw(
            tmp_path / "t.svg", which
        )
        assert any(text.startswith(shown) for text in svg_texts(tmp_path / "t.svg"))


def genera(seed):
    """Forty named clades of ten taxa, of which one taxon strays."""
    rng = random.Random(1)
    own = [random_newick(rng, [f"t{i}x{j}" for j in range(10)])[:-1] for i in range(40)]
    own = [f"{clade}g__{chr(65 + i % 26) * (1 + i // 26)}us" for i, clade in enumerate(own)]
    own[seed] = own[seed].replace(f"t{seed}x0", f"(t{seed}x0,Stray)")
    return random_newick(rng, own)


@pytest.mark.parametrize("which", ["common", "a"])
def test_the_weights_and_skips_of_a_folded_tree_add_up(which, tmp_path):
    result = compare(genera(0), genera(1), "clades", penalty=0.25)
    result.draw(tmp_path / "t.svg", which)
    texts = svg_texts(tmp_path / "t.svg")
    folds = [text for text in texts if re.match("◀ [^ ]", text)]
    assert len(folds) > 30
    assert all("g__" in text for text in folds)
    weights = [int(found[1]) for text in texts if (found := re.search(r"\((\d+)\)$", text))]
    assert sum(weights) == result.breakdown.nodes
    skips = [re.findall(r"\d+", text) or ["1"] for text in texts if re.fullmatch(r"○[\d /]*", text)]
    assert sum(int(x) for own in skips for x in own) == (2 if which == "common" else 1)


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs Xvfb: apt-get install xvfb xauth")
def test_in_the_window_a_fold_opens_and_a_search_looks_into_folds(write):
    use = """
from PyQt5 import QtCore, QtWidgets
from PyQt5.QtTest import QTest
def use(*_):
    window = next(x for x in QtWidgets.QApplication.topLevelWidgets() if x.isVisible())
    def shown():
        QTest.qWait(100)
        print("SHOWN", [x.name for x in window.scene.n2i if x.is_leaf()])
    shown()
    fold = next(x for x in window.scene.items() if hasattr(x, "text") and "g__Cus," in x.text())
    window.view.centerOn(fold)
    at = window.view.mapFromScene(fold.sceneBoundingRect().center())
    QTest.mouseDClick(window.view.viewport(), QtCore.Qt.LeftButton, pos=at)
    shown()
    box = window.findChild(QtWidgets.QToolBar, "find").findChild(QtWidgets.QLineEdit)
    QTest.keyClicks(box, "T31X7")
    QTest.keyClick(box, QtCore.Qt.Key_Return)
    shown()
QtWidgets.QApplication.exec_ = use
"""
    trees = [write(f"{i}.nwk", genera(i)) for i in (0, 1)]
    ran = command("--show", before=use, prefix=("xvfb-run", "-a"), trees=trees)
    if "Qt cannot start" in ran.stderr:
        pytest.skip(ran.stderr)
    assert ran.returncode == 0, ran.stderr
    seen = [("'t2x3'" in own, "'t31x7'" in own) for own in ran.stdout.split("SHOWN")[1:]]
    assert seen == [(False, False), (True, False), (True, True)]
