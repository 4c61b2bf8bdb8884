"""Adjustment in one MAG: the generalised criterion of Perković, Textor, Kalisch and Maathuis (2018).

A set is valid for the total effect of x on y if every causal path starts with a visible edge, no member
is forbidden, and the set blocks every other path.
"""

from collections import deque

from tasp.graphs.bits import BitGraph, members, reachable, union


def visible(mag: BitGraph, x: int, y: int) -> bool:
    """Tell whether the edge x --> y is sure to have no hidden confounder (Zhang 2008).

    It is if a node not adjacent to y points into x, or into a path of `<->` to x through parents of y.
    """
    colliders = reachable(mag.spouses, 1 << x, mag.parents[y])
    return bool(union(mag.into, colliders) & ~mag.neighbours[y] & ~(1 << y))


def first_steps(mag: BitGraph, x: int, y: int) -> int:
    """Return the nodes that come second on a causal path from x to y."""
    return mag.children[x] & mag.ancestors[y]


def confoundable(x: int, children: int, unconfounded: int) -> int:
    """Return the children that may share a hidden cause with x, if the `unconfounded` nodes have none."""
    return 0 if unconfounded >> x & 1 else children & ~unconfounded


def invisible_steps(mag: BitGraph, x: int, y: int, unconfounded: int = 0) -> list[int]:
    """Return the first steps whose edge may be confounded. The graph is amenable if there are none."""
    steps = confoundable(x, first_steps(mag, x, y), unconfounded)
    return [step for step in members(steps) if not visible(mag, x, step)]


def forbidden(mag: BitGraph, x: int, y: int) -> int:
    """Return the nodes after x on a causal path to y, and their descendants."""
    return reachable(mag.children, first_steps(mag, x, y))


def back_door_graph(mag: BitGraph, x: int, y: int) -> BitGraph:
    """Return the graph without the first edge of each causal path.

    A set with no forbidden member blocks the other paths exactly if it m-separates x and y there.
    """
    steps = first_steps(mag, x, y)
    parents = (above & ~(1 << x) if steps >> v & 1 else above for v, above in enumerate(mag.parents))
    return BitGraph(tuple(parents), mag.spouses)


def biased(mag: BitGraph, x: int, y: int, given: int) -> bool:
    """Tell whether a set has a forbidden member, or leaves open a path that is not causal."""
    return bool(given & forbidden(mag, x, y)) or not back_door_graph(mag, x, y).separated(x, y, given)


def open_path(graph: BitGraph, x: int, y: int, given: int) -> tuple[int, ...] | None:
    """Return a shortest path that m-connects x and y, if there is one. A pair has at most one edge."""
    opening = union(graph.ancestors, given)
    queue: deque[tuple[tuple[int, ...], bool]] = deque([((x,), False)])
    seen = {(x, False), (x, True)}
    while queue:
        path, by_head = queue.popleft()
        if (last := path[-1]) == y:
            return path
        for node in members(graph.neighbours[last]):
            collider = by_head and not graph.children[last] >> node & 1
            state = node, not graph.parents[last] >> node & 1
            if (opening if collider else ~given) >> last & 1 and state not in seen:
                seen.add(state)
                queue.append(((*path, node), state[1]))
    return None
