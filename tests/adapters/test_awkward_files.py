import json
import random
from pathlib import Path

import pytest
from cases import some
from test_formats import AUSPICE, NEXML, PHYLOXML

from phylo_embed import PhyloEmbedError, read_trees

INPUTS = Path(__file__).parent.parent / "inputs"
CASES = json.loads((INPUTS / "cases.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_an_awkward_file_gives_its_weight_or_its_error(case, cli, write):
    ran = cli(
        "compare", INPUTS / case["file"], write("b", case["against"]), *case["args"], "--json"
    )
    said = ran.err.replace(case["file"], "").lower()
    if "error" in case:
        assert (ran.status, ran.out) == (2, "")
        assert case["error"].lower() in said
        assert case["file"] in ran.err
    else:
        assert ran.json["weight"] == case["weight"]
        assert case.get("stderr", "") in said


def test_a_damaged_file_gives_trees_or_our_own_error(write):
    rng = random.Random(1)
    samples = [path.read_bytes()[:400] for path in sorted(INPUTS.iterdir())]
    samples += [text.encode() for text in (AUSPICE, NEXML, PHYLOXML)] * 4
    outcomes = {"read": 0, "refused": 0}
    for _ in range(some(4000)):
        data = bytearray(rng.choice(samples))
        for _ in range(rng.randint(1, 3)):
            at = rng.randint(0, len(data))
            data[at : at + rng.choice([0, 1, 1, 9, 999])] = bytes(
                rng.choices(b"()[],:;'\"=&{}<>\n 0.e-A#\\\0\xff", k=rng.randint(0, 2))
            )
        try:
            assert list(read_trees(write("damaged", bytes(data))))
            outcomes["read"] += 1
        except PhyloEmbedError as error:
            assert "damaged" in str(error)
            outcomes["refused"] += 1
    assert min(outcomes.values()) > some(400)
