"""What holds for any set of trees: their weights, and what is worth a note."""

from collections.abc import Sequence

import numpy as np

from ..errors import note
from ..machine import memory
from ..pair.roots import noted_root_doubt
from ..prepare.collapsing import nearly_zero, note_short_branches
from ..prepare.names import Labels, near_misses_among, note_near_misses
from ..topology.splits import new_splits, numbered_branches
from ..tree import Flags, Floats, Ints, Tree

_MANY_SHORT = 0.01
"""A smaller share of nearly empty branches is what a posterior has by chance."""
_PAIRS_TRIED = 12
"""For the check of the roots."""


def tree_weights(trees: Sequence[Tree]) -> Floats | None:
    """None if each counts once, as they do if all have one weight that is no count."""
    weights = np.array([1.0 if tree.weight is None else tree.weight for tree in trees])
    if (weights == weights[0]).all() and (weights[0] < 2 or weights[0] % 1):
        return None
    first = next(tree for tree in trees if tree.weight is not None)
    others = ", and a tree without one counts 1" * any(tree.weight is None for tree in trees)
    note(f"trees count by their weights, such as [&W {first.weight:g}] in {first.source}{others}")
    return weights


def presence(trees: Sequence[Tree], numbers: Sequence[Ints], spellings: Labels) -> Flags:
    """[tree, name number]: whether a leaf has it. Names that nearly match are pointed out."""
    memory.require(len(trees) * len(spellings), "listing the taxa of these trees")
    has = np.zeros((len(trees), len(spellings)), bool)
    for row, tree, own in zip(has, trees, numbers, strict=True):
        row[own[tree.leaves]] = True
    has[:, 0] = False
    if near := near_misses_among(spellings, has):
        note_near_misses(near, "--name-table can join them")
    return has


def check_short_branches_of(trees: Sequence[Tree], rooted: bool) -> None:
    """For trees that conflict."""
    counts = np.array([[x.sum() for x in nearly_zero(tree, rooted)] for tree in trees]).T
    for are_negative, own in enumerate(counts):
        if own.sum() > _MANY_SHORT * sum(len(tree) - len(tree.leaves) for tree in trees):
            which = f"{own.sum():,} branch(es), in {np.count_nonzero(own):,} tree(s),"
            note_short_branches(f"conflicts may rest on {which}", bool(are_negative))


def root_doubt_of(trees: Sequence[Tree], numbers: Sequence[Ints], has: Flags, rows: int) -> str:
    """A sentence, if half of the Robinson-Foulds distance of some pairs vanishes unrooted.

    Each pair is one of the first `rows` trees, with the next, or with a reference if there are any.
    """
    count, sums = min(_PAIRS_TRIED, rows - (rows == len(trees))), []
    for k in range(count):
        i = k * (rows - (rows == len(trees))) // count
        pair = [i, i + 1 if rows == len(trees) else rows + k * (len(trees) - rows) // count]
        is_single = all(has[x].sum() == len(trees[x].leaves) for x in pair)
        if is_single and (shared := has[pair[0]] & has[pair[1]]).sum() > 3:
            splits = new_splits(
                [trees[x] for x in pair], [numbers[x] for x in pair], len(shared), True
            )
            both = (numbered_branches(splits._replace(rooted=x), shared) for x in (True, False))
            sums.append([2 * len(x.example) - len(x.number) for x in both])
    rooted, unrooted = np.mean(sums or [[0, 0]], axis=0)
    if not rooted or 2 * unrooted > rooted - 2 * (unrooted > 0):
        return ""
    one, two = (f"{round(x, 1):,.12g}" for x in (rooted, unrooted))
    which = "two of the trees" if len(sums) == 1 else f"{len(sums)} pairs of the trees, on average,"
    return noted_root_doubt(f"{which} differ in {one} branches", f"in {two}")
