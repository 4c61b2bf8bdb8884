"""The graphs in a result, in the one form that pictures and exchange formats start from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from tasp.analysis.adjust.result import Adjustment
from tasp.analysis.explain.result import Explanation
from tasp.analysis.plan.result import Plan
from tasp.analysis.whatif.result import WhatIf
from tasp.answer.assumed import Assumed
from tasp.answer.grades import Grades, as_drawn, is_undecided, presence
from tasp.budget import Status
from tasp.errors import InputError
from tasp.exact.consensus import Consensus
from tasp.exact.listing.results import MagList, PagList
from tasp.exact.verdicts import Option, Pair
from tasp.graphs.edges import Edge, Kind
from tasp.graphs.named import ADMG, MAG, Graph
from tasp.procedural.result import Discovery
from tasp.result import Result
from tasp.study.study import Study
from tasp.study.tiers import Tiers, TiersLike, resolve_tiers

_OPTIONS: dict[Kind, tuple[Option, ...]] = {
    "-->": ("-->",),
    "<--": ("<--",),
    "<->": ("<->",),
    "o->": ("-->", "<->"),
    "<-o": ("<--", "<->"),
    "o-o": ("-->", "<--", "<->"),
}


@dataclass(frozen=True)
class Link:
    """An edge, read from the name that sorts first, with what is known about it."""

    edge: Edge
    presence: Literal["certain", "possible", "undecided", "suggested", "cause", "link"] = "certain"
    """Whether every solution has an edge here, some solution has, or time ran out before one was seen.

    Only pictures have the others: an edge of the suggested answer, if no firm one is drawn; a firm
    cause that may act through other variables; and a link that the pair's datasets cannot account for.
    """
    pair: Pair | None = None
    apart: bool = False
    """No dataset measures both ends."""
    stability: float | None = None
    """The share of replicates that have the edge as drawn."""
    joined: float | None = None
    """The share that have an edge of any kind."""
    assumed: Literal["edge", "direction"] | None = None
    """How much of it only restates the knowledge."""
    size: str = ""
    """Of the pair's link, if it has one."""

    @property
    def unsettled(self) -> bool:
        return self.pair is not None and is_undecided(self.pair)


@dataclass(frozen=True)
class Subject:
    """One graph or several of a kind, or a consensus."""

    kind: Literal["consensus", "scenarios", "MAG", "PAG", "ADMG"]
    graphs: Sequence[Graph]
    """For a consensus, the one graph of its certain edges."""
    title: str = ""
    """What the graphs are, if their kind does not say enough."""
    result: Result | None = None
    tiers: Tiers = field(default_factory=Tiers)
    listed: bool = False
    """Whether the graphs are a list, which may happen to have just one entry."""
    parts: Sequence["Subject"] = ()
    """The consensus of each scenario that has one. There may be none."""
    known_grades: Grades | None = None
    """Those of a consensus, if they were read already."""
    suggested: bool = False
    """Whether a picture or table of a consensus adds the suggested answer to the firm one."""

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

    @cached_property
    def grades(self) -> Grades:
        assert isinstance(self.result, Consensus)
        return self.known_grades or Grades(
            self.result if self.suggested else self.result.beside or self.result
        )

    @cached_property
    def _assumed(self) -> Assumed | None:
        """None where no edge can restate knowledge, and for procedures, which do not follow all of it."""
        study = self.study
        return Assumed(study) if study and study.beliefs and not isinstance(self.result, Discovery) else None

    def links(self, graph: Graph) -> list[Link]:
        """Return the edges of one of `graphs`. A consensus adds those that are not certain."""
        if isinstance(self.result, Consensus):
            return [self.link(pair) for pair in self.result.pairs if presence(pair) != "absent"]
        return [
            Link(edge, apart=(edge.x, edge.y) in self.apart, assumed=self._restated(pair))
            for edge in graph.edges
            for pair in [Pair(edge.x, edge.y, _OPTIONS[edge.kind])]
        ]

    def link(self, pair: Pair) -> Link:
        """Return the edge of a pair of a consensus, which some solution must be free to join."""
        answer, edge, found = self.result, pair.edge, presence(pair)
        assert isinstance(answer, Consensus) and edge is not None and found != "absent"
        joined = answer.stability.adjacent(pair.x, pair.y) if answer.stability else None
        apart = (pair.x, pair.y) in self.apart
        return Link(edge, found, pair, apart, as_drawn(answer, pair), joined, self._restated(pair))

    def _restated(self, pair: Pair) -> Literal["edge", "direction"] | None:
        return self._assumed.restated(pair) if self._assumed else None


def subject_of(thing: Result | Graph, tiers: TiersLike = None) -> Subject | None:
    """Return the graphs that `thing` holds, or None if it has none. `tiers` replace the study's."""
    subject: Subject | None
    if isinstance(thing, Graph):
        subject = Subject(
            "MAG" if isinstance(thing, MAG) else "ADMG" if isinstance(thing, ADMG) else "PAG", [thing]
        )
    elif isinstance(thing, Result):
        subject = _of_result(thing)
    else:
        raise InputError(
            f"Cannot draw or save a {type(thing).__name__}. Give a graph, or the result of a command."
        )
    if subject is None or not (subject.graphs or subject.kind == "scenarios"):
        return None
    if tiers is not None:
        return replace(subject, tiers=resolve_tiers(tiers, subject.nodes))
    return replace(subject, tiers=subject.study.tiers) if subject.study else subject


def _of_result(result: Result) -> Subject | None:
    match result:
        case Consensus() if result.status is not Status.INCONSISTENT:
            return Subject("consensus", [result.graph], result=result, suggested=result.shows_suggestion)
        case WhatIf():
            every = (result.baseline, *result.scenarios)
            solved = [s for s in every if s.started and s.consensus.pairs]
            parts = [Subject("consensus", [s.consensus.graph], s.label, s.consensus, s.tiers) for s in solved]
            unstarted = sum(not s.started for s in every)
            left_out = {"with no solution": len(every) - len(solved) - unstarted, "not started": unstarted}
            title = " ".join(f"Not shown: {number} {why}." for why, number in left_out.items() if number)
            return Subject("scenarios", [part.graphs[0] for part in parts], title, result, parts=parts)
        case MagList():
            return Subject("MAG", result.mags or (), result=result, listed=True)
        case PagList():
            refined = [entry.refined for entry in result.pags or ()]
            title = "Each PAG has the marks that its solutions share, given the tiers and knowledge"
            return Subject("PAG", refined, title, result, listed=True)
        case Discovery():
            title = f"Found by {result.name}"
            title += "" if result.valid else ". Its tests conflict, so no Markov class has these marks"
            graphs = [result.graphs[at] for at in result.order] or result.graphs
            return Subject("PAG", graphs, title, result, listed=result.procedure == "tiod")
        case Explanation(witness=MAG() as witness):
            return Subject("MAG", [witness], f"A solution in which this fails: {result.claim}", result)
        case Adjustment():
            return Subject("MAG", result.witness, result.summary, result, listed=len(result.witness) > 1)
        case Plan():
            design = result.designs[0] if result.proposed and result.designs else result.everything
            title = f"Two solutions that the new data could not tell apart. In the first, {result.claim}"
            return Subject("MAG", (design and design.twins) or (), title, result, listed=True)
    # A report stands for its consensus.
    consensus = getattr(result, "consensus", None)
    return _of_result(consensus) if isinstance(consensus, Consensus) else None
