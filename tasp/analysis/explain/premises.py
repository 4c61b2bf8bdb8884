"""Premises: the single findings, tier orders and pieces of knowledge that an argument may use."""

from collections.abc import Iterator
from itertools import permutations
from typing import Literal, NamedTuple, TypeAlias

from tasp.exact.problem import Problem
from tasp.findings.finding import Relation
from tasp.graphs.bits import mask_of
from tasp.study.knowledge import BeliefKind

_DENYING = (
    BeliefKind.NOT_ADJACENT,
    BeliefKind.FORBIDDEN_DIRECTED,
    BeliefKind.FORBIDDEN_BIDIRECTED,
    BeliefKind.UNCONFOUNDED,
)


class Premise(NamedTuple):
    """The fact or the belief at position `a`; or `a` is no ancestor of `b`; or the two are not adjacent."""

    kind: Literal["fact", "belief", "order", "apart"]
    a: int
    b: int = 0


class Either(NamedTuple):
    """The premise that at least one of the facts at these positions holds."""

    facts: tuple[int, ...]
    kind: Literal["either"] = "either"


AnyPremise: TypeAlias = Premise | Either


def binding(problem: Problem) -> list[Premise]:
    """Return what is never given up: knowledge, tiers, hard findings and the pairs kept apart."""
    orders = (pair for pair in permutations(range(problem.size), 2) if problem.later(*pair))
    return [
        *(Premise("belief", at) for at in range(len(problem.beliefs))),
        *(Premise("order", *pair) for pair in orders),
        *(Premise("fact", at) for at, fact in enumerate(problem.facts) if fact.weight is None),
        *(Premise("apart", *pair) for pair in sorted(problem.apart)),
    ]


def parts_of(premise: AnyPremise) -> Iterator[Premise]:
    yield from (Premise("fact", at) for at in premise.facts) if isinstance(premise, Either) else [premise]


def ends_of(problem: Problem, premise: Premise) -> tuple[int, int]:
    """Return the two nodes that a premise is about."""
    if premise.kind == "fact":
        return problem.facts[premise.a].x, problem.facts[premise.a].y
    return problem.beliefs[premise.a][1:] if premise.kind == "belief" else (premise.a, premise.b)


def named_by(problem: Problem, premise: AnyPremise) -> int:
    """Return the nodes that a premise names."""
    nodes = 0
    for part in parts_of(premise):
        nodes |= mask_of(ends_of(problem, part)) | (problem.facts[part.a].given if part.kind == "fact" else 0)
    return nodes


def denies_edge(problem: Problem, premise: AnyPremise) -> bool:
    if premise.kind == "fact":
        return problem.facts[premise.a].relation.belief in _DENYING
    return premise.kind == "apart" or (premise.kind == "belief" and problem.beliefs[premise.a][0] in _DENYING)


def needs_edges(problem: Problem, premise: AnyPremise) -> bool:
    """Tell whether a premise may fail in the graph with no edges."""
    return any(
        part.kind == "belief"
        or (part.kind == "fact" and problem.facts[part.a].relation is not Relation.SEPARATED)
        for part in parts_of(premise)
    )
