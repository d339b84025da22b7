"""Read a run of a sample's trees in one pass, as the subtrees of one tree."""

from collections.abc import Sequence
from itertools import chain, pairwise

import numpy as np

from ....errors import PhyloEmbedError
from ....tree import Labelled, Tree, frozen, with_fields
from ...building import collector_paused
from ...sampled_ancestors import ANCESTOR_KEY
from .bulk import nested_in_bulk
from .nodes import ORDINARY_TREES, Found, columns_of, opened, quotes_numbers

LONGEST_RUN = 1 << 18
"""In characters. The arrays of so many stay in the processor's cache."""


def may_follow(first: Found, found: Found) -> bool:
    is_ours = found.reader == "builtin" or (
        found.reader == "auto" and found.number > ORDINARY_TREES
    )
    return is_ours and found.taxa is first.taxa and len(found.statement.text) < LONGEST_RUN


def parse_run(run: Sequence[Found], sources: Sequence[str], file: str) -> list[Tree] | None:
    """None if a tree has a fault, or anything that is judged tree by tree."""
    try:
        with collector_paused():
            return _parsed(run, sources, file)
    except PhyloEmbedError:
        return None


def _parsed(run: Sequence[Found], sources: Sequence[str], file: str) -> list[Tree] | None:
    parts, rootings, weights = zip(*map(opened, run), strict=True)
    texts = [own.text.rstrip() for own in parts]
    tokens = parts[0]._replace(
        text=f"({','.join(texts)})",
        comments=list(chain.from_iterable(own.comments for own in parts)),
        names=list(chain.from_iterable(own.names for own in parts)),
    )
    typed = "\0".join(["", *tokens.comments])
    is_plain = typed.count("\0&") == len(tokens.comments) and "\0&&" not in typed
    if not is_plain or ANCESTOR_KEY in typed or not (nested := nested_in_bulk(tokens)):
        return None
    start = np.cumsum([1, *(text.count("(") + text.count(",") + 1 for text in texts)])
    if not np.array_equal(np.flatnonzero(nested.parent == 0), start[:-1]):
        return None
    if run[0].taxa and (nested.parent[(nested.labelled + 1) % start[-1]] == nested.labelled).any():
        return None
    parent, labels, lengths, supports, notes, _ = columns_of(nested, tokens, run[0], "builtin")
    if np.isinf(lengths).any() or quotes_numbers(tokens, supports):
        return None
    nodes = np.arange(len(parent))
    whole = Tree(parent, tuple(labels), lengths, tuple(supports), tuple(notes), nodes)
    root = np.append(0, np.repeat(start[:-1], np.diff(start)))
    parent, positions = frozen(np.maximum(parent - root, -1), np.int32), whole.positions
    depth, named = frozen(whole.depth - 1, np.int32), whole.labelled
    named_at, own_named = named.nodes.searchsorted(start).tolist(), (nodes - root)[named.nodes]
    leaves_at = whole.leaves.searchsorted(start).tolist()
    leaves = frozen((nodes - root)[whole.leaves], np.int32)
    return [
        with_fields(
            whole,
            parent=parent[first:end],
            labels=whole.labels[first:end],
            lengths=whole.lengths[first:end],
            supports=whole.supports[first:end],
            annotations=whole.annotations[first:end],
            positions=positions[: end - first],
            size=whole.size[first:end],
            depth=depth[first:end],
            degree=whole.degree[first:end],
            is_leaf=whole.is_leaf[first:end],
            leaves=leaves[leaves_at[i] : leaves_at[i + 1]],
            labelled=Labelled(
                own_named[named_at[i] : named_at[i + 1]],
                named.labels[named_at[i] : named_at[i + 1]],
                end - first,
            ),
            name=run[i].name,
            rooted=rootings[i],
            weight=weights[i],
            source=sources[i],
            reader="builtin",
            origin=(file, run[i].number),
        )
        for i, (first, end) in enumerate(pairwise(start.tolist()))
    ]
