"""The summary of what many trees say of a reference."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .words import aligned, counted, few, number, preparation_line, printable, wrapped

if TYPE_CHECKING:
    from ...many.concordance.counting import BranchCounts, Votes

_WEAKEST = 6


def has_few_decisive(decisive: float, total: float) -> bool:
    return decisive < total / 4


def branch_number(row: "Votes") -> str:
    return "#new" if row.position is None else f"#{row.position}"


def branch_name(found: "BranchCounts", node: int) -> str:
    """Its number, and its clade's name or some taxa of its smaller side."""
    row, side = found.counts[node], found.side(node)
    name = printable(row.clade, 60) if row.clade and len(side) == row.size else few(side)
    return f"{branch_number(row)} {name}"


def concordance_title(found: "BranchCounts") -> str:
    trees = counted(found.trees.rows, "tree says", "trees say")
    return f"What {trees} of {printable(found.trees.columns[0], 60)}"


def concordance_settings(found: "BranchCounts") -> str:
    return "; ".join(filter(None, (found.trees.mode, preparation_line(found.trees.preparation))))


def concordance_summary(found: "BranchCounts", notes: Sequence[str], width: int) -> str:
    rows = sorted(((row.gCF, x) for x, row in found.counts.items() if row.gCF is not None))
    decisive = [row.decisive for row in found.counts.values()]
    title = f"{concordance_title(found)} ({concordance_settings(found)})"
    if not rows:
        return f"{title}: no tree is decisive for any of its branches."
    beaten = sum(row.best_rival_count > row.shared for row in found.counts.values())
    scarce = sum(has_few_decisive(x, found.total) for x in decisive)
    facts = [
        ("Branches", f"{len(decisive):,}, with a gCF from {rows[0][0]:g}% to {rows[-1][0]:g}%"),
        ("Decisive trees", f"from {number(min(decisive))} to {number(max(decisive))} a branch"),
        (
            "Few decisive",
            f"{counted(scarce, 'branch has', 'branches have')} under a quarter of the trees"
            * bool(scarce),
        ),
        (
            "Outvoted",
            f"{counted(beaten, 'branch has', 'branches have')} a commoner rival" * bool(beaten),
        ),
        ("Families", "".join(x for x in notes if "at their duplications" in x)),
    ]
    lines = [*wrapped(f"{title}:", width), *wrapped(found.root_doubt, width)]
    lines += ["", *aligned([x for x in facts if x[1]], width)]
    weakest = [node for factor, node in rows[:_WEAKEST] if factor < 100]
    lines += ["", "The weakest branches:"] * bool(weakest)
    for node in weakest:
        row, side = found.row(node), found.side(node)
        text = f"{branch_name(found, node)}: "
        text += f"in {number(row.shared)} of {number(row.decisive)} decisive trees"
        lines += wrapped(text, width, f"{row.gCF:5.1f}%  ")
        if row.best_rival:
            own, rival = set(side), set(row.best_rival)
            changes = [
                f"{word} {few([x for x in names if x not in other])}"
                for word, names, other in (
                    ("with", row.best_rival, own),
                    ("without", side, rival),
                )
                if set(names) - other
            ]
            commoner = ", and commoner" * (row.best_rival_count > row.shared)
            text = f"best rival, in {number(row.best_rival_count)}{commoner}: {'; '.join(changes)}"
            lines += wrapped(text, width, " " * 8)
    return "\n".join(lines)
