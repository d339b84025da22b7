"""The searches: soft agreement, branches beside ete3, moves beside maffe, and samples of trees."""

import random
import subprocess
import tempfile
from dataclasses import replace
from functools import partial

import ete3
import maffe
import numpy as np
from inputs import collapsed, named, pair, regrafted, yule
from measure import GIB, Report, agree, comparing, fastest, once, seconds

import phylo_embed
from phylo_embed.render.files.newick import newick
from phylo_embed.tree import Tree

_BIRDS = "birds_jetz.nwk", "birds_mctavish.nwk"
_MICROBES = "wol_astral_10k.nwk", "wol_concat_10k.nwk"
_FLU = "flu_h3n2_ny_ha.nwk", "flu_h3n2_ny_na.nwk"
_PLANTS = "onekp_first100_genes.tre"


def _search(report: Report, work: str, job, size: str, limit: float | None = None) -> None:
    """One search, with the attribute of its result that gives its size."""
    found = []
    elapsed, peak, _ = once(lambda: found.append(job()))
    if elapsed < 1:
        (elapsed,) = fastest(job, rounds=3)
    (result,) = found
    value = getattr(result, size)
    proof = "proven" if result.optimal else f"not proven, bound {result.bound:,.0f}"
    memory = f", {peak / GIB:.2f} GiB" if limit == 10 else ""
    report.row(
        work,
        f"{seconds(elapsed)}{memory}: {len(value) if size == 'taxa' else value:,.0f}, {proof}",
        *((f"proven in {limit} s", result.optimal and elapsed <= limit) if limit else ()),
    )


def soft(report: Report) -> None:
    search = partial(phylo_embed.compare, soft=True, time_limit=1 if report.quick else 20)
    trees = pair("yule", report.size(4000))
    ours, hard = fastest(comparing(trees, soft=True), comparing(trees))
    report.ratio("Soft, binary trees of 4,000 leaves", ours, hard, "the hard solve", 2)
    rng = random.Random(1)
    trees = [collapsed(tree, 0.8, rng) for tree in pair("yule", report.size(1000))]
    work = "Soft, unrelated trees of 1,000 leaves without 80% of their branches"
    _search(report, work, lambda: search(*trees), "weight")
    trees = [collapsed(tree, 0.8, rng) for tree in pair("yule", report.size(5000))]
    work = "The same, with 5,000 leaves"
    _search(report, work, lambda: search(*trees), "weight")
    for work, names, limit, options in (
        ("the flu pair", _FLU, 0.1, {}),
        ("the bird pair", _BIRDS, 10, {}),
        ("the 10,575-leaf pair", _MICROBES, 10, {}),
        ("the bird taxonomy", ("birds_ott_taxonomy.nwk", "birds_ott_supertree.nwk"), 10, {}),
        ("GTDB", ("wol_gtdb_bac120_r86.nwk", _MICROBES[1]), 10, {"min_support": 90}),
    )[: 1 if report.quick else None]:
        if trees := report.trees(*names):
            _search(report, f"Soft, {work}", partial(search, *trees, **options), "weight", limit)
    if genes := report.trees(_PLANTS)[: report.size(100)]:
        job = partial(phylo_embed.matrix, genes, soft=True, min_support=10)
        each = fastest(job, rounds=1)[0] / (len(genes) * (len(genes) - 1) / 2)
        work = "Soft, the 4,950 pairs of the 1KP genes"
        report.row(work, f"{seconds(each)} a pair", "5 ms", each <= 0.005)


def branches(report: Report) -> None:
    trees = pair("yule", report.size(4000))
    one, two = (ete3.Tree(newick(tree), format=9) for tree in trees)
    jobs = lambda: phylo_embed.compare(*trees).robinson_foulds, lambda: one.robinson_foulds(two)[0]
    agree("Robinson-Foulds", *(job() for job in jobs))
    work = "The Robinson-Foulds distance, 4,000 leaves, with the solve and every verdict"
    report.ratio(work, *fastest(*jobs, rounds=3), "ete3")


def _numbered(tree: Tree) -> str:
    return newick(Tree.bare(tree.parent, [x and str(int(x[1:]) + 1) for x in tree.labels]))


def _dated(tree: Tree) -> Tree:
    """All tips are of one age, so every taxon of a group ties with all of its sister's."""
    age = np.log(tree.leaf_counts)
    return replace(tree, lengths=np.append(np.nan, (age[tree.parent] - age)[1:]))


def _jumps(report: Report, search, rng: random.Random) -> None:
    shape = yule(report.size(50_000), rng)
    trees = [_dated(named(regrafted(shape, count, rng))) for count in (0, report.size(100))]
    blocks = search(*trees)._subject
    times = fastest(lambda: replace(blocks).jumps, partial(search, *trees), rounds=2)
    report.ratio("Jumps, 50,000 leaves and 100 regrafts", *times, "the search", 1)


def moves(report: Report) -> None:
    sure = partial(phylo_embed.moves, time_limit=1 if report.quick else 60)
    search = partial(sure, certainty=False, time_limit=1 if report.quick else 20)
    rng = random.Random(1)
    shape = yule(report.size(5000), rng)
    moved = named(shape), named(regrafted(shape, report.size(100), rng))
    for work, trees in (
        *((f"random trees of {n} leaves", pair("yule", report.size(n))) for n in (100, 200)),
        ("5,000 leaves and 100 regrafts", moved),
    ):
        peer = partial(maffe.rspr_dist, *map(_numbered, trees))
        agree(work, peer(), search(*trees).moves)
        ours, theirs = fastest(partial(search, *trees), peer, rounds=3)
        report.ratio(f"Moves, {work}", ours, theirs, "maffe", 3)
    if trees := report.trees("pace26_pairs.nwk")[: 2 if report.quick else None]:
        pairs = list(zip(trees[::2], trees[1::2], strict=True))
        texts = [[newick(Tree.bare(x.parent, x.labels)) for x in own] for own in pairs]
        jobs = (
            lambda: [search(*own).moves for own in pairs],
            lambda: [maffe.rspr_dist(*own) for own in texts],
        )
        agree("PACE", *(tuple(job()) for job in jobs))
        report.ratio("Moves, the 22 PACE pairs", *fastest(*jobs, rounds=1), "maffe", 1)
    for work, names in (("flu", _FLU), ("bird", _BIRDS), ("10,575-leaf", _MICROBES)):
        if (names is _FLU or not report.quick) and (trees := report.trees(*names)):
            times = fastest(partial(sure, *trees), partial(search, *trees), rounds=1)
            report.ratio(f"Moves with certainty, the {work} pair", *times, "the search", 10)
    shape = yule(report.size(1600), rng)
    counts = [0, *[report.size(100)] * 7]
    trees = [collapsed(named(regrafted(shape, count, rng)), 0.3, rng) for count in counts]
    (elapsed,) = fastest(partial(sure, *trees), rounds=1)
    work = "Moves with certainty, 8 segments of 1,600 tips and 100 regrafts"
    report.row(work, seconds(elapsed), "60 s", elapsed <= 60)
    _jumps(report, search, rng)
    job = partial(search, *pair("yule", report.size(1000)))
    _search(report, "Moves, random trees of 1,000 leaves", job, "moves")
    if genes := report.trees(_PLANTS):
        work = "Moves, 1KP genes 49 and 70"
        _search(report, work, partial(search, genes[48], genes[69]), "moves", 5)
    for work, names, limit in (
        ("the bird pair", _BIRDS, 60),
        ("the 10,575-leaf pair", _MICROBES, 60),
        ("the bird taxonomy", ("birds_ott_taxonomy.nwk", "birds_ott_supertree.nwk"), None),
    ):
        if not report.quick and (trees := report.trees(*names)):
            _search(report, f"Moves, {work}", partial(search, *trees), "moves", limit)


def samples(report: Report) -> None:
    search = partial(phylo_embed.backbone, rooted=False, time_limit=1 if report.quick else 30)
    for work, name, limit in (
        ("250 cetacean trees", "cetaceans_raxml_boot.trees", 0.018),
        ("424 gene trees", "song_mammals_424genes.tre", 0.088),
    ):
        if trees := report.trees(name)[: report.size(1000)]:
            _search(report, f"Backbone, unrooted, {work}", partial(search, trees), "taxa", limit)
            _search(report, "The same, fraction 0.9", partial(search, trees, 0.9), "taxa")
    rng, count = random.Random(1), report.size(1000)
    shape = yule(report.size(500), rng)
    trees = [named(regrafted(shape, i % 20 == 0, rng)) for i in range(count)]
    for rooted in (True, False):
        work = (
            f"Backbone, {'' if rooted else 'un'}rooted, 1,000 trees of 500 taxa, 50 with a regraft"
        )
        _search(report, work, partial(search, trees, rooted=rooted), "taxa", 30)
    trees = [named(regrafted(shape, 2, rng)) for _ in range(count)]
    _search(report, "The same, each with 2 regrafts", partial(search, trees), "taxa")

    shape = yule(count, rng)
    genes = [named(regrafted(shape, 20, rng)) for _ in range(count)]
    species = named(shape)
    (elapsed,) = fastest(lambda: phylo_embed.matrix(genes, species).branches, rounds=2)
    report.row("Concordance, 1,000 genes of 1,000 taxa", seconds(elapsed), "2 s", elapsed <= 2)
    if paths := list(filter(None, map(report.corpus, (_PLANTS, "onekp_species.nwk")))):
        genes, species = report.trees(_PLANTS), phylo_embed.read_tree(paths[1])
        with tempfile.TemporaryDirectory() as folder:
            peer = (
                "iqtree2",
                "--gcf",
                paths[0],
                "-t",
                paths[1],
                "--prefix",
                f"{folder}/out",
                "-redo",
            )
            times = fastest(
                lambda: phylo_embed.matrix(genes, species, rooted=False).branches,
                lambda: subprocess.run(peer, check=True, capture_output=True),
            )
        report.ratio("Concordance, the 1KP genes, after reading", *times, "IQ-TREE's command", 1)
    trees = [named(yule(6, rng), rng) for _ in range(report.size(4000))]
    each = once(partial(phylo_embed.matrix, trees))[2] / len(trees) ** 2
    report.row("A matrix of 4,000 trees", f"{each:.1f} bytes a cell", "12", each <= 12)
