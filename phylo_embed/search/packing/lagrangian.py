"""The Lagrangian relaxation of the packing constraints, and its reduced costs.

Each node has one *row*, a constraint that at most one block may use it: the node itself if it has
up to two children, and else the edge above it. For any multipliers y ≥ 0 on the rows,

    optimum ≤ Σ y + the most that blocks gain when each pays y for the rows that it uses

and the dynamic program gives that maximum in one pass over the arcs.

Where the best block at a node still gains, that node's multiplier is raised by the gain. A
column's *reduced cost* is how far below the bound an answer with it must fall.

In ((A,B),C) and ((A,C),B) with y = 0, the root's block gains 2, and the bound counts a second block
of two taxa as well. A multiplier of 1 on a row that both use cancels that, and {A,B} meets it.
"""

from typing import NamedTuple

import numpy as np

from ...machine.jit import helper, inlined, kernel
from ...tree import Floats, Ints
from .hypergraph import Hypergraph

TOLERANCE = 1e-4
"""Far above the rounding in a bound, and far below 1, by which two answers differ."""
BARRED = 1e6
"""A multiplier that no block of a forest can pay, and small enough to leave sums precise."""


class Objective(NamedTuple):
    """What a set of blocks is worth: the gains of their taxa, less 1 for each but the root's."""

    gain: Floats
    roots: Ints
    """The states at which the root's block may begin."""
    is_forest: bool
    """If not, there is no block but the root's, and it does not reach above its state."""


class Relaxation(NamedTuple):
    paid: Floats
    """The multiplier of each row, after a raise that leaves no gain to a block whose top it is."""
    prefix: Floats
    """In B, the multipliers from the root to each node. In A, from each node to `above`."""
    above: Ints
    value: Floats
    arc: Ints
    """For each state, the arc that gives its value."""
    top: Ints
    """For each node of A the state whose block forced a raise, or -1. Last, the root's state."""


def new_relaxation(graph: Hypergraph) -> Relaxation:
    nodes, states = len(graph.parent), len(graph.u)
    above, top = np.empty((2, graph.split + 1), np.int64)
    return Relaxation(
        np.empty(nodes), np.empty(nodes), above, np.empty(states), np.empty(states, np.int64), top
    )


@inlined
def is_hub(graph: Hypergraph, node: int) -> bool:
    return graph.degree[node] > 2


@inlined
def node_charge(graph: Hypergraph, values: Relaxation, node: int) -> float:
    return 0.0 if is_hub(graph, node) else values.paid[node]


@inlined
def _charge_in_b(graph: Hypergraph, values: Relaxation, low: int, turn: int, high: int) -> float:
    """For the path from `low` to `high`: its edges, and its nodes but the last."""
    charge = values.prefix[low] - values.prefix[turn]
    if turn != high:
        charge += values.prefix[high] - values.prefix[turn]
        charge += node_charge(graph, values, turn) - node_charge(graph, values, high)
    return charge


@inlined
def _charge_in_a(values: Relaxation, node: int, u: int) -> float:
    """From a node up to u, which is the only one without a multiplier so far. Halves the path."""
    above, prefix, charge = values.above, values.prefix, 0.0
    while node != u:
        following = above[node]
        if following != u:
            prefix[node] += prefix[following]
            above[node] = above[following]
        charge += prefix[node]
        node = above[node]
    return charge


@inlined
def surplus(graph: Hypergraph, values: Relaxation, state: int) -> float:
    """What a block that begins at a state gains, before it pays for its top in A."""
    return values.value[state] - 1 - node_charge(graph, values, graph.v[state])


@inlined
def root_value(graph: Hypergraph, objective: Objective, values: Relaxation, state: int) -> float:
    return values.value[state] - (values.paid[0] + values.paid[graph.split]) * objective.is_forest


@inlined
def most_blocks(graph: Hypergraph, state: int) -> int:
    """How many can begin at a state. Each takes two edges at its top in either tree."""
    return min(graph.degree[graph.u[state]], graph.degree[graph.v[state]] + 1) // 2


@kernel
def lagrangian_bound(
    graph: Hypergraph, objective: Objective, multiplier: Floats, values: Relaxation
) -> float:
    """Fill `values`, and return the bound. Afterwards `prefix` runs from the root in A too."""
    paid, prefix, bound = values.paid, values.prefix, 0.0
    for v in range(graph.split, len(multiplier)):
        paid[v] = multiplier[v]
        prefix[v] = multiplier[v] + (prefix[graph.parent[v]] if v > graph.split else 0.0)
    for u in range(graph.split - 1, -1, -1):
        paid[u], values.top[u] = multiplier[u], -1
        for state in range(graph.state_start[u + 1], graph.state_start[u]):
            _value_state(graph, objective, values, state)
            if objective.is_forest and graph.taxon[state] < 0:
                gained = surplus(graph, values, state)
                if is_hub(graph, u):
                    bound += max(gained, 0.0) * most_blocks(graph, state)
                elif gained > paid[u]:
                    paid[u], values.top[u] = gained, state
        prefix[u], values.above[u] = paid[u], graph.parent[u]
    for u in range(graph.split):
        prefix[u] = paid[u] + (prefix[graph.parent[u]] if u else 0.0)
    best, values.top[graph.split] = 0.0, -1
    for state in objective.roots:
        if root_value(graph, objective, values, state) > best:
            best, values.top[graph.split] = root_value(graph, objective, values, state), state
    for node in range(len(multiplier)):
        bound += paid[node]
    return bound + best


@inlined
def _value_state(graph: Hypergraph, objective: Objective, values: Relaxation, state: int) -> None:
    best = objective.gain[graph.taxon[state]] if graph.taxon[state] >= 0 else -np.inf
    for arc in range(graph.arc_start[state], graph.arc_start[state + 1]):
        total = 0.0
        for i in range(2):
            tail = graph.tails[arc, i]
            if tail >= 0:
                total += values.value[tail] - _charge_in_a(values, graph.u[tail], graph.u[state])
                total -= _charge_in_b(
                    graph, values, graph.v[tail], graph.turns[arc, i], graph.v[state]
                )
        if total > best:
            best, values.arc[state] = total, arc
    values.value[state] = best


@helper
def arc_value(graph: Hypergraph, values: Relaxation, state: int, arc: int) -> float:
    total = 0.0
    for i in range(2):
        tail = graph.tails[arc, i]
        if tail >= 0:
            total += (
                values.value[tail] - values.prefix[graph.u[tail]] + values.prefix[graph.u[state]]
            )
            total -= _charge_in_b(graph, values, graph.v[tail], graph.turns[arc, i], graph.v[state])
    return total


@helper
def path_rows(graph: Hypergraph, state: int, arc: int, i: int, rows: Ints) -> int:
    """List the rows between a state and one tail of an arc, and return their number."""
    tail, turn, count = graph.tails[arc, i], graph.turns[arc, i], 0
    node = graph.u[tail]
    while node != graph.u[state]:
        rows[count], count, node = node, count + 1, graph.parent[node]
    for far in range(2):
        node = graph.v[state] if far else graph.v[tail]
        while node != turn:
            if graph.degree[node] and (node != graph.v[state] or is_hub(graph, node)):
                rows[count], count = node, count + 1
            node = graph.parent[node]
    if turn != graph.v[state] and not is_hub(graph, turn):
        rows[count], count = turn, count + 1
    return count


@helper
def top_rows(graph: Hypergraph, objective: Objective, state: int, is_root: bool, rows: Ints) -> int:
    """The same for the top of a block."""
    count = 0
    for node in (graph.u[state], graph.v[state]):
        if objective.is_forest and (is_root or not is_hub(graph, node)):
            rows[count], count = node, count + 1
    return count


@kernel
def _fill_reduced_costs(
    graph: Hypergraph, objective: Objective, values: Relaxation, reduced_cost: Floats, as_root: bool
) -> None:
    """For each column, at least how far below the bound an answer that uses it must fall.

    The *columns* are the arcs; then each state as the top of a block; then as that of the root's.
    With `as_root`, only the root's block counts.
    """
    arcs, states, top = len(graph.tails), len(graph.u), values.top[graph.split]
    best = root_value(graph, objective, values, top) if top >= 0 else 0.0
    below = reduced_cost[
        arcs + 2 * states :
    ]  # Scratch: the least reduced_cost of a hyperpath to each state.
    for state in range(states):
        reduced_cost[arcs + state] = reduced_cost[arcs + states + state] = np.inf
        if objective.is_forest and graph.taxon[state] < 0 and not as_root:
            reduced_cost[arcs + state] = node_charge(graph, values, graph.u[state]) - surplus(
                graph, values, state
            )
        below[state] = reduced_cost[arcs + state]
    for state in objective.roots:
        reduced_cost[arcs + states + state] = best - root_value(graph, objective, values, state)
        below[state] = min(below[state], reduced_cost[arcs + states + state])
    for state in range(states - 1, -1, -1):
        for arc in range(graph.arc_start[state], graph.arc_start[state + 1]):
            least = below[state] + values.value[state] - arc_value(graph, values, state, arc)
            reduced_cost[arc] = least
            for tail in graph.tails[arc]:
                if tail >= 0:
                    below[tail] = min(below[tail], least)


def reduced_costs(
    graph: Hypergraph, objective: Objective, values: Relaxation, as_root: bool = False
) -> Floats:
    reduced_cost = np.empty(column_count(graph) + len(graph.u))
    _fill_reduced_costs(graph, objective, values, reduced_cost, as_root)
    return reduced_cost[: column_count(graph)]


def column_count(graph: Hypergraph) -> int:
    return len(graph.tails) + 2 * len(graph.u)


def best_hyperpath(graph: Hypergraph, objective: Objective) -> Ints:
    """The taxa of the root's best block, free of charge. It is valid if the graph is exact."""
    values = new_relaxation(graph)
    lagrangian_bound(graph, objective, np.zeros(len(graph.parent)), values)
    stack, taxa = [values.top[-1]], []
    while stack:
        if graph.taxon[state := stack.pop()] >= 0:
            taxa.append(graph.taxon[state])
        else:
            stack += [tail for tail in graph.tails[values.arc[state]].tolist() if tail >= 0]
    return np.array(taxa)


@helper
def is_top(graph: Hypergraph, objective: Objective, values: Relaxation, state: int) -> bool:
    if is_hub(graph, graph.u[state]):
        return objective.is_forest and surplus(graph, values, state) > 1e-9
    return state == values.top[graph.u[state]]
