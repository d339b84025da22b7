"""Testing groups, beside ete3's check_monophyly."""

import lzma
import random
from collections import defaultdict
from functools import partial
from pathlib import Path

from inputs import named, regrafted, yule
from measure import Report, agree, fastest, seconds

import phylo_embed
from phylo_embed.adapters.libraries.ete3_trees import import_ete3
from phylo_embed.render.files.newick import newick
from phylo_embed.tree import Tree


def _strict(tree: Tree, taxonomy: object) -> dict[str, bool]:
    return {x.group: x.strict for x in phylo_embed.monophyly(tree, taxonomy).groups if x.size > 1}


def _beside_ete3(report: Report, tree: Tree, table: Path) -> None:
    rows = dict(x.split("\t") for x in lzma.decompress(table.read_bytes()).decode().splitlines())
    members, ours = defaultdict(list), _strict(tree, rows)
    for label, lineage in rows.items():
        for name in lineage.split("; "):
            members[name].append(label)
    names, other, theirs = (
        list(ours)[: 4 if report.quick else None],
        import_ete3().Tree(newick(tree)),
        [],
    )

    def check() -> None:
        theirs.extend(other.check_monophyly(members[x], "name")[0] for x in names)

    (slow,) = fastest(check, rounds=1)
    (quick,) = fastest(partial(_strict, tree, rows), rounds=1 if report.quick else 3)
    work = f"`monophyly`, {len(ours):,} groups in 10,575 leaves, with their culprits"
    agree(work, tuple(theirs), tuple(ours[x] for x in names))
    measured = f"{seconds(quick)}, {slow / quick:.0f}× faster than ete3 ({seconds(slow)})"
    report.row(work, measured, "at least 200×", slow >= 200 * quick)


def _seven_ranks(tree: Tree) -> dict[str, str]:
    """Each rank's groups are clades of up to a quarter as many nodes as those of the rank above."""
    lineages: list[tuple[str, ...]] = []
    for node, parent in enumerate(tree.parent.tolist()):
        own = lineages[parent] if node else ()
        while len(own) < 7 and tree.size[node] <= 2 * 4 ** (7 - len(own)):
            own += (f"{'dpcofgs'[len(own)]}__{node}",)
        lineages.append(own)
    return {tree.labels[x]: ";".join(lineages[x]) for x in tree.leaves.tolist()}


def groups(report: Report) -> None:
    if path := report.corpus("wol_astral_10k.nwk"):
        table = path.parent.parent / "taxonomy" / "wol_ncbi_lineages.txt.xz"
        _beside_ete3(report, phylo_embed.read_tree(path), table)
    rng, jobs = random.Random(1), []
    for leaves in map(report.size, (10_000, 100_000)):
        shape = yule(leaves, rng)
        tree = named(regrafted(shape, leaves // 100, rng))
        jobs.append(partial(_strict, tree, _seven_ranks(named(shape))))
    small, large = fastest(*jobs, rounds=2)
    report.ratio("The same, 100,000 leaves and seven ranks", large, small, "10,000 leaves", 15)
