import pytest

from phylo_embed.render.text.cutting import Cutter

STRAINS = [f"A/swine/North_Carolina/A0{i}7731/2015|1B.2.1|TTTTPT|2015-05-20" for i in range(30)]
UNPARTED = [f"{'x' * 40}{i:02}{'y' * 40}" for i in range(30)]


@pytest.mark.parametrize("names", [STRAINS, UNPARTED])
@pytest.mark.parametrize("limit", [16, 28, 50])
def test_cut_names_fit_and_stay_apart(names, limit):
    cut = [Cutter(names)(name, limit) for name in names]
    assert len(set(cut)) == len(names)
    assert max(map(len, cut)) <= limit


def test_only_a_name_that_is_too_long_loses_what_all_have():
    assert Cutter(STRAINS)(STRAINS[3], 30) == "…A037731…"
    assert Cutter(STRAINS)(STRAINS[3], 70) == STRAINS[3]
