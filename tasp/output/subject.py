"""The graphs in a result, in the one form that pictures and exchange formats start from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from tasp.budget import Status
from tasp.errors import InputError
from tasp.exact.consensus import Consensus, Pair
from tasp.graphs.edges import Edge
from tasp.graphs.named import ADMG, MAG, Graph
from tasp.result import Result
from tasp.study.study import Study
from tasp.study.tiers import Tiers, TiersLike, resolve_tiers


@dataclass(frozen=True)
class Link:
    """An edge, read from the name that sorts first, with what is known about it."""

    edge: Edge
    presence: Literal["certain", "possible", "undecided"] = "certain"
    """Whether every solution has an edge here, some solution has, or time ran out before one was seen."""
    pair: Pair | None = None
    apart: bool = False
    """No dataset measures both ends."""
    stability: float | None = None

    @property
    def unsettled(self) -> bool:
        return self.pair is not None and bool(self.pair.undecided)


@dataclass(frozen=True)
class Subject:
    """One graph or several of a kind, or a consensus."""

    kind: Literal["consensus", "MAG", "PAG", "ADMG"]
    graphs: Sequence[Graph]
    """For a consensus, the one graph of its certain edges."""
    title: str = ""
    """What the graphs are, if their kind does not say enough."""
    result: Result | None = None
    tiers: Tiers = field(default_factory=Tiers)
    total: int | None = None
    """How many graphs were counted, for a list that may hold only the first."""

    @property
    def study(self) -> Study | None:
        return None if self.result is None else self.result.study

    @property
    def partial(self) -> bool:
        return self.result is not None and self.result.status is Status.PARTIAL

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        return tuple(sorted({node for graph in self.graphs for node in graph.nodes}))

    @cached_property
    def apart(self) -> frozenset[tuple[str, str]]:
        """The pairs that no dataset measures together."""
        return frozenset(self.study.never_together() if self.study else ())

    def links(self, graph: Graph) -> list[Link]:
        """Return the edges of one of `graphs`. A consensus adds those that are not certain."""
        if not isinstance(self.result, Consensus):
            return [Link(edge, apart=(edge.x, edge.y) in self.apart) for edge in graph.edges]
        return [
            Link(
                pair.edge,
                "certain"
                if "none" not in pair.options
                else "possible"
                if {*pair.possible} - {"none"}
                else "undecided",
                pair,
                (pair.x, pair.y) in self.apart,
            )
            for pair in self.result.pairs
            if pair.edge
        ]


def subject_of(thing: Result | Graph, tiers: TiersLike = None) -> Subject | None:
    """Return the graphs that `thing` holds, or None if it has none. `tiers` replace the study's."""
    if isinstance(thing, Graph):
        subject: Subject | None = _of_graphs([thing])
    elif isinstance(thing, Result):
        subject = _of_result(thing)
    else:
        raise InputError(
            f"Cannot draw or save a {type(thing).__name__}. Give a graph, or the result of a command."
        )
    if subject is None or not subject.graphs:
        return None
    if tiers is not None:
        subject = replace(subject, tiers=resolve_tiers(tiers, subject.nodes))
    elif isinstance(thing, Result):
        subject = replace(subject, tiers=thing.study.tiers)
    return replace(subject, result=thing) if isinstance(thing, Result) else subject


def _of_graphs(graphs: Sequence[Graph], title: str = "", total: int | None = None) -> Subject | None:
    if not graphs:
        return None
    first = graphs[0]
    return Subject(
        "MAG" if isinstance(first, MAG) else "ADMG" if isinstance(first, ADMG) else "PAG",
        graphs,
        title,
        total=total,
    )


def _of_result(result: Result) -> Subject | None:
    if result.status is Status.INCONSISTENT:
        return None
    if isinstance(result, Consensus):
        return Subject("consensus", [result.graph]) if result.pairs or len(result.variables) == 1 else None
    return None
