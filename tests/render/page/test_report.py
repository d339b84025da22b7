import random
import shutil
from pathlib import Path

import pytest
from cases import EXAMPLES, HOSTILE, MAMMALS, hostile_trees, random_newick, svg_texts
from playwright.sync_api import expect, sync_playwright
from reassortment import segment

from phylo_embed import Weights, __version__, compare, moves, read_tree

QUIET = "gpu quic background-networking component-update sync".split()  # noqa: SIM905


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("needs Chromium: apt-get install chromium")
    with sync_playwright() as playwright:
        flags = [f"--disable-{name}" for name in QUIET]
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def opened(browser, tmp_path):
    """Open a result's report, and afterwards check that it made no error and no request."""
    page, faults = browser.new_page(viewport={"width": 1400, "height": 1100}, offline=True), []
    path = tmp_path / "report.html"
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))

    def open_report(result):
        result.report(path)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert faults == []


def point_at(page, label):
    box = label.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def lit(page, layer):
    return page.eval_on_selector_all(f"#{layer} rect", "all => all.map(x => x.dataset.label)")


def column(page, number):
    return page.locator(f"#taxa td:nth-child({number})").all_text_contents()


def test_hovering_lights_the_partner(opened):
    page = opened(compare(*MAMMALS, certainty=True))
    point_at(page, page.locator("text.leaf", has_text="Tree shrew"))
    assert lit(page, "lit") == ["Tree_shrew", "Tree_shrew", "Tree shrew"]
    expect(page.locator("#tip")).to_contain_text("in some of the optimal embeddings")
    point_at(page, page.locator("text.leaf", has_text="Elephant_shrew"))
    assert lit(page, "lit") == ["Elephant_shrew", "Elephant shrew"]


def test_searching_filters_the_table_and_marks_the_trees(opened):
    page = opened(compare(*MAMMALS))
    page.fill("#search", "fruit B")
    assert column(page, 1) == ["Fruit_bat"]
    expect(page.locator("#matches rect")).to_have_count(2)


def test_the_table_sorts_both_ways(opened):
    page = opened(compare(*MAMMALS))
    page.click("th[data-key=name]")
    names = column(page, 1)
    assert (names[0], names[-1], len(names)) == ("Aardvark", "Whale", 28)
    page.click("th[data-key=name]")
    assert column(page, 1) == names[::-1]


def test_zooming_and_dragging_move_the_view(opened):
    page = opened(compare(*MAMMALS))
    opossum = page.locator("text.leaf", has_text="Opossum")
    point_at(page, opossum.first)
    page.mouse.wheel(0, -400)
    expect(page.locator("text.leaf", has_text="Sloth")).to_have_count(0)
    before = page.locator("text.leaf").all_text_contents()
    box = page.locator("#view").bounding_box()
    page.mouse.move(700, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(700, box["y"] + box["height"] / 2 + (-200 if "Opossum" in before else 200))
    page.mouse.up()
    expect(page.locator("text.leaf")).not_to_have_text(before)
    page.click("#reset")
    expect(opossum).to_have_count(3)


def test_names_stay_text_in_the_page_and_its_downloads(opened):
    result = compare(*hostile_trees())
    page = opened(result)
    assert (
        set(column(page, 1)) == set(HOSTILE) == set(page.locator("text.leaf").all_text_contents())
    )
    assert page.locator("b, i, u").count() == 0
    saved = {}
    for kind in ("svg", "newick"):
        with page.expect_download() as download:
            page.click(f"#save-{kind}")
        saved[kind] = Path(download.value.path())
    assert set(HOSTILE) <= set(svg_texts(saved["svg"]))
    assert read_tree(saved["newick"]).leaf_names == result.to_ete3().get_leaf_names()


def test_an_empty_embedding_has_a_report_too(opened):
    assert column(opened(compare("(A,B);", "(A,B);", lambda u, v: -1)), 3) == ["conflict"] * 2


def test_a_large_report_keeps_few_elements_and_finds_a_taxon(opened, corpus):
    page = opened(compare(corpus / "wol_astral_10k.nwk", corpus / "wol_concat_10k.nwk"))
    assert page.locator("*").count() < 2000
    page.fill("#search", "G000830275")
    expect(page.locator("text.leaf", has_text="G000830275").first).to_be_visible()
    assert page.locator("*").count() < 2000


def level_of(page, name):
    """The height in the window of a taxon's label in A and in B."""
    page.evaluate("new Promise(requestAnimationFrame)")
    labels = page.locator("text.leaf").get_by_text(name, exact=True).all()
    return [label.bounding_box()["y"] for label in labels[-2:]]


def click_clade(page, name):
    x, y = page.evaluate(
        """name => {
            const hit = view.hits.find(x => x.tree === treeA && treeA.label[x.node] === name);
            const box = svg.getBoundingClientRect();
            return [box.x + hit.x, box.y + hit.y];
        }""",
        name,
    )
    page.mouse.click(x, y)


@pytest.mark.parametrize("leaves", [154, 3000])
def test_a_search_brings_the_partner_alongside(opened, leaves):
    rng, names = random.Random(1), [f"t{i}x" for i in range(leaves)]
    page = opened(compare(random_newick(rng, names), random_newick(rng, names)))
    assert (page.locator("text.leaf").count() > 2 * leaves) == (leaves == 154)
    for name in rng.sample(names, 5):
        page.fill("#search", name)
        one, two = level_of(page, name)
        assert abs(one - two) < 1
        assert 0 < one < 1100


def test_a_click_folds_a_clade_or_focuses_on_it(opened):
    page = opened(compare(*MAMMALS))
    click_clade(page, "Archonta")
    expect(page.locator("text.leaf", has_text="✗ Archonta, 5 taxa")).to_have_count(1)
    expect(page.locator("text.leaf", has_text="Lemur")).to_have_count(1)
    page.click("#reset")
    expect(page.locator("text.leaf", has_text="Lemur")).to_have_count(3)
    page.check("[value=focus]")
    click_clade(page, "Glires")
    expect(page.locator("text.leaf")).to_have_count(6)


def test_contradicted_branches_are_listed_by_support_and_lead_into_the_view(opened):
    page = opened(compare("(((A,B)60,C)99,((D,E)95,F)99);", "(((A,C)70,B)99,((D,F)90,E)99);"))
    assert page.locator("#branches td:nth-child(3)").all_text_contents() == ["95", "90", "70", "60"]
    page.locator("#branches a").first.click()
    expect(page.locator("#matches rect")).to_have_count(2)
    box = page.locator("#matches rect").first.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator("#tip")).to_contain_text("support 95 branch contradicted by")
    page.evaluate("zoom(50, 0.99)")
    expect(page.locator("#tip", has_text="support 95")).to_be_hidden()


def test_the_report_of_moves_lists_the_groups_and_states_its_making(opened):
    page = opened(moves(*MAMMALS, min_length=0))
    assert page.locator("#moves tbody tr").count() == moves(*MAMMALS).moves
    expect(page.locator("dl")).to_contain_text("min length 0")
    expect(page.locator("dl")).to_contain_text(f"phylo-embed {__version__}")
    expect(page.locator("dl")).to_contain_text("has no branch lengths")


def test_a_large_report_of_moves_opens_with_names_a_key_and_cuts(opened):
    found = moves(segment(400, 0, 0, 1), segment(400, 3, 1, 2))
    page, farthest = opened(found), max(found.groups, key=lambda group: group.jump)
    expect(page.locator("#key")).to_be_in_viewport()
    expect(page.locator("#key")).to_contain_text(f"jump {farthest.jump:.2f}")
    expect(page.locator("text.group", has_text=farthest.taxa[0]).first).to_be_in_viewport()
    assert page.locator("path.cut").count() >= found.moves
    assert page.locator("#moves td").first.text_content() == str(farthest.block)


def test_a_clade_is_found_and_its_taxa_are_placed_differently_but_stay_conflicts(opened):
    page = opened(compare(*MAMMALS, Weights.from_file(EXAMPLES / "weights.toml"), penalty=0.25))
    page.fill("#search", "cat")
    assert (column(page, 3), column(page, 6)) == (["conflict"], ["Carnivora"])
    page.fill("#search", "carnivora")
    expect(page.locator("#matches rect")).to_have_count(2)
    expect(page.locator("#view")).to_contain_text("↕ Carnivora")
