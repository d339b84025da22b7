"""The recurrence: the arcs into a state.

    value(S) = max over arcs (S; P, Q) of value(P) + value(Q)

Where two branches overlap in a set that agrees softly, one holds the other. So the set is made of
*nestings*: an *outer* branch with some *inner* branches of the other tree, which no other nesting
uses. An arc takes one nesting, and the rest.

That is exponential in the branches that overlap several. A branch that is not *tracked* may serve
several nestings, which is a state-space relaxation: the hypergraph then also has hyperpaths that
use an edge twice, and the packing constraints rule those out.

In ((A,B),C,D) and ((A,C),B,D), the branch AB meets AC and B, and AC meets C. The nesting with AB
outside gives {A,B}, and uses up AC. D is a component of its own, so the value is 2 + 1.
"""

from ...machine.jit import helper, inlined, kernel
from ...tree import Ints
from .intersections import Intersections, component, intersect, state_of
from .states import JoinedTrees, StateStore, add_arc, new_state

_NESTED, _REST = 1, 2
"""A branch's roles in an arc, as bits."""
_MOST_BITS = 24
"""No budget allows more nestings than this counts, so the count cannot overflow."""


@kernel
def expand(trees: JoinedTrees, store: StateStore, graph: Intersections, work: int) -> None:
    """List the arcs of waiting states, until the work is done or one needs more room."""
    counts = store.counts[0]
    counts["rows"] = counts["pool"] = 0
    while counts["waiting"] and counts["work"] < work and not (counts["rows"] or counts["pool"]):
        state = store.waiting[counts["waiting"] - 1]
        overlaps, branches = intersect(trees, store, state, graph)
        pivot, cases = _cheapest_pivot(trees, graph, branches)
        is_connected = component(graph, 0) == overlaps
        taxa = store.states[state]["rank"] // 2
        new = 2 * branches + (2 * cases if is_connected else 0)
        rows = max(counts["states"], counts["arcs"]) + 3 * new
        pool = counts["pooled"] + taxa * (new if is_connected and cases else 2)
        if rows > len(store.arcs):
            counts["rows"] = rows
        elif pool > len(store.pool):
            counts["pool"] = pool
        else:
            counts["waiting"] -= 1
            counts["pooled"] = store.states[state]["start"]
            counts["work"] += taxa + new * (overlaps if is_connected and cases else 1)
            if not is_connected:
                _add_components(trees, store, state, graph, overlaps)
            elif pivot < 0:
                _add_branches(trees, store, state, graph, branches)
            else:
                _add_cases(trees, store, state, graph, overlaps, pivot)
        for i in range(branches):
            graph.first[graph.branches[i]] = -1


@inlined
def _is_optional(trees: JoinedTrees, graph: Intersections, inner: int) -> bool:
    """Whether leaving a branch out of a nesting can help. If not, every nesting takes it."""
    return trees.tracked[inner] and graph.degree[inner] > 1


@helper
def _nesting_count(trees: JoinedTrees, graph: Intersections, outer: int) -> int:
    side, bits, t = int(outer >= trees.split), 0, graph.first[outer]
    while t >= 0:
        bits += _is_optional(trees, graph, graph.ends[t, 1 - side]["branch"])
        t = graph.ends[t, side]["next"]
    return 1 << min(bits, _MOST_BITS)


@helper
def _cheapest_pivot(trees: JoinedTrees, graph: Intersections, branches: int) -> tuple[int, int]:
    """The branch whose fate has the fewest cases, and a bound on their number; or -1 and 0."""
    pivot, fewest, nestings = -1, 0, graph.role
    for branch in graph.branches[:branches]:
        nestings[branch] = _nesting_count(trees, graph, branch)
    for branch in graph.branches[:branches]:
        if _is_optional(trees, graph, branch):
            side, cases, t = int(branch >= trees.split), nestings[branch] + 2, graph.first[branch]
            while t >= 0:
                other = graph.ends[t, 1 - side]["branch"]
                if graph.degree[other] > 1:
                    cases += nestings[other] // 2 + 1
                t = graph.ends[t, side]["next"]
            if pivot < 0 or cases < fewest:
                pivot, fewest = branch, cases
    for branch in graph.branches[:branches]:
        nestings[branch] = 0
    return pivot, fewest


@helper
def _add_components(
    trees: JoinedTrees, store: StateStore, state: int, graph: Intersections, overlaps: int
) -> None:
    """Parts of the intersection graph that are not connected do not constrain each other."""
    v, count = store.states[state]["v"], 0
    for t in range(overlaps):
        graph.overlaps[t]["is_seen"] = 0
        graph.role[graph.ends[t, 0]["branch"]] = graph.role[graph.ends[t, 1]["branch"]] = 0
    for t in range(overlaps):
        if not graph.overlaps[t]["is_seen"]:
            graph.parts[count] = state_of(trees, store, v, graph, component(graph, t))
            count = count + 1
    _add_any(store, state, graph.parts[:count])


@helper
def _add_branches(
    trees: JoinedTrees, store: StateStore, state: int, graph: Intersections, branches: int
) -> None:
    """No branch that matters is tracked, so any of them may be an outer one."""
    v, count = store.states[state]["v"], 0
    for branch in graph.branches[:branches]:
        if graph.degree[branch] > 1:
            graph.parts[count], count = _whole(trees, store, v, graph, branch), count + 1
    _add_any(store, state, graph.parts[:count])


@helper
def _add_any(store: StateStore, state: int, parts: Ints) -> None:
    """Let a state be made of any of two or more parts, through helpers that combine two each."""
    own, count = store.states[state], len(parts)
    while count > 1:
        for i in range(0, count - 1, 2):
            both = new_state(store, own["u"], own["v"], own["rank"] - 1) if count > 2 else state
            add_arc(store, both, parts[i], parts[i + 1])
            add_arc(store, both, parts[i], -1)
            add_arc(store, both, parts[i + 1], -1)
            parts[i >> 1] = both
        parts[count >> 1] = parts[count - 1] if count & 1 else -1
        count = (count + 1) >> 1


@helper
def _add_cases(
    trees: JoinedTrees,
    store: StateStore,
    state: int,
    graph: Intersections,
    overlaps: int,
    pivot: int,
) -> None:
    """The pivot is unused, or an outer branch, or an inner branch of one of its neighbours."""
    side, t, v = int(pivot >= trees.split), graph.first[pivot], store.states[state]["v"]
    _give_roles(trees, graph, overlaps, pivot, 0)
    for i in range(overlaps):
        graph.role[graph.ends[i, 1 - side]["branch"]] = _REST
    add_arc(store, state, _with_role(trees, store, v, graph, overlaps, _REST), -1)
    outer, inner = pivot, -1
    while True:
        if graph.degree[outer] > 1:
            add_arc(store, state, _whole(trees, store, v, graph, outer), -1)
            for taken in range(_nesting_count(trees, graph, outer)):
                count = _give_roles(trees, graph, overlaps, outer, taken)
                # As an inner branch the pivot needs company, or it is the outer one as well.
                if count > (inner >= 0) and (inner < 0 or graph.role[inner] == _NESTED):
                    rest = _with_role(trees, store, v, graph, overlaps, _REST)
                    if rest >= 0:
                        nested = _with_role(trees, store, v, graph, overlaps, _NESTED)
                        add_arc(store, state, nested, rest)
        if t < 0:
            return
        outer, inner, t = graph.ends[t, 1 - side]["branch"], pivot, graph.ends[t, side]["next"]


@helper
def _give_roles(
    trees: JoinedTrees, graph: Intersections, overlaps: int, outer: int, taken: int
) -> int:
    """Put each branch in one nesting or in the rest, and return the number of inner ones.

    The bits of `taken` choose among the optional branches. One that is not tracked is in both.
    """
    for t in range(overlaps):
        graph.role[graph.ends[t, 0]["branch"]] = graph.role[graph.ends[t, 1]["branch"]] = _REST
    side, count, t = int(outer >= trees.split), 0, graph.first[outer]
    graph.role[outer] = _NESTED
    while t >= 0:
        inner = graph.ends[t, 1 - side]["branch"]
        if _is_optional(trees, graph, inner):
            graph.role[inner], taken = _NESTED if taken & 1 else _REST, taken >> 1
        else:
            graph.role[inner] = _NESTED | _REST
        count += graph.role[inner] & _NESTED
        t = graph.ends[t, side]["next"]
    return count


@helper
def _with_role(
    trees: JoinedTrees, store: StateStore, v: int, graph: Intersections, overlaps: int, role: int
) -> int:
    """The state of the overlaps whose two branches have a role, or -1 if there are none."""
    count = 0
    for t in range(overlaps):
        if graph.role[graph.ends[t, 0]["branch"]] & graph.role[graph.ends[t, 1]["branch"]] & role:
            graph.chosen[count], count = t, count + 1
    return state_of(trees, store, v, graph, count) if count else -1


@helper
def _whole(trees: JoinedTrees, store: StateStore, v: int, graph: Intersections, branch: int) -> int:
    side, count, t = int(branch >= trees.split), 0, graph.first[branch]
    while t >= 0:
        graph.chosen[count], count, t = t, count + 1, graph.ends[t, side]["next"]
    return state_of(trees, store, v, graph, count)
