import math

import pytest
from cases import FAMILIES, MODES, problem_of, random_case, some
from oracles import exhaustive, recurrence, weight_by_definition

from phylo_embed.solver import dense, plan, sparse
from phylo_embed.solver.problem import Settings
from phylo_embed.solver.solve import solve

every_kind = pytest.mark.parametrize(
    ("mode", "family"), [(mode, family) for mode in MODES for family in FAMILIES]
)


def mapping_of(solution):
    return dict(zip(solution.a.tolist(), solution.b.tolist(), strict=True))


def check(case, solution, expected):
    """The weight is optimal, the mapping has it, and no pair is idle."""
    assert solution.weight == pytest.approx(expected, abs=1e-9), case
    if expected == -math.inf:
        return
    mapping = mapping_of(solution)
    assert weight_by_definition(case, mapping) == pytest.approx(expected, abs=1e-9), case
    for u in mapping:
        less = weight_by_definition(case, {x: y for x, y in mapping.items() if x != u})
        assert less is None or less < expected - 1e-9, (case, u)


@every_kind
def test_optimum_equals_exhaustive_search(mode, family):
    for seed in range(80):
        case = random_case(seed, mode, family, largest=6)
        expected = exhaustive(case)
        for rows in ("auto", "dense"):
            check(case, solve(problem_of(case), Settings(rows=rows)), expected)


@every_kind
def test_optimum_equals_the_naive_recurrence(mode, family):
    for seed in range(60):
        case = random_case(seed, mode, family, largest=22)
        expected = recurrence(case)
        for rows in ("auto", "dense"):
            check(case, solve(problem_of(case), Settings(rows=rows)), expected)


@pytest.mark.parametrize(
    ("mode", "family"),
    [(mode, "taxa") for mode in MODES] + [(mode, "rare gains") for mode in MODES[:2]],
)
def test_sparse_and_dense_rows_agree(mode, family, monkeypatch):
    monkeypatch.setattr(sparse, "_STRETCH", 50)
    for seed in range(some(150)):
        problem = problem_of(random_case(seed, mode, family, largest=120))
        one, two = (solve(problem, Settings(rows=rows)) for rows in ("sparse", "dense"))
        assert one.weight == two.weight, seed
        if mode != "unrooted":
            assert mapping_of(one) == mapping_of(two), seed


@every_kind
def test_checkpoints_and_threads_do_not_change_the_mapping(mode, family, monkeypatch):
    for seed in range(some(40)):
        problem = problem_of(random_case(seed, mode, family, largest=120))
        monkeypatch.undo()
        whole = solve(problem, Settings(rows="dense"))
        monkeypatch.setattr(dense, "WHOLE_TABLE", 0)
        for threads in (1, 3):
            pieces = solve(problem, Settings(threads, "dense"))
            assert (pieces.weight, mapping_of(pieces)) == (whole.weight, mapping_of(whole)), seed


@every_kind
def test_either_tree_can_supply_the_rows(mode, family, monkeypatch):
    chosen = plan.choose_plan
    monkeypatch.setattr(
        "phylo_embed.solver.solve.choose_plan",
        lambda problem, rows: chosen(problem.swapped(), rows)._replace(swap=True),
    )
    for seed in range(25):
        case = random_case(seed, mode, family, largest=16)
        check(case, solve(problem_of(case), Settings()), recurrence(case))


def test_the_scaling_matching_gives_the_same_optimum():
    tried = 0
    for seed in range(120):
        case = random_case(seed, "rooted", FAMILIES[seed % 4], largest=40)
        case.edge[:] = 0
        usual = solve(problem_of(case), Settings())
        if usual.exact:
            tried += 1
            scaled = solve(problem_of(case), Settings(matching="scaling"))
            check(case, scaled, usual.weight)
    assert tried > 60
