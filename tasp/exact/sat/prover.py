"""Which findings, tiers and knowledge does a conclusion rest on?"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal, NamedTuple

from tasp.budget import Budget
from tasp.exact.engine import Feature
from tasp.exact.problem import Problem
from tasp.exact.sat.search import Search
from tasp.graphs.bits import BitGraph


class Premise(NamedTuple):
    """The fact or the belief at position `a`; or `a` is no ancestor of `b`; or the two are not adjacent."""

    kind: Literal["fact", "belief", "order", "apart"]
    a: int
    b: int = 0


class Prover:
    """Tests any selection of a problem's premises. By itself it assumes only that the graph is a MAG."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._beliefs = problem.beliefs
        optional = replace(
            problem,
            ranks=(None,) * problem.size,
            beliefs=(),
            facts=tuple(fact._replace(weight=fact.weight or 1) for fact in problem.facts),
            apart=frozenset(),
            minimal=frozenset(),
        )
        self.search = Search(optional, budget)

    def literal(self, premise: Premise) -> int:
        encoding = self.search.encoding
        match premise.kind:
            case "fact":
                return encoding.holds[premise.a]
            case "belief":
                return encoding.graph.belief(*self._beliefs[premise.a])
            case "order":
                return -encoding.graph.ancestor[premise.a][premise.b]
            case "apart":
                return -encoding.graph.adjacent(premise.a, premise.b)

    def test(self, premises: Iterable[Premise], features: Iterable[Feature] = ()) -> BitGraph | list[Premise]:
        """Return a MAG that meets `premises` and has `features`, or some premises that allow none."""
        by_literal: dict[int, Premise] = {}
        for premise in premises:
            by_literal.setdefault(self.literal(premise), premise)
        graph = self.search.solve([*map(self.search.encoding.literal, features), *by_literal])
        if graph is not None:
            return graph
        core = set(self.search.core())
        return [premise for literal, premise in by_literal.items() if literal in core]

    def __enter__(self) -> "Prover":
        return self

    def __exit__(self, *_: object) -> None:
        self.search.close()
