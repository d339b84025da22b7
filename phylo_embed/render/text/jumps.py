"""How the jumps of a pair are spread."""

from typing import TYPE_CHECKING

import numpy as np

from ...tree import Floats, Ints
from .words import counted

if TYPE_CHECKING:
    from ...pair.moves.blocks import Blocks

FAR = 0.5
"""A jump of this size, half the mean path, is called far. A negative one came so much nearer."""
JUMP_MEANING = "A jump is how much farther a group is from its old neighbour, in mean paths."
_STEPS = (-FAR, 0.1, FAR, 1.0)
_SPANS = (f"below {-FAR}", "under 0.1", f"from 0.1 to {FAR}", f"from {FAR} to 1", "of 1 or more")


def jump_text(jump: float | None) -> str:
    return "-" if jump is None else f"{round(jump, 2) + 0.0:.2f}"


def has_jumps(blocks: "Blocks") -> bool:
    return not np.isnan(blocks.jumps).all()


def far_count(blocks: "Blocks") -> int:
    return int((abs(blocks.jumps) >= FAR).sum())


def leading(ranked: Ints, jumps: Floats, sizes: Ints, count: int) -> list[int]:
    """So many of the ranked, in order: half are the first, and then come the largest far ones."""
    rest = np.arange(count // 2, len(ranked))
    weight = np.where(abs(jumps) >= FAR, sizes, 0)[ranked[rest]]
    chosen = rest[np.argsort(-weight, kind="stable")[: count - count // 2]]
    return [*ranked[: count // 2].tolist(), *ranked[np.sort(chosen)].tolist()]


def leading_groups(blocks: "Blocks", count: int) -> list[int]:
    return leading(np.array(blocks.ranked, int), blocks.jumps, np.bincount(blocks.block), count)


def jumps_lead(blocks: "Blocks") -> str:
    """A sentence, or nothing without jumps."""
    if not has_jumps(blocks):
        return ""
    jumps = sorted(blocks.jumps[~np.isnan(blocks.jumps)].tolist(), key=abs, reverse=True)
    doubt = " That is of an unproven answer, and the best may differ much." * (not blocks.optimal)
    if not (far := far_count(blocks)):
        return f"No group jumped far: the largest jump is {jump_text(jumps[0])}.{doubt}"
    span = " to ".join(dict.fromkeys(map(jump_text, (min(jumps[:far]), max(jumps[:far])))))
    rest = f"; the next jump is {jump_text(jumps[far])}" if jumps[far:] else ""
    return f"{counted(far, 'group')} of {blocks.moves:,} jumped far, by {span}{rest}.{doubt}"


def jumps_fact(blocks: "Blocks") -> tuple[str, str]:
    if not blocks.moves:
        return "Jumps", ""
    if lacking := [x for x, own in zip("AB", blocks.paths, strict=True) if not own.has_lengths]:
        verb = "lack" if lacking[1:] else "lacks"
        trees = (blocks.inputs.as_read["AB".index(x)][0] for x in lacking)
        some = ", at least on some branches" * any((tree.lengths > 0).any() for tree in trees)
        return "Jumps", f"not known, since {' and '.join(lacking)} {verb} branch lengths{some}"
    known = blocks.jumps[~np.isnan(blocks.jumps)]
    counts = np.bincount(np.digitize(known, _STEPS), minlength=len(_SPANS)).tolist()
    parts = [f"{count:,} {span}" for count, span in zip(counts, _SPANS, strict=True) if count][::-1]
    unknown = blocks.moves - len(known)
    parts += [f"{unknown:,} not known, as no taxon stays"] * bool(unknown)
    return "Jumps", ", ".join(parts)
