"""Testing premises on just the variables that they name.

With few premises a large graph is nearly free, and a solver drowns in its paths. But marginalising a MAG
keeps its separations, its ancestry and each of its edges (Richardson and Spirtes 2002), and adding isolated
nodes undoes it. So premises allow a MAG over all variables exactly if they allow one over those they name,
unless one of them denies an edge: another variable may then stand in between.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from tasp.budget import Budget
from tasp.exact.engine import Feature, Trait
from tasp.exact.problem import Problem
from tasp.exact.sat.lemmas import state_lemmas
from tasp.exact.sat.prover import Premise, Prover
from tasp.graphs.bits import BitGraph, mask_of, members
from tasp.study.knowledge import BeliefKind

_DENYING = (BeliefKind.NOT_ADJACENT, BeliefKind.FORBIDDEN_DIRECTED, BeliefKind.FORBIDDEN_BIDIRECTED)


class Either(NamedTuple):
    """The premise that at least one of the facts at these positions holds."""

    facts: tuple[int, ...]


AnyPremise: TypeAlias = Premise | Either


def ends_of(problem: Problem, premise: Premise) -> tuple[int, int]:
    """Return the two nodes that a premise is about."""
    if premise.kind == "fact":
        return problem.facts[premise.a].x, problem.facts[premise.a].y
    return problem.beliefs[premise.a][1:] if premise.kind == "belief" else (premise.a, premise.b)


def nodes_of(problem: Problem, item: AnyPremise | Feature) -> int:
    """Return the nodes that a window needs in order to test a premise or a feature."""
    everything = (1 << problem.size) - 1
    if isinstance(item, Either):
        return mask_of(node for at in item.facts for node in members(nodes_of(problem, Premise("fact", at))))
    if isinstance(item, Feature):
        if item.trait is Trait.KEPT:
            return nodes_of(problem, Premise("fact", item.x))
        return everything if item.trait is Trait.ABSENT else 1 << item.x | 1 << item.y
    if item.kind == "apart" or (item.kind == "belief" and problem.beliefs[item.a][0] in _DENYING):
        return everything
    return mask_of(ends_of(problem, item)) | (problem.facts[item.a].given if item.kind == "fact" else 0)


class Window:
    """A prover for the premises that need no nodes beyond `nodes`."""

    def __init__(self, problem: Problem, nodes: int, budget: Budget) -> None:
        self._at = at = {node: place for place, node in enumerate(members(nodes))}

        def seen(mask: int) -> int:
            return mask_of(at[node] for node in members(mask & nodes))

        facts = {i: f for i, f in enumerate(problem.facts) if not (1 << f.x | 1 << f.y | f.given) & ~nodes}
        beliefs = {i: (k, at[x], at[y]) for i, (k, x, y) in enumerate(problem.beliefs) if x in at and y in at}
        self._places = {
            "fact": {position: place for place, position in enumerate(facts)},
            "belief": {position: place for place, position in enumerate(beliefs)},
        }
        small = replace(
            problem,
            names=tuple(problem.names[node] for node in at),
            beliefs=tuple(beliefs.values()),
            facts=tuple(
                f._replace(x=at[f.x], y=at[f.y], given=seen(f.given), scope=seen(f.scope))
                for f in facts.values()
            ),
        )
        self._prover = Prover(small, budget)
        self._literals: dict[AnyPremise, int] = {}
        state_lemmas(self._prover.search)

    def test(
        self, premises: Sequence[AnyPremise], goal: Feature | None, effort: int | None
    ) -> BitGraph | list[AnyPremise]:
        """Return a MAG over the window that meets the premises and the goal, or premises that allow none.

        Raises `Undecided` after `effort` conflicts.
        """
        search = self._prover.search
        wanted = []
        if goal is not None and goal.trait is Trait.KEPT:
            wanted = [self._literal(Premise("fact", goal.x))]
        elif goal is not None:
            wanted = [search.encoding.literal(Feature(goal.trait, self._at[goal.x], self._at[goal.y]))]
        by_literal: dict[int, AnyPremise] = {}
        for premise in premises:
            by_literal.setdefault(self._literals.get(premise) or self._literal(premise), premise)
        graph = search.solve([*wanted, *by_literal], effort)
        if graph is not None:
            return graph
        core = set(search.core())
        return [premise for literal, premise in by_literal.items() if literal in core]

    def _literal(self, premise: AnyPremise) -> int:
        if isinstance(premise, Either):
            kept = (self._literal(Premise("fact", position)) for position in premise.facts)
            literal = self._prover.search.formula.either(*kept)
        elif premise.kind in self._places:
            literal = self._prover.literal(Premise(premise.kind, self._places[premise.kind][premise.a]))
        else:
            literal = self._prover.literal(Premise(premise.kind, self._at[premise.a], self._at[premise.b]))
        self._literals[premise] = literal
        return literal

    def close(self) -> None:
        self._prover.search.close()
