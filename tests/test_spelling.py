"""A set of trees gives the same numbers however it is spelled, for each question and preparation.

A new question is a function in QUESTIONS, a new option a line in `preparation`, and a new way to
write trees down a function in `spelling.FORMS`.
"""

import os
import random
from itertools import count

import numpy as np
import pytest
from cases import some
from spelling import FORMS, TAXA, one_by_one, random_tree, rerooted, shuffled

from phylo_embed import (
    PhyloEmbedError,
    Weights,
    backbone,
    compare,
    concordance,
    matrix,
    monophyly,
    moves,
    runs,
)

SEEDS = int(os.environ.get("PHYLO_EMBED_SEEDS", some(50)))
TAXONOMY = dict(zip(TAXA, ["P;w", "P;w", "P;x", "P;", "Q;y", "Q;y", "Q;z", "Q;z"], strict=False))
RESOLVING = [
    {"soft": True, "penalty": 0.25},
    {"soft": True, "weights": Weights(internal_different=0.5)},
]


def preparation(rng):
    options = {"rooted": rng.random() < 0.5}
    options |= rng.choice([{}, {}, {"midpoint": True}, {"outgroup": TAXA[: rng.randint(1, 3)]}])
    options |= rng.choice([{}, {"min_support": 70}])
    options |= rng.choice([{}, {}, {}, {"min_length": rng.choice([0, 2])}])
    return options


class Spelling:
    """One way to write some trees, chosen by its own generator."""

    def __init__(self, rng, trees, moves_roots, folder):
        self.rng, self.folders = rng, (folder / str(i) for i in count())
        self.trees = [shuffled(rng, rerooted(rng, x) if moves_roots else x) for x in trees]

    def _written(self, trees):
        (folder := next(self.folders)).mkdir(parents=True)
        return self.rng.choice(FORMS)(trees, folder)

    def tree(self, i):
        return one_by_one(self._written([(x, 1) for x in self.trees]))[i]

    def sample(self, weights=None):
        """All but the last, in any order. One of weight 2 may be written twice."""
        trees = []
        for tree, weight in zip(self.trees[:-1], weights or [1] * len(self.trees), strict=False):
            trees += [(tree, 1)] * weight if self.rng.random() < 0.5 else [(tree, weight)]
        return self._written(self.rng.sample(trees, len(trees)))


def without_chain_costs(options):
    """Where on a chain the old root was says where the new is, so its nodes must count nothing."""
    if "outgroup" in options and options["rooted"]:
        return {key: x for key, x in options.items() if key not in ("penalty", "weights")}
    return options


def ask_compare(rng, spelled, options):
    options |= rng.choice([{}, {"soft": True}, {"penalty": 0.25}, {"certainty": True}, *RESOLVING])
    options |= rng.choice([{}, {}, {"prune_unshared": True}, {"clade": rng.sample(TAXA, 2)}])
    found = compare(spelled.tree(0), spelled.tree(1), **without_chain_costs(options))
    verdicts = sorted((row.tree, row.verdict) for row in found.branches or ())
    sure = sorted((found.certainty or {}).items())
    return found.weight, found.bound, found.shared_taxa, found.robinson_foulds, verdicts, sure


def ask_named(rng, spelled, options):
    options |= rng.choice([{}, {}, {"clade": "Q"}])
    options |= {"outgroup": "P"} if "outgroup" in options else {}
    found = compare(spelled.tree(0), spelled.tree(1), "clades", taxonomy=TAXONOMY, **options)
    return found.weight, found.shared_taxa


def ask_monophyly(rng, spelled, options):
    found = monophyly(spelled.sample(rng.choices([1, 2], k=9)), TAXONOMY, **options)
    rows = {(*x[1:6], len(x.intruders), len(x.outliers), x.tied) for x in found.groups}
    return sorted(rows), found.tallies


def ask_moves(rng, spelled, options):
    options |= rng.choice([{}, {}, {"clade": rng.sample(TAXA, 2)}])
    found = moves(spelled.tree(0), spelled.tree(1), **options)
    # Among several answers the search chooses, and a jump is that of the groups that it chose.
    groups = found.groups if all(x.certainty == "all" for x in found.groups) else []
    is_anchored = options["rooted"] or all(len(x.taxa) < len(found.blocks[0]) for x in groups)
    jumps = sorted(str(x.jump and round(x.jump, 7)) for x in groups if is_anchored)
    return found.moves, found.shared_taxa, found.optimal, jumps


def ask_correlation(rng, spelled, options):
    order = spelled.rng.sample(range(3), 3)
    found = moves(*map(spelled.tree, order), certainty=False, **options).correlation
    return found[np.ix_(*[np.argsort(order)] * 2)].round(7).tolist()


def ask_matrix(rng, spelled, options):
    measure = rng.choice(["weight", "distance", "rf", "weighted-rf", "branch-score", "clustering"])
    options |= rng.choice([{}, {"soft": True}, *RESOLVING])
    options |= rng.choice([{}, {"split_families": True}])
    values = matrix(spelled.sample(), measure=measure, **without_chain_costs(options)).values()
    return sorted(np.sort(np.nan_to_num(values, nan=-1).round(9)).tolist())


def ask_ranking(rng, spelled, options):
    found = matrix(spelled.sample(rng.choices([1, 2], k=9)), measure="rf", **options)
    return {f"{row.mean_distance:.9f}" for row in found.trees}


def ask_concordance(rng, spelled, options):
    options |= rng.choice([{}, {"split_families": True}])
    rows = matrix(spelled.sample(rng.choices([1, 2], k=9)), spelled.tree(-1), **options).branches
    keys = "shared contradicted unresolved uninformative rival_count best_rival_count gDF1 gDF2"
    counts = sorted([float(getattr(row, key) or 0) for key in keys.split()] for row in rows)
    return counts, sorted(sorted(x.replace(" ", "_") for x in row.best_rival) for row in rows)


def ask_factors(rng, spelled, options):
    options |= rng.choice([{}, {"split_families": True}])
    found = concordance(spelled.sample(rng.choices([1, 2], k=9)), spelled.tree(-1), **options)
    keys = "shared contradicted unresolved uninformative best_rival_count gCF gDF1 gDF2"
    return sorted([float(getattr(row, key) or 0) for key in keys.split()] for row in found.branches)


def ask_runs(rng, spelled, options):
    samples = [one_by_one(spelled.sample(rng.choices([1, 2, 3], k=9))) for _ in range(2)]
    found = runs(spelled.rng.sample(samples, 2), burnin=0, **options)
    return f"{found.split_frequency_sd:.9f} {found.by_chance.mean:.9f}", found.by_chance.p_value


def ask_backbone(rng, spelled, options):
    sample, fraction = spelled.sample(rng.choices([1, 2], k=9)), rng.choice([1, 0.75, 0.5])
    found = backbone(sample, fraction, soft=rng.random() < 0.5, **options)
    return len(found.taxa), len(found.left_out), len(found.lacking)


QUESTIONS = [
    ask_compare,
    ask_moves,
    ask_correlation,
    ask_matrix,
    ask_ranking,
    ask_concordance,
    ask_factors,
    ask_runs,
    ask_backbone,
]
QUESTIONS += [ask_named, ask_monophyly]


def answer(question, seed, way, folder):
    """The trees and the options go by the seed alone, and their spelling also by the way."""
    rng = random.Random(f"{question.__name__} {seed}")
    options = preparation(rng)
    # A family is split under the root that it has, before another is chosen.
    is_rooted_anew = options.keys() & {"midpoint", "outgroup"} and question in QUESTIONS[:3]
    moves_roots = bool(is_rooted_anew) or not options["rooted"]
    copies = rng.choice([[0], [0, 1], [1, 2, 3]])
    trees = [random_tree(rng, TAXA, copies, moves_roots) for _ in range(4)]
    spelled = Spelling(random.Random(f"{seed} {way}"), trees, moves_roots, folder / f"{seed}{way}")
    try:
        return repr(question(rng, spelled, options)).replace("Homo sapiens", "Homo_sapiens")
    except PhyloEmbedError:
        return None


@pytest.mark.parametrize("question", QUESTIONS, ids=lambda x: x.__name__)
def test_two_spellings_give_the_same_numbers(question, tmp_path):
    answers = [[answer(question, seed, way, tmp_path) for way in "ab"] for seed in range(SEEDS)]
    assert [(seed, *own) for seed, own in enumerate(answers) if own[0] != own[1]] == []
    assert len({own[0] for own in answers}) > 5
    assert sum(own[0] is None for own in answers) < SEEDS / 5
