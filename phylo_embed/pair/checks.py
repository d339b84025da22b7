"""Prepare and weigh one pair, and refuse it if it has nothing to compare."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..errors import OptionError, quoted
from ..machine.threads import Progress
from ..prepare.collapsing import nearly_zero, note_short_branches
from ..prepare.names import near_misses, note_near_misses
from ..solver.problem import Mode
from ..topology.branches import internal_branches
from ..tree import Flags, Tree, with_fields
from ..weights.scores import weights_of
from .branches.few import are_contradicted
from .inputs import PairInputs, WeighedTrees
from .link_taxa import with_links_as_taxa
from .links import links_of
from .options import Options

if TYPE_CHECKING:
    from .branches.verdicts import Branches


def checked_pair(
    a: Tree,
    b: Tree,
    options: Options,
    single_copies: bool = False,
    progress: Progress | None = None,
) -> PairInputs:
    weighed = WeighedTrees([a, b], [0, 1], options)
    if single_copies or options.soft:
        inputs = with_links_as_taxa(weighed.with_single_copies().pair(0, 1, progress))
    else:
        inputs = weighed.pair(0, 1, progress)
    _check_names(inputs)
    _check_roots(inputs)
    return with_fields(inputs, as_read=tuple(zip((a, b), weighed.trees, strict=True)))


def unmatched_names(inputs: PairInputs) -> tuple[list[str], list[str]]:
    """For each tree, the taxa without a counterpart."""
    unmatched = []
    for side, member in enumerate(inputs.trees):
        leaves = member.tree.leaves
        leaves = leaves[~inputs.same_named[member.numbers[leaves]]]
        if len(leaves):
            leaves = leaves[~inputs.shared[side][leaves]]
        names = (member.taxa[leaf] for leaf in leaves.tolist())
        unmatched.append(list(dict.fromkeys(filter(None, [*names, *member.pruned]))))
    return unmatched[0], unmatched[1]


def _check_names(inputs: PairInputs) -> None:
    """Refuse trees without a matchable taxon, and point out names that nearly match."""
    unmatched = unmatched_names(inputs)
    options, near = inputs.options, near_misses(*unmatched) if all(unmatched) else []
    by_taxon = options.table.preset in ("agreement", "clades") and not options.node_weights
    if by_taxon and not (inputs.same_named.any() or inputs.shared[0].any()):
        if inputs.problem.nodes.rules.base.max() <= 0:
            examples = near[0] if near else [names[0] if names else None for names in unmatched]
            one, two = (
                f"{member.tree.source} has {quoted(name) if name else 'no named leaf'}"
                for member, name in zip(inputs.trees, examples, strict=True)
            )
            raise OptionError(
                f"the trees share no taxon name ({one}, {two}); try --name-regex or --pairs"
            )
    if near:
        note_near_misses(near, "--pairs can link them, and --taxa lists them")


def _check_roots(inputs: PairInputs) -> None:
    root = np.zeros(1, np.int64)
    if inputs.problem.mode == Mode.ROOT_TO_ROOT:
        if weights_of(inputs.problem.nodes, root, root)[0] == -math.inf:
            one, two = (
                f"{quoted(name) if (name := member.taxa[0]) else 'unnamed'} in {member.tree.source}"
                for member in inputs.trees
            )
            raise OptionError(
                f"--root-to-root maps the roots ({one}, {two}), but the weights forbid that pair"
            )


def check_short_branches(inputs: PairInputs, judged: "Callable[[], Branches | None]") -> None:
    """Say so where a contradiction rests on a branch of almost no length, or of less."""

    def count(side: int, flags: Flags) -> int:
        if not (flags.any() and (links := links_of(inputs, inputs.options.soft))):
            return 0
        flags = flags & internal_branches(inputs.trees[side].tree, inputs.options.rooted)
        if (found := are_contradicted(links, side, np.flatnonzero(flags))) is not None:
            return int(found.sum())
        return int((own.sides[side].rival[flags] >= 0).sum()) if (own := judged()) else 0

    both = (nearly_zero(each.tree, inputs.options.rooted) for each in inputs.trees)
    for are_negative, short in enumerate(zip(*both, strict=True)):
        counts = list(map(count, (0, 1), short))
        if parts := [f"{n:,} in {letter}" for letter, n in zip("AB", counts, strict=True) if n]:
            which = f"contradicted branches ({' and '.join(parts)}) are"
            note_short_branches(which, bool(are_negative))
