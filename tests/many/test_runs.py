"""Whether runs differ more than chance."""

import csv
import random
import statistics
from collections import Counter
from itertools import combinations

import pytest
from cases import svg_texts

from phylo_embed import InputWarning, PhyloEmbedError, matrix, runs

SHAPES = {
    "((A,B),C,(D,E));": {"AB", "DE"},
    "((A,C),B,(D,E));": {"AC", "DE"},
    "((A,B),D,(C,E));": {"AB", "CE"},
    "((A,D),B,(C,E));": {"AD", "CE"},
    "((B,E),A,(C,D));": {"BE", "CD"},
}
ONE, TWO, THREE, FOUR, FIVE = SHAPES


def naive_sd(samples):
    counts = [Counter(x for tree in sample for x in SHAPES[tree]) for sample in samples]
    shares = [
        [own[x] / len(sample) for own, sample in zip(counts, samples, strict=True)]
        for x in set().union(*counts)
    ]
    return statistics.mean(statistics.stdev(x) for x in shares if max(x) >= 0.1)


@pytest.mark.parametrize(
    "samples",
    [
        [[ONE, ONE, TWO], [TWO] * 8 + [THREE] * 6 + [ONE, FOUR, FIVE]],
        [[ONE, ONE, ONE, TWO], [TWO] * 7 + [ONE]],
    ],
)
def test_chance_is_near_that_of_all_possible_deals(samples):
    pool, observed = samples[0] + samples[1], naive_sd(samples)
    every = [
        naive_sd([[x for i, x in enumerate(pool) if (i in hand) == k] for k in (True, False)])
        for hand in combinations(range(len(pool)), len(samples[0]))
    ]
    found = runs(samples, burnin=0)
    assert found.split_frequency_sd == pytest.approx(observed)
    error = statistics.stdev(every) / 999**0.5
    assert found.by_chance.mean == pytest.approx(statistics.mean(every), abs=3 * error)
    exact = statistics.mean(x >= observed - 1e-9 for x in every)
    assert found.by_chance.p_value == pytest.approx(exact, abs=0.04)


def test_burn_in_and_thinning_keep_the_trees_that_matrix_keeps():
    rng = random.Random(0)
    samples = [rng.choices(list(SHAPES), k=k) for k in (31, 40, 23)]
    for given in ({"burnin": 0.25}, {"burnin": 5, "thin": 3}):
        expected = matrix(samples, rooted=False, measure="rf", **given).split_frequency_sd
        assert runs(samples, **given).split_frequency_sd == pytest.approx(expected)
    assert runs(samples).to_json() == runs(samples, burnin="25%").to_json()


def test_the_trace_is_the_mean_distance_from_the_later_halves():
    samples = [[FIVE, FOUR, ONE, TWO, ONE, THREE], [FIVE, FIVE, TWO, TWO, ONE, ONE]]
    later = samples[0][4:] + samples[1][4:]
    expected = [
        statistics.mean(len(SHAPES[x] ^ SHAPES[y]) for y in later) for own in samples for x in own
    ]
    assert runs(samples, burnin=2)._found.distance.tolist() == pytest.approx(expected)


def test_a_short_burn_in_gets_a_warning(recwarn):
    samples = [[FIVE] * 30 + [ONE] * 70, [ONE] * 100]
    with pytest.warns(InputWarning, match="first trees of 'list1' are still far"):
        assert "burn-in looks too short" in runs(samples, burnin=10).summary()
    recwarn.clear()
    assert (runs(samples, burnin=30).by_chance, len(recwarn)) == ((0, 1), 0)


def test_shares_cannot_be_dealt():
    found = runs([[f"[&W 0.9] {ONE}", f"[&W 0.1] {TWO}"], [f"[&W 0.5] {ONE}", TWO]], burnin=0)
    assert (found.by_chance, "chance would give is unknown" in found.summary(999)) == (None, True)


@pytest.mark.parametrize(
    ("given", "cause"),
    [([ONE, TWO], "two or more runs"), ([[ONE], [TWO]], "list1: a run needs several")],
)
def test_what_is_no_run_is_refused(given, cause):
    with pytest.raises(PhyloEmbedError, match=cause):
        runs(given)


def test_the_command_writes_each_output_and_spares_its_inputs(cli, write, tmp_path):
    files = write("a.tsv", (ONE + TWO) * 6), write("b.t", (TWO + ONE) * 6)
    ran = cli("runs", *files, "-o", tmp_path / "r.tsv", "-o", tmp_path / "r.svg")
    assert "differ no more than chance" in ran.out
    assert "no proof of convergence" in ran.out
    rows = list(csv.DictReader((tmp_path / "r.tsv").read_text().splitlines(), delimiter="\t"))
    assert (rows[-1]["sd"], rows[-1]["b.t"], len(rows)) == ("0", "1", 3)
    assert "burn-in" in svg_texts(tmp_path / "r.svg")
    assert cli("runs", *files, "--json", "--rooted").json["mode"] == "rooted"
    assert "is also an input" in cli("runs", *files, "-o", files[0]).err
    assert "exclude each other" in cli("runs", *files, "--rooted", "--unrooted").err


def test_real_runs_agree_and_a_posterior_differs_from_bootstraps(corpus):
    pythons = sorted(corpus.glob("pythonidae_mrbayes.run?.t"))
    found = runs(pythons)
    assert (round(found.by_chance.mean, 3), found.by_chance.p_value > 0.2) == (0.022, True)
    assert "burn-in looks" not in found.summary()
    assert "burn-in looks" in runs(pythons, burnin=0).summary()
    whales = runs([corpus / f"cetaceans_{x}.trees" for x in ("mrbayes", "raxml_boot")])
    assert "differ more than chance" in whales.summary()


def test_a_tree_of_the_burn_in_costs_no_taxon():
    one, two = ["((A,B),C,((D,E),F));"] * 20, ["((A,B),(C,E),(D,F));"] * 20
    gapped = runs([["((A,B),C,(D,F));", *one[1:]], two])
    assert gapped.split_frequency_sd == runs([one, two]).split_frequency_sd > 0.4


def test_a_list_of_weighted_topologies_has_no_burn_in_unless_asked(write):
    rest = "[&W 1] ((A,C),B,(D,E));" * 3
    files = [write(x, f"[&W 90] (({x},B),{y},(D,E));{rest}") for x, y in ("AC", "CA")]
    assert runs(files).split_frequency_sd > 0.4
    assert runs(files, burnin=0.25).split_frequency_sd == 0


def test_too_few_trees_cannot_tell():
    found = runs([["((A,B),C,D);"] * 3, ["((A,C),B,D);"] * 3], burnin=0)
    assert "too few trees" in found.summary(1000)
