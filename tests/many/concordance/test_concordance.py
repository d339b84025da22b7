import csv
import random
import shutil
import subprocess
from collections import Counter

import numpy as np
import pytest
from cases import EXAMPLES, bushy_tree, random_newick, some, svg_texts
from oracles import clash, neighbours, sides

from phylo_embed import (
    InputWarning,
    PhyloEmbedError,
    concordance,
    matrix,
    read_tree,
    read_trees,
)
from phylo_embed.pair.branches.verdicts import VERDICTS
from phylo_embed.prepare.rooting import unrooted
from phylo_embed.render.files.newick import newick

GENES, SPECIES = EXAMPLES / "genes.nwk", EXAMPLES / "species.nwk"


def parts_around(tree, node, rooted):
    """At each end of a branch, the taxa that the other edges lead to. '^' is above the root."""
    around, names = neighbours(tree.parent.tolist()), sides(tree)
    top = {"^"} if rooted else set()

    def beyond(near, far):
        return names[far] if far > near else (names[0] - names[near]) | top

    def end(near, far):
        parts = [(x, beyond(far, x)) for x in around[far] if x != near]
        parts += [(None, top)] * (far == 0 and rooted)
        parts = [x for x in parts if x[1]]
        return (
            end(far, parts[0][0])
            if len(parts) == 1 and parts[0][0] is not None
            else [x[1] for x in parts]
        )

    return end(int(tree.parent[node]), node), end(node, int(tree.parent[node]))


def naive_row(reference, node, genes, rooted):
    lower, upper = parts_around(reference, node, rooted)
    verdicts, pairings, against = [], [0, 0], Counter()
    for gene in map(sides, genes):
        taxa = (gene[0] - {"X"}) | ({"^"} if rooted else set())
        splits = {frozenset((x & taxa, taxa - x)) for x in gene}
        own = sides(reference)[node]

        def has(clade, taxa=taxa, splits=splits):
            return frozenset((clade & taxa, taxa - clade)) in splits

        if any(sum(bool(part & taxa) for part in end) < 2 for end in (lower, upper)):
            verdicts.append("uninformative")
            continue
        rivals = {x & taxa for x in gene if clash(x, own, taxa, False)}
        verdicts.append("shared" if has(own) else "contradicted" if rivals else "unresolved")
        against.update(
            {
                y
                for x in rivals
                for y in ([x] if rooted else [x, taxa - x])
                if rooted or 2 * len(y) <= len(taxa)
            }
        )
        for i in range(2) if len(lower) == len(upper) == 2 else ():
            pairings[i] += has(lower[0] | upper[i])
    return verdicts, sorted(pairings)[::-1] if len(lower) == len(upper) == 2 else None, against


@pytest.mark.parametrize("rooted", [True, False])
@pytest.mark.parametrize("most_pairs", [0, 1 << 21])
def test_every_column_follows_its_definition(rooted, most_pairs, monkeypatch, tmp_path):
    monkeypatch.setattr("phylo_embed.many.concordance.one_gene._MOST_PAIRS", most_pairs)
    seen = Counter()
    for seed in range(some(40)):
        rng = random.Random(seed)
        reference = bushy_tree(rng, "ABCDEFGH", rng.choice([2, 3]))
        genes = [
            bushy_tree(
                rng, rng.sample("ABCDEFGHX", rng.choice([1, 2, 5, 7, 9])), rng.choice([2, 4])
            )
            for _ in range(12)
        ]
        found = matrix(genes, reference, rooted=rooted)
        found.write(tmp_path / "v.tsv", "verdicts")
        columns = list(zip(*csv.reader((tmp_path / "v.tsv").open(), delimiter="\t"), strict=True))
        for row, column in zip(found.branches, columns[1:], strict=False):
            verdicts, pairings, against = naive_row(reference, row.position, genes, rooted)
            assert list(column[1:]) == verdicts
            seen.update(counts := Counter(verdicts))
            assert row[4:8] == tuple(counts[x] for x in VERDICTS)
            assert row.decisive == 12 - counts["uninformative"]
            if row.decisive:
                rest = row.decisive - row.shared - sum(pairings or ())
                parts = row.shared, *(pairings or (None, None)), rest
                assert (row.gCF, row.gDF1, row.gDF2, row.gDFP) == tuple(
                    x and round(100 * x / row.decisive, 2) for x in parts
                )
            else:
                assert (row.gCF, row.gDF1, row.gDF2, row.gDFP) == (None,) * 4
            assert (
                row.rival_count
                <= against[frozenset(row.rival)]
                <= row.rival_count + 12 * (not rooted)
            )
            if rooted:
                assert row.rival_count == max(against.values(), default=0)
            assert row.best_rival_count == max([row.rival_count, *(pairings or ())])
            holders = [x for x in columns[-2][1:] if str(row.position) in x.split("; ")]
            assert len(holders) == row.best_rival_count
    assert min(seen[x] for x in VERDICTS) > some(20)


@pytest.mark.parametrize("function", [matrix, concordance])
def test_every_real_branch_has_its_expected_counts(corpus, function):
    with (corpus / "expected-concordance.tsv").open() as stream:
        expected = list(csv.DictReader(stream, delimiter="\t"))
    for files in {(row["genes"], row["reference"]) for row in expected}:
        found = function(*(corpus / name for name in files), rooted=False)
        below = sides(read_tree(corpus / files[1]))
        rows = {
            side: row
            for row in found.branches
            for side in (below[row.position], below[0] - below[row.position])
        }
        for own in (row for row in expected if row["genes"] == files[0]):
            row = rows[frozenset(own["smaller_side"].split(";"))]
            assert (row.decisive, row.shared) == (int(own["decisive"]), int(own["shared"]))
            others = sorted((int(own[f"alternative_{i}"]) for i in (1, 2)), reverse=True)
            assert [row.gDF1, row.gDF2] == [round(100 * x / row.decisive, 2) for x in others]


@pytest.mark.skipif(not shutil.which("iqtree2"), reason="needs IQ-TREE: apt-get install iqtree")
def test_binary_genes_with_gaps_get_the_factors_of_iqtree(write, tmp_path):
    rng, names = random.Random(1), [f"t{i}" for i in range(9)]
    species = write("s.nwk", random_newick(rng, names))
    genes = write(
        "g.nwk",
        "\n".join(random_newick(rng, rng.sample(names, rng.randint(5, 9))) for _ in range(300)),
    )
    for path in (species, genes):  # It takes a two-way root for a rooted tree.
        path.write_text("".join(newick(unrooted(x, ())) + "\n" for x in read_trees(path)))
    command = "iqtree2", "-t", species, "--gcf", genes, "--prefix", tmp_path / "out"
    subprocess.run(command, check=True, capture_output=True)
    lines = [x for x in (tmp_path / "out.cf.stat").read_text().splitlines() if x[0] != "#"]
    theirs = [
        (
            int(x["gN"]),
            float(x["gCF"]),
            *sorted(float(x[f"gDF{i}"]) for i in (1, 2)),
            float(x["gDFP"]),
        )
        for x in csv.DictReader(lines, delimiter="\t")
    ]
    ours = [
        (x.decisive, x.gCF, x.gDF2, x.gDF1, x.gDFP)
        for x in matrix(genes, species, rooted=False).branches
    ]
    assert np.array(sorted(ours)) == pytest.approx(np.array(sorted(theirs)), abs=0.011)


def test_branches_alone_solve_no_embedding(monkeypatch, cli, tmp_path):
    monkeypatch.delattr("phylo_embed.many.matrix.cells.run_blocks")
    assert matrix(GENES, SPECIES).branches[0].decisive
    ran = cli("matrix", GENES, "--reference", SPECIES, "-o", tmp_path / "r.nex")
    assert "The weakest branches" in ran.out
    assert "best rival" in ran.out


def test_a_program_that_reads_the_output_still_gets_the_matrix(cli, tmp_path):
    plain = cli("matrix", GENES, "--reference", SPECIES)
    ran = cli("matrix", GENES, "--reference", SPECIES, "--branches", tmp_path / "b.tsv")
    assert (ran.out, "The weakest branches" in ran.err) == (plain.out, True)


def test_the_command_writes_the_table_the_reference_and_its_pies(cli, tmp_path, qt):
    paths = [tmp_path / name for name in ("b.tsv", "r.nex", "r.svg")]
    ran = cli(
        "matrix",
        GENES,
        "--reference",
        SPECIES,
        "--branches",
        paths[0],
        "-o",
        paths[1],
        "--draw",
        paths[2],
    )
    assert ran.status == 0, ran.err
    row = next(csv.DictReader(paths[0].read_text().splitlines(), delimiter="\t"))
    assert sum(int(row[x]) for x in ("shared", "contradicted", "unresolved", "uninformative")) == 30
    assert read_tree(paths[1]).annotations[int(row["position"])]["shared"] == row["shared"]
    assert {f"{row['shared']}/{row['decisive']}", row["contradicted"]} <= set(svg_texts(paths[2]))
    assert (
        str(
            next(
                x.shared
                for x in matrix(GENES, SPECIES).to_ete3().traverse("preorder")
                if hasattr(x, "shared")
            )
        )
        == row["shared"]
    )


def test_branches_need_one_reference(cli, tmp_path):
    assert "need --reference" in cli("matrix", GENES, "--branches", tmp_path / "b.tsv").err
    assert matrix(GENES).branches is None
    with pytest.raises(PhyloEmbedError, match="with one tree"):
        _ = matrix(GENES, GENES).branches


def test_taxa_that_do_not_match_are_named():
    with pytest.warns(InputWarning, match="no gene has 'B', and the reference lacks 'Bee'"):
        concordance(["((A,Bee),C,(D,E));"] * 2, "((A,B),C,(D,E));")
    with pytest.raises(PhyloEmbedError, match=r"share no taxon name.*--name-regex"):
        concordance(["((P,Q),R,S);"] * 2, "((A,B),C,(D,E));")
