"""A graph as a file gives it, before it is known to be a DAG, a MAG or a PAG."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from tasp.errors import InputError
from tasp.graphs.edges import KINDS, Edge, GraphError, as_edge
from tasp.graphs.named import ADMG, MAG, PAG
from tasp.study.limits import MOST_EDGES, MOST_NODES, refuse_above


@dataclass
class RawGraph:
    place: str
    kind: str = ""
    """`dag`, `mag` or `pag`, if the file says so."""
    nodes: set[str] = field(default_factory=set)
    edges: list[Edge] = field(default_factory=list)
    latent: set[str] = field(default_factory=set)
    exposures: set[str] = field(default_factory=set)
    outcomes: set[str] = field(default_factory=set)
    adjusted: set[str] = field(default_factory=set)
    positions: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Where dagitty draws each node. Its y grows downwards."""
    bends: dict[Edge, tuple[float, float]] = field(default_factory=dict)
    """The control point of each curved edge, which is read from the name that sorts first."""
    box: tuple[float, ...] | None = None
    """The left, top, right and bottom of dagitty's drawing."""

    def add_nodes(self, nodes: Iterable[str]) -> None:
        self.nodes.update(nodes)
        refuse_above(MOST_NODES, len(self.nodes), "nodes or more", self.place, "Give a smaller graph.")

    def add_edge(self, x: str, kind: str, y: str) -> None:
        if kind not in KINDS:
            raise InputError(
                f"{self.place} has the edge '{x} {kind} {y}', and tasp knows only {', '.join(KINDS)}. "
                "An edge with two tails, or a tail and a circle, means selection bias, which tasp rules out. "
                "For an undirected edge of a CPDAG, write o-o."
            )
        try:
            self.edges.append(as_edge((x, kind, y)))
        except GraphError as error:
            raise InputError(f"{self.place}: {error}") from None
        self.add_nodes((x, y))
        refuse_above(MOST_EDGES, len(self.edges), "edges or more", self.place, "Give a smaller graph.")

    def graph(self) -> ADMG | PAG:
        """Return a PAG if there is a circle, a MAG if the edges make one, and otherwise an ADMG."""
        try:
            if self.kind == "pag" or any("o" in edge.kind for edge in self.edges):
                return PAG(self.edges, self.nodes)
            try:
                return (ADMG if self.kind == "dag" else MAG)(self.edges, self.nodes)
            except GraphError:
                if self.kind == "mag":
                    raise
                return ADMG(self.edges, self.nodes)
        except GraphError as error:
            raise InputError(f"{self.place}: {error}") from None
