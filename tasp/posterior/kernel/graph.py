"""A graph as sets of bits: its order, and whether its MAG obeys what is known."""

from tasp.posterior.kernel.native import native
from tasp.posterior.layout import Data, Graph, State


@native
def arrange(data: Data, state: State, graph: Graph) -> None:
    """Fill in the parents, the order and the ancestors. The state must have no cycle."""
    p = data.variables
    for j in range(p):
        parents = 0
        for i in range(p):
            parents |= (state.grade[j, i] > 0) << i
        graph.parents[j] = parents
    placed, count = 0, 0
    while count < p:
        for j in range(p):
            if not (placed >> j) & 1 and not graph.parents[j] & ~placed:
                ancestors = 1 << j
                for i in range(p):
                    ancestors |= graph.ancestors[i] & -((graph.parents[j] >> i) & 1)
                graph.ancestors[j], graph.order[count] = ancestors, j
                placed, count = placed | 1 << j, count + 1


@native
def lawful(data: Data, state: State, graph: Graph) -> bool:
    """Tell whether the MAG obeys the knowledge. No move offers an edge that breaks `not_causes`."""
    p = data.variables
    if not data.demanding:
        return True
    arrange(data, state, graph)
    for j in range(p):
        if data.causes[j] & ~graph.ancestors[j]:
            return False
        graph.spouses[j] = 0
        for i in range(p):
            joined = state.grade[j, data.nodes + i] > 0
            for h in range(p, data.nodes):
                joined |= state.grade[j, h] > 0 and state.grade[i, h] > 0
            graph.spouses[j] |= joined << i
    for j in range(p):
        named = data.adjacent[j] | data.not_adjacent[j] | data.not_parents[j] | data.not_spouses[j]
        for i in range(p):
            if (named >> i) & 1:
                banned = data.not_adjacent[j]
                if (graph.ancestors[j] >> i) & 1:
                    banned |= data.not_parents[j]
                elif not (graph.ancestors[i] >> j) & 1:
                    banned |= data.not_spouses[j]
                if ((banned if _adjacent(p, graph, i, j) else data.adjacent[j]) >> i) & 1:
                    return False
    return True


@native
def _adjacent(p: int, graph: Graph, x: int, y: int) -> bool:
    """The MAG joins x and y if, among their ancestors, one district holds each or a child of it."""
    left, ends = graph.ancestors[x] | graph.ancestors[y], 1 << x | 1 << y
    for start in range(p):
        district, grown, parents = 0, left & 1 << start, 0
        while grown != district:
            district = grown
            for i in range(p):
                if (district >> i) & 1:
                    grown |= graph.spouses[i] & left
                    parents |= graph.parents[i]
        if (district | parents) & ends == ends:
            return True
        left &= ~district
    return False
