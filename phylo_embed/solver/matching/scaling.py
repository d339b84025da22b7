"""Matchings of whole weights up to C by scaling, in O(s^1.5 t log(sC)) (Lemma 8).

Each vertex of the small side keeps only its s heaviest edges, one of which is always free for it.
The graph and its mirror image are joined at twin vertices, which gives a perfect matching problem,
and Gabow and Tarjan's algorithm (SIAM J. Comput. 18, 1989) solves that one bit at a time.
"""

from typing import NamedTuple

import numpy as np

from ...machine.jit import allocating_kernel, helper
from ...tree import Ints
from .graph import Graph


class _Assignment(NamedTuple):
    """n rows and n columns. The arcs of row x are start[x]:start[x + 1].

    With c an arc's cost at this scale, price[0, x] + price[1, y] <= c + 1 on every arc, and equals
    c on matched ones. An arc is eligible when the first bound is tight.
    """

    start: Ints
    column: Ints
    cost: Ints
    arc_of_row: Ints
    row_of_column: Ints
    price: Ints


@allocating_kernel
def match_by_scaling(graph: Graph, small: int, count: int) -> None:
    """Replace `graph.mate` with a maximum weight matching of the linked graph."""
    edges, rows, columns, n = _heaviest_edges(graph, small, count)
    start = np.zeros(n + 1, np.int64)
    for i in range(len(edges)):
        start[rows[i] + 1] += 1
        start[columns[i] + 1] += 1
    for x in range(n):
        start[x + 1] += start[x] + 1
    column, cost, edge_of = np.empty((3, start[n]), np.int64)
    free = start[:n].copy()
    heaviest = 0
    for edge in edges:
        heaviest = max(heaviest, int(graph.weight[edge]))
    # Times n + 1, so that a matching within n of the optimum is optimal.
    for i in range(len(edges)):
        for x, y in ((rows[i], columns[i]), (columns[i], rows[i])):
            column[free[x]], edge_of[free[x]] = y, edges[i]
            cost[free[x]] = (heaviest - int(graph.weight[edges[i]])) * (n + 1)
            free[x] += 1
    for x in range(n):
        column[free[x]], edge_of[free[x]], cost[free[x]] = x, -1, heaviest * (n + 1)

    problem = _Assignment(
        start, column, cost, free, np.empty(n, np.int64), np.zeros((2, n), np.int64)
    )
    scratch = np.empty((3, n), np.int64)
    buckets = np.empty(5 * n + 2, np.int64)
    entries = np.empty((2, len(cost)), np.int64)
    bits = 1
    while heaviest * (n + 1) >> bits:
        bits += 1
    for shift in range(bits - 1, -1, -1):
        for x in range(n):
            problem.arc_of_row[x] = problem.row_of_column[x] = -1
            for side in range(2):
                problem.price[side, x] = 2 * problem.price[side, x] - 1
        unmatched = n
        while unmatched:
            _raise_prices(problem, shift, scratch[0], buckets, entries)
            unmatched -= _augment_all(problem, shift, scratch[0], scratch[1], scratch[2])

    for x in range(count):
        edge = edge_of[problem.arc_of_row[x]]
        if edge >= 0:
            graph.mate[graph.ends[0, edge]] = graph.mate[graph.ends[1, edge]] = edge


@allocating_kernel
def _heaviest_edges(graph: Graph, small: int, count: int) -> tuple[Ints, Ints, Ints, int]:
    """Free every vertex. Return the edges kept, their ends numbered from 0, and how many ends."""
    total = 0
    for x in range(count):
        edge, degree = graph.first[graph.vertices[small, x]], 0
        while edge >= 0:
            for side in range(2):
                graph.mate[graph.ends[side, edge]] = graph.via[graph.ends[side, edge]] = -1
            degree += 1
            edge = graph.following[small, edge]
        total += min(degree, count)
    edges, rows, columns = np.empty((3, total), np.int64)
    kept, n = 0, count
    for x in range(count):
        edge = graph.first[graph.vertices[small, x]]
        least = _least_kept(graph, small, edge, count)
        ties = count - _count_above(graph, small, edge, least)
        while edge >= 0:
            weight, y = graph.weight[edge], graph.ends[1 - small, edge]
            if weight > least or (weight == least and ties > 0):
                ties -= weight == least
                if graph.via[y] < 0:
                    graph.via[y] = n
                    n += 1
                edges[kept], rows[kept], columns[kept] = edge, x, graph.via[y]
                kept += 1
            edge = graph.following[small, edge]
    return edges, rows, columns, n


@helper
def _least_kept(graph: Graph, side: int, first: int, count: int) -> int:
    """The least weight from 0 that fewer than `count` of a vertex's edges exceed, by bisection."""
    low, high = 0, 0
    while _count_above(graph, side, first, high) >= count:
        low, high = high + 1, 2 * high + 1
    while low < high:
        middle = (low + high) >> 1
        if _count_above(graph, side, first, middle) >= count:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def _count_above(graph: Graph, side: int, edge: int, weight: int) -> int:
    """Of an edge and those that follow it."""
    count = 0
    while edge >= 0:
        count += graph.weight[edge] > weight
        edge = graph.following[side, edge]
    return count


@helper
def _raise_prices(
    problem: _Assignment, shift: int, distance: Ints, buckets: Ints, entries: Ints
) -> None:
    """Change prices until an augmenting path is eligible. None is longer than the buckets reach."""
    start, column, cost, arc_of_row, row_of_column, price = problem
    n = len(arc_of_row)
    buckets[:] = -1
    distance[:] = len(buckets)
    used, reached, next_free = 0, 0, 0
    while True:
        if next_free < n:
            x = next_free
            next_free += 1
            if arc_of_row[x] >= 0:
                continue
        else:
            while buckets[reached] < 0:
                reached += 1
            y = entries[0, buckets[reached]]
            buckets[reached] = entries[1, buckets[reached]]
            if distance[y] < reached:
                continue
            x = row_of_column[y]
            if x < 0:
                break
        for arc in range(start[x], start[x + 1]):
            y = column[arc]
            length = reached + (cost[arc] >> shift) + 1 - price[0, x] - price[1, y]
            if length < distance[y]:
                distance[y] = length
                entries[0, used], entries[1, used] = y, buckets[length]
                buckets[length] = used
                used += 1
    for i in range(n):
        if arc_of_row[i] < 0:
            price[0, i] += reached
        if distance[i] < reached:
            price[1, i] -= reached - distance[i]
            price[0, row_of_column[i]] += reached - distance[i]


@helper
def _augment_all(problem: _Assignment, shift: int, seen: Ints, rows: Ints, arcs: Ints) -> int:
    """Augment along a maximal set of disjoint eligible paths, and return their number."""
    start, column, cost, arc_of_row, row_of_column, price = problem
    seen[:] = 0
    found = 0
    for source in range(len(arc_of_row)):
        top = 0 if arc_of_row[source] < 0 else -1
        rows[0], arcs[0] = source, start[source] - 1
        while top >= 0:
            x, arc = rows[top], arcs[top] + 1
            while arc < start[x + 1] and (
                price[0, x] + price[1, column[arc]] <= cost[arc] >> shift or seen[column[arc]]
            ):
                arc += 1
            if arc == start[x + 1]:
                top -= 1
                continue
            arcs[top] = arc
            seen[column[arc]] = 1
            x = row_of_column[column[arc]]
            if x >= 0:
                top += 1
                rows[top], arcs[top] = x, start[x] - 1
                continue
            for i in range(top + 1):
                arc_of_row[rows[i]] = arcs[i]
                row_of_column[column[arcs[i]]] = rows[i]
                price[1, column[arcs[i]]] -= 1
            found += 1
            break
    return found
