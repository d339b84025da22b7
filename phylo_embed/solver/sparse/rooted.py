"""Lemma 5 on the cells that can be positive, for rooted trees without a positive edge weight.

Row u holds its children's columns, the nodes that u pairs with at a gain, and their ancestors, for
as long as the entries stay positive. An *induced* row, for penalty 0 and internal weight 0, keeps
only the ancestors at which two of those meet: along the paths between them nothing changes.
"""

from typing import NamedTuple

import numpy as np

from ...tree import Floats, Ints
from ..jit import helper, int64, kernel, larger
from ..lookup import Lookup, is_listed, weight_of
from ..matching.augmenting import match
from ..matching.graph import Graph, add_edge
from ..problem import Topology
from ..traceback import NOWHERE, Cell, offer, reads
from .ancestors import common_ancestor
from .rows import Index, Sources, column_of, first_at_or_after, gather, inherited, rank_of

_ONE = np.uint64(1)


class RootedTable(NamedTuple):
    index_: Index
    values: Floats
    """[cell, 0] is `best` and [cell, -1] is `joined`, which differ only with edge weights."""
    induced: bool


class Pending(NamedTuple):
    """A stack of the ancestors that wait for their turn, with what their children have offered."""

    node: Ints
    first_edge: Ints
    """Where the node's edges begin in the graph, when u has more than two children."""
    sums: Floats
    """[i]: the best cell below; and the matching of u's first child, second child, and both."""


def new_pending(b: Topology) -> Pending:
    height = int(b.depth.max()) + 1
    return Pending(np.empty(height, np.int64), np.empty(height, np.int64), np.empty((height, 4)))


@reads(RootedTable)
def _cell(table: RootedTable, b: Topology, u: int, c: int, up: bool) -> Cell:
    cell = first_at_or_after(table.index_, u, c)
    if cell < table.index_.start[u + 1]:
        return 0.0, 0.0, len(b.size)
    column = table.index_.column[cell]
    if column == c or (table.induced and column < c + b.size[c]):
        return table.values[cell, 0], table.values[cell, -1], c
    return 0.0, 0.0, column


@kernel
def fill_rooted(
    table: RootedTable,
    a: Topology,
    b: Topology,
    nodes: Lookup,
    edges: Lookup | None,
    penalty: float,
    ancestors: Ints,
    sources: Sources,
    pending: Pending,
    graph: Graph,
    top: Floats,
    scaling: bool | None,
    last: int,
    room: int,
) -> int:
    """Fill rows from `last` down while they inherit at most `room` cells; return the next row."""
    index, values, induced = table
    cursor, sums, width = sources.cursor, pending.sums, values.shape[1]
    for u in range(last, -1, -1):
        cell = index.start[u + 1]
        count = inherited(a, index, u)
        if count > room or cell + len(b.size) > len(index.column):
            return u
        degree, listed, defaults = a.degree[u], is_listed(nodes, u), nodes.base[nodes.kind_a[u]]
        if edges is None:
            if induced and degree == 2:
                index.start[u] = _join_two(index, values, u, a.size[u + 1], ancestors, pending, top)
                continue
        side, count = gather(a, nodes, index, sources, u)
        keys, wide = sources.keys[side], degree > 2
        i, height, edge_count = 0, 0, 0
        upcoming = column_of(keys[0]) if count else -1
        while upcoming >= 0 or height:
            v, first_edge = upcoming, edge_count
            below = one = two = both = 0.0
            if height and pending.node[height - 1] >= upcoming:
                height -= 1
                v, first_edge = pending.node[height], pending.first_edge[height]
                below, one, two = sums[height, 0], sums[height, 1], sums[height, 2]
                both = sums[height, 3]
                if wide:
                    both = match(graph, first_edge, edge_count, scaling)
            if not induced:
                one = two = 0.0
                edge_count = first_edge
            while upcoming == v:
                rank = rank_of(keys[i])
                i += 1
                upcoming = column_of(keys[i]) if i < count else -1
                if rank < degree:
                    source = cursor[rank]
                    cursor[rank] = source + 1
                    below, joined = larger(below, values[source, 0]), values[source, width - 1]
                    if wide:
                        edge_count = add_edge(graph, edge_count, rank, degree + v, joined)
                    one, two = (joined, two) if rank == 0 else (one, joined)
            if induced and wide:
                edge_count = _carry_up(graph, first_edge, edge_count, degree + v)

            mapped = both + (weight_of(nodes, u, v) if listed else defaults[nodes.kind_b[v]])
            skipped = larger(below - penalty, 0.0)
            best = larger(mapped, skipped)
            if best > 0:
                index.column[cell], values[cell, 0] = v, best
                if edges is not None:
                    values[cell, 1] = larger(mapped + weight_of(edges, u, v), skipped)
                cell += 1
                offer(top, best, u, v, NOWHERE)

            above = int64(b.parent[v])
            waiting = pending.node[height - 1] if height else -1
            if induced:
                above = waiting
                if upcoming > waiting:
                    meeting = common_ancestor(ancestors, upcoming, v)
                    above = meeting if meeting > waiting else waiting
            if above >= 0 and (best > penalty or one + two > 0 or edge_count > first_edge):
                if above != waiting:
                    pending.node[height], pending.first_edge[height] = above, first_edge
                    sums[height, 0], sums[height, 1], sums[height, 2] = best, one, two
                    sums[height, 3] = larger(one, two)
                    height += 1
                else:
                    at = height - 1
                    crossed = larger(sums[at, 1] + two, sums[at, 2] + one)
                    sums[at, 3] = larger(sums[at, 3], crossed)
                    sums[at, 0] = larger(sums[at, 0], best)
                    sums[at, 1], sums[at, 2] = larger(sums[at, 1], one), larger(sums[at, 2], two)
        index.start[u] = cell
    return -1


@helper
def _join_two(
    index: Index, table: Floats, u: int, gap: int, ancestors: Ints, pending: Pending, top: Floats
) -> int:
    """`fill_rooted` for the commonest row, an induced one with two children. Returns its end.

    Here a cell is the better of the matching at its column and the children's own cells there, and
    the merge needs no sorting. Indices are unsigned, which spares a test for negative ones.
    """
    column, values, stack, sums = index.column, table[:, 0], pending.node, pending.sums
    i, i_end = np.uint64(index.start[u + 2]), np.uint64(index.start[u + 1])
    j, j_end = np.uint64(index.start[u + 2 + gap]), np.uint64(index.start[u + 1 + gap])
    cell, height = i_end, np.uint64(0)
    x = int64(column[i]) if i < i_end else -1
    y = int64(column[j]) if j < j_end else -1
    # The top of the stack is kept in these, and the stack holds the rest.
    waiting, waiting_one, waiting_two, waiting_both = -1, 0.0, 0.0, 0.0
    upcoming, best = x if x > y else y, 0.0
    while upcoming >= 0 or waiting >= 0:
        v, one, two, best = upcoming, 0.0, 0.0, 0.0
        if waiting >= upcoming:
            v, one, two, best = waiting, waiting_one, waiting_two, waiting_both
            height -= _ONE
            waiting, waiting_one = stack[height], sums[height, 1]
            waiting_two, waiting_both = sums[height, 2], sums[height, 3]
        one, two = (values[i] if x == v else one), (values[j] if y == v else two)
        i, j = i + np.uint64(x == v), j + np.uint64(y == v)
        # These may read the cell after a child's row, which is within the table.
        x = int64(column[i]) | -int64(i >= i_end)
        y = int64(column[j]) | -int64(j >= j_end)
        upcoming, best = x if x > y else y, larger(best, larger(one, two))
        column[cell], values[cell] = v, best
        cell += _ONE
        meeting = common_ancestor(ancestors, upcoming, v) if upcoming > waiting else -1
        if meeting > waiting:
            stack[height], sums[height, 1] = waiting, waiting_one
            sums[height, 2], sums[height, 3] = waiting_two, waiting_both
            height += _ONE
            waiting, waiting_one, waiting_two, waiting_both = meeting, one, two, best
        else:
            crossed = larger(waiting_one + two, waiting_two + one)
            waiting_both = larger(larger(waiting_both, best), crossed)
            waiting_one, waiting_two = larger(waiting_one, one), larger(waiting_two, two)
    if best > top[0]:
        first = i_end
        while values[first] < best:
            first += _ONE
        offer(top, best, u, int64(column[first]), NOWHERE)
    return int64(cell)


@helper
def _carry_up(graph: Graph, low: int, high: int, right: int) -> int:
    """Move edges low:high to one right vertex, and keep the heaviest of each left one."""
    for edge in range(low, high):
        graph.via[graph.ends[0, edge]] = -1
    kept = low
    for edge in range(low, high):
        left, weight = graph.ends[0, edge], graph.weight[edge]
        if graph.via[left] < 0:
            graph.via[left] = kept
            kept = add_edge(graph, kept, left, right, weight)
        else:
            graph.weight[graph.via[left]] = larger(graph.weight[graph.via[left]], weight)
    return kept
