"""From a MAG to the PAG of its Markov class, and back."""

from tasp.graphs.bits import BitGraph, members, union
from tasp.graphs.marked import MarkedGraph, Orientation
from tasp.graphs.rules import IsCollider, close


def pag_of(mag: BitGraph) -> MarkedGraph:
    """Return the marks that all MAGs equivalent to `mag` share (Zhang 2008)."""
    pag = MarkedGraph(mag.neighbours)
    pag.orient(
        Orientation(a, b) for b, into in enumerate(mag.into) for a in members(into) if into & pag.apart(a)
    )
    close(pag, colliders_of(mag))
    return pag


def colliders_of(mag: BitGraph) -> IsCollider:
    """Return the decisions of R4 for the class of `mag`.

    They are right for every path that is discriminating in some MAG of the class: there, b is in all
    the sets that separate the ends of the path, or in none.
    """
    return lambda path: not (mag.separator(path.start, path.c) or 0) >> path.b & 1


def without_circles(graph: MarkedGraph) -> BitGraph:
    """Turn o-> into -->, and the o-o edges into a DAG (Zhang 2008, Theorem 2).

    Maximum cardinality search orders the DAG, so it has no v-structure if the o-o edges are chordal.
    From a PAG this gives a MAG of its class. From any other graph it may give no MAG at all.
    """
    parents = [into & ~out for into, out in zip(graph.into, graph.out, strict=True)]
    undirected = [graph.circles(node) & ~graph.out[node] for node in range(len(graph))]
    waiting = union(undirected, (1 << len(graph)) - 1)
    while waiting:
        node = max(members(waiting), key=lambda v: (undirected[v] & ~waiting).bit_count())
        parents[node] |= undirected[node] & ~waiting
        waiting ^= 1 << node
    return BitGraph(tuple(parents), graph.settled().spouses)


def mag_of(graph: MarkedGraph) -> BitGraph | None:
    """Return a MAG whose PAG is `graph`, or None if there is none."""
    mag = without_circles(graph)
    return mag if mag.is_mag() and pag_of(mag).key() == graph.key() else None
