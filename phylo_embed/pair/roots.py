"""Whether two trees that are compared as rooted disagree mostly about where their roots are."""

from collections.abc import Callable

import numpy as np

from ..errors import note
from ..search.limits import Clock
from ..search.mast.agreement import heaviest_agreement
from ..solver.problem import Mode, Settings
from ..topology.ancestors import top_of
from ..topology.links import Links
from ..topology.restriction import restricted
from ..tree import Flags, Ints, Tree
from .embedding.soft import has_polytomy, solve_softly
from .inputs import PairInputs
from .links import links_of

_SAMPLE = 24
"""So many taxa that agree and so many that do not are tried first, which costs milliseconds."""
_MOST_TAXA, _HARD = 3000, 300
"""Unrooted, trees deeper or wider than the second can take quadratic time, and so are sampled."""
_MOST_SECONDS = 5
"""For the soft searches. What they cannot prove in that time is not said."""


def _is_much(gone: float, disagreement: float) -> bool:
    """A third. One more than that, since without a root one more taxon nearly always fits."""
    return gone > 0 and 3 * (gone - 1) >= disagreement - 1


def _is_some(gone: int, disagreement: int) -> bool:
    """Enough, in a sample, to look at all the taxa."""
    return 4 * gone >= max(1, disagreement)


def noted_root_doubt(rooted: str, unrooted: str) -> str:
    """The sentence for a summary and a caption, which is also given as a note."""
    note(text := f"the roots may mislead: {rooted} as rooted, and {unrooted} with --unrooted")
    return f"T{text[1:]}."


def root_doubt(inputs: PairInputs, a: Ints, b: Ints, soft: bool) -> str:
    """A sentence, or nothing. An answer has mapped the nodes `a` to `b`.

    Taxa that are mapped to themselves agree as rooted. That bound mostly spares a second solve.
    """
    if inputs.options.mode == Mode.UNROOTED or inputs.options.table.is_general:
        return ""
    if (links := links_of(inputs)) is None:
        return ""
    partner = np.full(len(inputs.trees[0].tree), -1)
    partner[a] = b
    is_mapped, is_kept, total = partner[links.a] >= 0, partner[links.a] == links.b, len(links.a)
    if total < 4 or is_mapped.all() or _have_one_root(links):
        return ""
    links = links._replace(weight=np.ones(total))
    clock = Clock(min(inputs.options.time_limit, _MOST_SECONDS))

    def most(own: Links) -> int:
        if soft and has_polytomy(inputs):
            return round(solve_softly(inputs, own, clock).weight)
        return len(heaviest_agreement(own, Settings()))

    def counts(own: Links, is_kept: Flags, test: Callable[[int, int], bool]) -> list[int]:
        """The most that agree as rooted and unrooted, if what that gains passes the test."""
        unrooted = most(own._replace(rooted=False))

        def passes(rooted: int) -> bool:
            return test(unrooted - rooted, len(own.a) - rooted)

        is_passed = passes(int(is_kept.sum())) and passes(rooted := most(own))
        return [rooted, unrooted] if is_passed else []

    if total > 2 * _SAMPLE:
        sample = links.only(chosen := np.append(_spread(is_mapped), _spread(~is_mapped)))
        if not counts(sample if soft else _on_small_trees(sample), is_kept[chosen], _is_some):
            return ""
    what = "taxa"
    if total > _MOST_TAXA and any(max(x.depth.max(), x.degree.max()) > _HARD for x in links.trees):
        chosen = np.arange(_MOST_TAXA) * total // _MOST_TAXA
        links, is_kept = links.only(chosen), is_kept[chosen]
        total, what = _MOST_TAXA, "sampled taxa"
    if not (found := counts(links, is_kept, _is_much)) or clock.stopped:
        return ""
    rooted, unrooted = found
    return noted_root_doubt(
        f"the trees agree on {rooted:,} of {total:,} {what}", f"on {unrooted:,}"
    )


def _spread(flags: Flags) -> Ints:
    every = np.flatnonzero(flags)
    count = min(_SAMPLE, len(every))
    return every[np.arange(count) * len(every) // max(1, count)]


def _on_small_trees(links: Links) -> Links:
    """The trees on a few links' leaves, so that no later step passes over the whole ones."""
    a, b = (restricted(x.parent, x.size, links.ends(i))[0] for i, x in enumerate(links.trees))
    return links._replace(trees=(Tree.bare(a.parent), Tree.bare(b.parent)), a=a.leaf, b=b.leaf)


def _have_one_root(links: Links) -> bool:
    """Whether the two roots part the shared taxa alike."""
    parts = []
    for side, tree in enumerate(links.trees):
        children = np.flatnonzero(tree.parent == top_of(tree.parent, links.ends(side)))
        parts.append(children.searchsorted(links.ends(side), "right"))
    partner = np.zeros((2, max(map(np.max, parts)) + 1), int)
    partner[0, parts[0]], partner[1, parts[1]] = parts[1], parts[0]
    return bool((partner[0, parts[0]] == parts[1]).all() & (partner[1, parts[1]] == parts[0]).all())
