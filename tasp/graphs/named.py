"""Graphs over the user's own names: ADMGs (DAGs among them), MAGs and PAGs."""

from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, Self, cast

from tasp.graphs.adjustment import visible
from tasp.graphs.bits import BitGraph, mask_of, members
from tasp.graphs.edges import KINDS, Edge, EdgeLike, GraphError, Kind, as_edge
from tasp.graphs.equivalence import markov_key
from tasp.graphs.marked import MarkedGraph, Orientation
from tasp.graphs.pag import mag_of, pag_of

if TYPE_CHECKING:
    import networkx as nx


class Graph:
    """An immutable graph. Nodes are sorted, and each edge is read from the name that sorts first."""

    _kinds: ClassVar[tuple[Kind, ...]] = KINDS
    nodes: tuple[str, ...]
    edges: tuple[Edge, ...]

    def __init__(self, edges: Iterable[EdgeLike] = (), nodes: Iterable[str] = ()) -> None:
        """Build a graph from edges such as `"A --> B"`. `nodes` adds those that are in no edge."""
        unique = {as_edge(edge).sorted() for edge in ([edges] if isinstance(edges, str) else edges)}
        self.edges = tuple(sorted(unique, key=_position))
        names = {*nodes, *(edge.x for edge in unique), *(edge.y for edge in unique)}
        for name in names:
            if not isinstance(name, str) or not name:
                raise GraphError(f"{name!r} is not the name of a node. Give some text, such as 'A'.")
        self.nodes = tuple(sorted(names))
        for edge in self.edges:
            if edge.kind not in self._kinds:
                raise GraphError(f"The edge '{edge}' has a circle. Only a PAG may; use --> or <->.")
        self._validate()

    @classmethod
    def _trusted(cls, nodes: tuple[str, ...], edges: tuple[Edge, ...]) -> Self:
        """Build a graph from sorted parts that are known to be valid."""
        graph = cls.__new__(cls)
        graph.nodes, graph.edges = nodes, edges
        return graph

    def _validate(self) -> None:
        for edge, following in zip(self.edges, self.edges[1:], strict=False):
            if (edge.x, edge.y) == (following.x, following.y):
                raise GraphError(f"A pair has two edges, '{edge}' and '{following}'. Keep one.")

    @cached_property
    def _index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.nodes)}

    @cached_property
    def _by_pair(self) -> dict[tuple[str, str], Kind]:
        edges = sorted(self.edges, key=lambda edge: edge.kind != "<->")
        return {(e.x, e.y): e.kind for edge in edges for e in (edge, edge.mirrored())}

    def _at(self, name: str) -> int:
        if name not in self._index:
            near = get_close_matches(str(name), self.nodes, n=1)
            raise GraphError(
                f"The graph has no node {name!r}.{f' Did you mean {near[0]!r}?' if near else ''}"
            )
        return self._index[name]

    def _mask(self, names: Iterable[str]) -> int:
        return mask_of(map(self._at, [names] if isinstance(names, str) else names))

    def _names(self, mask: int) -> tuple[str, ...]:
        return tuple(self.nodes[index] for index in members(mask))

    def edge(self, x: str, y: str) -> Kind | None:
        """Return the kind of edge from x to y, or None. Of two edges, it is the directed one."""
        self._mask((x, y))
        return self._by_pair.get((x, y))

    def to_networkx(self) -> "nx.MultiDiGraph[str]":
        """Return one arc per edge, towards a lone arrowhead, with the edge's `kind` as attribute.

        Only the arcs of kind `-->` are causes, so select those before asking networkx for ancestors.
        For a tool that expects a DAG, use `to_dag`.
        """
        import networkx as nx

        graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
        graph.add_nodes_from(self.nodes)
        for x, kind, y in map(Edge.forwards, self.edges):
            graph.add_edge(x, y, kind=kind)
        return graph

    @classmethod
    def from_networkx(cls, graph: "nx.DiGraph[str]") -> Self:
        """Read a directed networkx graph. An arc without the attribute `kind` is `-->`."""
        if not graph.is_directed():
            raise GraphError("The networkx graph is undirected. Give a DiGraph or a MultiDiGraph.")
        if len({*map(str, graph)}) < len(graph):
            raise GraphError("Two nodes of the networkx graph read the same as text. Relabel one.")
        arcs = graph.edges(data=True)
        return cls([(str(x), data.get("kind", "-->"), str(y)) for x, y, data in arcs], map(str, graph))

    def __iter__(self) -> Iterator[Edge]:
        return iter(self.edges)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graph) and (self.nodes, self.edges) == (other.nodes, other.edges)

    def __hash__(self) -> int:
        return hash((self.nodes, self.edges))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({[str(edge) for edge in self.edges]}, nodes={list(self.nodes)})"


class ADMG(Graph):
    """Directed and bidirected edges with no directed cycle. A pair may have one of each."""

    _kinds = ("-->", "<--", "<->")

    @classmethod
    def _from_bits(cls, bits: BitGraph, names: Sequence[str]) -> Self:
        """Name the nodes of a graph that is known to be valid. `names` is sorted."""
        edges = [Edge(names[x], "-->", names[y]).sorted() for x, y in bits.directed_edges()]
        edges += [Edge(names[x], "<->", names[y]) for x, y in bits.bidirected_edges()]
        return cls._trusted(tuple(names), tuple(sorted(edges, key=_position)))

    @cached_property
    def _bits(self) -> BitGraph:
        arcs = [(self._index[x], kind, self._index[y]) for x, kind, y in map(Edge.forwards, self.edges)]
        return BitGraph.of(
            len(self.nodes),
            directed=[(x, y) for x, kind, y in arcs if kind == "-->"],
            bidirected=[(x, y) for x, kind, y in arcs if kind == "<->"],
        )

    def _validate(self) -> None:
        if not self._bits.is_acyclic():
            import networkx as nx

            arcs = [(x, y) for x, kind, y in map(Edge.forwards, self.edges) if kind == "-->"]
            cycle = [arc[0] for arc in nx.find_cycle(nx.DiGraph(arcs))]
            raise GraphError(f"The edges form a cycle: {' --> '.join([*cycle, cycle[0]])}. Remove one.")

    def _pair(self, x: str, y: str, others: int = 0) -> tuple[int, int]:
        if x == y or others & self._mask((x, y)):
            raise GraphError(f"{x!r} and {y!r} must be two nodes, neither of them given or latent.")
        return self._at(x), self._at(y)

    def ancestors(self, node: str) -> tuple[str, ...]:
        """Return the nodes with a directed path to `node`, itself left out."""
        return self._names(self._bits.ancestors[self._at(node)] & ~self._mask(node))

    def m_separated(self, x: str, y: str, given: Iterable[str] = ()) -> bool:
        """Tell whether `given` blocks every path between x and y. In a DAG this is d-separation."""
        blockers = self._mask(given)
        return self._bits.separated(*self._pair(x, y, blockers), blockers)

    def has_inducing_path(self, x: str, y: str, latent: Iterable[str] = ()) -> bool:
        """Tell whether x and y stay connected whichever nodes outside `latent` are given."""
        hidden = self._mask(latent)
        return self._bits.inseparable(*self._pair(x, y, hidden), ~hidden)

    def to_dag(self, *, exogenous: Iterable[str] = (), unconfounded: Iterable[str] = ()) -> "nx.DiGraph[str]":
        """Return a DAG with a latent parent for each pair that may be confounded, as DoWhy reads one.

        Those are the pairs with `<->`, and in a MAG also each invisible `-->` with no end that is
        `exogenous` or `unconfounded`. So an effect that the DAG identifies is identified whatever lies behind
        the MAG, though the DAG may lack some of its separations.
        Every node has the attribute `observed`, "yes" or "no".

        >>> list(tasp.MAG(["X --> Y"]).to_dag().edges)
        [('X', 'Y'), ('U_X_Y', 'X'), ('U_X_Y', 'Y')]
        """
        import networkx as nx

        bits, roots = self._bits, self._mask(exogenous)
        for node in members(roots):
            if bits.into[node]:
                raise GraphError(f"{self.nodes[node]!r} is not exogenous: an arrowhead points at it.")
        for node in members(clean := roots | self._mask(unconfounded)):
            if bits.spouses[node]:
                raise GraphError(f"{self.nodes[node]!r} is not unconfounded: it has a <-> edge.")
        dag: nx.DiGraph[str] = nx.DiGraph()
        dag.add_nodes_from(self.nodes, observed="yes")
        dag.add_edges_from((self.nodes[x], self.nodes[y]) for x, y in sorted(bits.directed_edges()))
        doubtful = [(x, y) for x, y in self._doubtful_edges() if not clean & (1 << x | 1 << y)]
        for pair in sorted([*bits.bidirected_edges(), *doubtful]):
            children = [self.nodes[node] for node in pair]
            latent = "_".join(["U", *children])
            while latent in dag:
                latent += "_"
            dag.add_node(latent, observed="no")
            dag.add_edges_from((latent, child) for child in children)
        return dag

    def _doubtful_edges(self) -> list[tuple[int, int]]:
        """The directed edges that may hide a confounder. An ADMG draws all of its own."""
        return []

    def to_mag(self, observed: Iterable[str] | None = None) -> "MAG":
        """Return the MAG with the same separations and ancestry among `observed` (default: all)."""
        kept = self._bits.everything if observed is None else self._mask(observed)
        return MAG._trusted(self._names(kept), MAG._from_bits(self._bits.projected(kept), self.nodes).edges)


class MAG(ADMG):
    """A maximal ancestral graph without selection bias."""

    def _validate(self) -> None:
        Graph._validate(self)
        super()._validate()
        bits = self._bits
        for x, y in bits.bidirected_edges():
            if bits.ancestors[x] >> y & 1 or bits.ancestors[y] >> x & 1:
                raise GraphError(
                    f"Not ancestral: '{self.nodes[x]} <-> {self.nodes[y]}' joins a cause to its effect. "
                    "ADMG(edges).to_mag() gives the MAG of such a graph."
                )
        for x, y in bits.missing_edges():
            raise GraphError(
                f"Not maximal: nothing separates {self.nodes[x]!r} from {self.nodes[y]!r}. Join them by <->."
            )

    def _doubtful_edges(self) -> list[tuple[int, int]]:
        return [(x, y) for x, y in self._bits.directed_edges() if not visible(self._bits, x, y)]

    def is_markov_equivalent(self, other: "MAG") -> bool:
        """Tell whether both MAGs have the same nodes and the same m-separations."""
        if not isinstance(other, MAG):
            raise GraphError(f"Only a MAG can be compared, not {type(other).__name__}. Call its to_mag().")
        return self.nodes == other.nodes and markov_key(self._bits) == markov_key(other._bits)

    def to_pag(self) -> "PAG":
        """Return the marks that all Markov equivalent MAGs share."""
        return PAG._from_marks(pag_of(self._bits), self.nodes)


class PAG(Graph):
    """A partial ancestral graph: a circle stands where the MAGs that it summarises differ."""

    @classmethod
    def _from_marks(cls, graph: MarkedGraph, names: Sequence[str]) -> Self:
        """Name the nodes of a marked graph. `names` is sorted."""
        edges = (Edge(names[x], cast(Kind, graph.kind(x, y)), names[y]) for x, y in graph.pairs())
        return cls._trusted(tuple(names), tuple(edges))

    def _marks(self) -> MarkedGraph:
        ends = [(self._index[x], kind, self._index[y]) for (x, y), kind in self._by_pair.items()]
        graph = MarkedGraph(BitGraph.of(len(self.nodes), (), [(x, y) for x, _, y in ends]).spouses)
        graph.orient(Orientation(x, y, kind == "-->") for x, kind, y in ends if kind.endswith(">"))
        return graph

    def to_mag(self) -> MAG:
        """Return a MAG of the class, with no <-> beyond those of the PAG (Zhang 2008, Theorem 2).

        Raises `GraphError` unless the marks are exactly those that one Markov class shares.
        """
        mag = mag_of(self._marks())
        if mag is None:
            raise GraphError(
                "Not a valid PAG: no Markov class has exactly these marks. Marks that come from tiers, "
                "knowledge or conflicting tests can cause this; tasp.mags(study) lists the MAGs of a study."
            )
        return MAG._from_bits(mag, self.nodes)


def _position(edge: Edge) -> tuple[str, str, str]:
    return edge.x, edge.y, edge.kind
