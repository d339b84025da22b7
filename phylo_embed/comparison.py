"""Compare two trees: prepare, weigh, solve."""

import math

import numpy as np

from .embedding import Embedding
from .errors import OptionError, note, quoted
from .names import near_misses
from .options import Options
from .solver.problem import Mode, Settings, weights_of
from .study import Setup, Study
from .tree import Tree


def embed(a: Tree, b: Tree, options: Options, settings: Settings) -> Embedding:
    study = Study([a, b], [0, 1], options)
    setup = study.pair(0, 1)
    _check_names(setup)
    _check_roots(setup)
    return solved(setup, settings)


def solved(setup: Setup, settings: Settings) -> Embedding:
    from .solver.solve import solve  # Numba loads only once the input is known to be good.

    return Embedding(setup, solve(setup.problem, settings))


def _check_names(setup: Setup) -> None:
    """Refuse trees without a matchable taxon, and point out names that nearly match."""
    unmatched = []
    for side, member in enumerate(setup.members):
        leaves = member.tree.leaves
        leaves = leaves[~setup.same_named[member.numbers[leaves]]]
        if len(leaves):
            leaves = leaves[~setup.shared[side][leaves]]
        names = (member.taxa[leaf] for leaf in leaves.tolist())
        unmatched.append(list(dict.fromkeys(filter(None, [*names, *member.pruned]))))
    options, near = setup.options, near_misses(*unmatched) if all(unmatched) else []
    by_taxon = options.table.preset in ("agreement", "clades") and not options.node_weights
    if by_taxon and not (setup.same_named.any() or setup.shared[0].any()):
        if setup.problem.nodes.rules.base.max() <= 0:
            examples = near[0] if near else [names[0] if names else None for names in unmatched]
            one, two = (
                f"{member.tree.source} has {quoted(name) if name else 'no named leaf'}"
                for member, name in zip(setup.members, examples, strict=True)
            )
            raise OptionError(
                f"the trees share no taxon name ({one}, {two}); try --name-regex or --pairs"
            )
    if near:
        shown = "; ".join(f"{quoted(one)} and {quoted(two)}" for one, two in near[:3])
        note(f"{len(near):,} unmatched name(s) nearly match: {shown} (--pairs can link them)")


def _check_roots(setup: Setup) -> None:
    root = np.zeros(1, np.int64)
    if setup.problem.mode == Mode.ROOT_TO_ROOT:
        if weights_of(setup.problem.nodes, root, root)[0] == -math.inf:
            one, two = (
                f"{quoted(name) if (name := member.taxa[0]) else 'unnamed'} in {member.tree.source}"
                for member in setup.members
            )
            raise OptionError(
                f"--root-to-root maps the roots ({one}, {two}), but the weights forbid that pair"
            )
