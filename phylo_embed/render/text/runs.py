"""The summary of whether some runs agree."""

from ...many.agreement import LEAST_FREQUENCY
from ...many.runs import DEALS, RunAgreement
from .words import aligned, counted, few, preparation_line, printable, wrapped

_LISTED, _MOST_COLUMNS, _LEVEL = 5, 12, 0.05
_FEWEST_TREES = 8
"""With fewer, two runs have too few deals for p to reach that level."""
_LITTLE = 2
"""A chain with a quarter as many independent trees as samples gives this multiple of chance."""


def runs_verdict(found: RunAgreement) -> str:
    runs, sd, chance = len(found.burnt), found.agreement.split_frequency_sd, found.by_chance
    if chance is None:
        return (
            f"The {runs} runs have a split_frequency_sd of {sd:.4f}. What chance would give is "
            "unknown, since the trees' weights cannot be dealt out as counts."
        )
    differ = "differ more" if chance.p_value <= _LEVEL else "differ no more"
    text = (
        f"The {runs} runs {differ} than chance would make them: their split_frequency_sd is "
        f"{sd:.4f}, and their trees dealt to them at random give {chance.mean:.4f} "
        f"(p = {chance.p_value:g})."
    )
    if chance.p_value <= _LEVEL:
        how = "" if sd < _LITTLE * chance.mean else "very much "
        text += (
            f" An excess of this size can also come from a chain's successive trees being {how}"
            "alike; if so, it fades with --thin."
        )
    elif sum(found.sizes) < _FEWEST_TREES and found.trees.row_weights is None:
        text += " But they have too few trees for this test to show a difference."
    return text


def runs_caution(found: RunAgreement) -> str:
    if found.unsettled:
        names = few([found.names[i] for i in found.unsettled])
        return f"The burn-in looks too short: after it, {names} still began far from later trees."
    return ""


def runs_summary(found: RunAgreement, width: int) -> str:
    own, names, sizes = found.agreement, found.names, found.sizes
    about = filter(None, (found.trees.mode, preparation_line(found.trees.preparation)))
    each = f"{min(sizes):,}" + f" to {max(sizes):,}" * (max(sizes) > min(sizes))
    facts = [
        ("Trees", f"{each} a run, on {own.taxa:,} taxa: {'; '.join(about)}"),
        (
            "Measure",
            "the mean standard deviation, among the runs, of the frequencies of the "
            f"{counted(own.branches, 'branch', 'branches')} that reach {LEAST_FREQUENCY} in one",
        ),
        ("Chance", f"the mean of {DEALS} deals; it falls as runs grow" * bool(found.by_chance)),
    ]
    proof = "This test is no proof of convergence, since runs can all miss the same trees."
    said = runs_verdict(found), runs_caution(found), proof, found.trees.root_doubt
    lines = [line for text in said for line in wrapped(text, width)]
    lines += ["", *aligned([x for x in facts if x[1]], width)]
    differing = [x for x in own.differing[:_LISTED] if x.sd > 1e-12]
    if differing and len(names) <= _MOST_COLUMNS:
        files = ", ".join(printable(name, 40) for name in names)
        title = f"The branches that differ most, with their shares of {files}:"
        lines += ["", *wrapped(title, width)]
        for branch in differing:
            shares = " ".join(f"{x:.2f}" for x in branch.frequencies)
            lines += wrapped(few(branch.taxa, 4), width, f"  {shares}  ")
    return "\n".join(lines)
