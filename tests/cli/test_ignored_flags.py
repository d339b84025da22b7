"""No flag is ignored in silence."""

import pytest

from phylo_embed import InputWarning, backbone, compare, matrix

ONE, TWO = "(((A,B)0.9,C)0.95,(D,E)0.5);", "(((A,C)90,B)95,(D,E)50);"


@pytest.fixture
def run(cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("a", ONE)
    write("b", TWO)
    return lambda line: cli(*line.split())


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        ("matrix a b --outgroup-b A", "--outgroup-b"),
        ("matrix a b --outgroup-a A --outgroup-b A", "--outgroup-b"),
        ("matrix a b --min-support-b 0", "--min-support-b"),
        ("matrix a b --name-regex-b .", "--name-regex-b"),
        ("matrix a b --name-attribute-b S", "--name-attribute-b"),
        ("matrix a b --outgroup A --outgroup-a B", "--outgroup"),
        ("matrix a b --measure rf --certainty --json", "--certainty"),
        ("matrix a b --certainty", "--certainty"),
        ("matrix a b --measure rf --root-to-root", "--root-to-root"),
        ("matrix a --reference a --reference b", "--reference"),
        ("compare a b --outgroup A --outgroup-a B --outgroup-b B", "--outgroup"),
        ("compare a b --seed 3", "--seed"),
        ("compare a b --time-limit 3", "--time-limit"),
        ("compare a b --draw-tree a", "--draw-tree"),
        ("backbone a b --lengths", "--lengths"),
    ],
)
def test_a_flag_without_effect_gets_one_warning(line, flag, run):
    ran = run(line)
    assert ran.status == 0
    assert [x.split()[1] for x in ran.err.splitlines() if " effect" in x] == [flag]


@pytest.mark.parametrize(
    "line",
    [
        "matrix a b --outgroup A --outgroup B",
        "matrix a b --outgroup-a A",
        "matrix a --reference b --outgroup A --outgroup-b B",
        "matrix a b --measure rf --certainty --taxa t.tsv",
        "matrix a b --certainty --json",
        "compare a b --seed 3 --permutations 2 --soft --time-limit 9",
        "moves a b --time-limit 9",
    ],
)
def test_a_flag_with_effect_gets_none(line, run):
    ran = run(line)
    assert (ran.status, " effect" in ran.err) == (0, False)


def test_python_is_warned_in_its_own_words():
    for function in (matrix, backbone):
        with pytest.warns(InputWarning, match="B's member of outgroup= has no effect"):
            function([ONE, TWO], outgroup=(["A"], ["A"]))
    with pytest.warns(InputWarning, match="certainty=True .* no effect on rf"):
        matrix([ONE, TWO], measure="rf", certainty=True)
    with pytest.warns(InputWarning, match="seed= has no effect without permutations="):
        compare(ONE, TWO, seed=1)


def test_equal_thresholds_for_each_tree_are_taken_as_given(run):
    assert (
        run("compare a b --soft --min-support-a 70 --min-support-b 70 --json").json["weight"] == 5
    )
    assert run("compare a b --soft --min-support 70 --json").json["weight"] == 4
