"""A study as the engines see it: nodes are numbers, sets are bit masks, and weights are integers."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from math import gcd, lcm
from typing import NamedTuple

from tasp.evidence.sources import sources_of
from tasp.exact.settings import RepairScope
from tasp.findings.finding import Finding, Findings, Relation
from tasp.graphs.bits import BitGraph, mask_of
from tasp.study.knowledge import NO_HIDDEN_CAUSE, BeliefKind
from tasp.study.study import Study

# clingo adds weights in 32 bits.
_MOST_WEIGHT = 2**30
FEWEST_LOOSE = 13
_JOINING = (BeliefKind.ADJACENT, BeliefKind.REQUIRED_DIRECTED, BeliefKind.REQUIRED_BIDIRECTED)


def believes(graph: BitGraph, kind: BeliefKind, x: int, y: int) -> bool:
    """Tell whether a piece of knowledge holds in a MAG."""
    if kind is BeliefKind.EXOGENOUS:
        return not graph.parents[x] | graph.spouses[x]
    if kind is BeliefKind.UNCONFOUNDED:
        return not graph.spouses[x]
    relation, wanted = {
        BeliefKind.CAUSES: (graph.ancestors, True),
        BeliefKind.NOT_CAUSES: (graph.ancestors, False),
        BeliefKind.ADJACENT: (graph.neighbours, True),
        BeliefKind.NOT_ADJACENT: (graph.neighbours, False),
        BeliefKind.REQUIRED_DIRECTED: (graph.parents, True),
        BeliefKind.FORBIDDEN_DIRECTED: (graph.parents, False),
        BeliefKind.REQUIRED_BIDIRECTED: (graph.spouses, True),
        BeliefKind.FORBIDDEN_BIDIRECTED: (graph.spouses, False),
    }[kind]
    return bool(relation[y] >> x & 1) == wanted


class Fact(NamedTuple):
    """A finding in numbers. One about a dependence has x < y. A `weight` of None makes it hard."""

    relation: Relation
    x: int
    y: int
    given: int
    scope: int
    weight: int | None

    def holds_in(self, graph: BitGraph) -> bool:
        if self.relation.belief:
            return believes(graph, self.relation.belief, self.x, self.y)
        if self.relation is Relation.INSEPARABLE:
            return graph.inseparable(self.x, self.y, self.scope)
        return graph.separated(self.x, self.y, self.given) == (self.relation is Relation.SEPARATED)


@dataclass(frozen=True)
class Problem:
    """A solution is a MAG that meets the tiers, the beliefs and the hard facts, and joins no `apart` pair.

    Its cost is the weight of the soft facts that fail in it.
    """

    names: tuple[str, ...]
    ranks: tuple[int | None, ...]
    beliefs: tuple[tuple[BeliefKind, int, int], ...]
    """In the order of the study's beliefs."""
    facts: tuple[Fact, ...]
    """In the order of the findings."""
    apart: frozenset[tuple[int, int]]
    """The pairs x < y that the default scope of repair keeps non-adjacent."""
    minimal: frozenset[int]
    """The facts that an oracle gave: their separators are minimal in every solution."""
    unit: Fraction
    """What one step of weight is worth to the user."""
    notes: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return len(self.names)

    @property
    def soft(self) -> list[int]:
        """The positions of the facts that may be given up."""
        return [index for index, fact in enumerate(self.facts) if fact.weight is not None]

    @property
    def tests(self) -> list[Fact]:
        """The facts about dependences. The others speak of the graph itself."""
        return [fact for fact in self.facts if fact.relation.belief is None]

    def as_beliefs(self, positions: Iterable[int]) -> tuple[tuple[BeliefKind, int, int], ...]:
        """Return those of some facts that speak of the graph itself, as knowledge."""
        chosen = map(self.facts.__getitem__, positions)
        return tuple((fact.relation.belief, fact.x, fact.y) for fact in chosen if fact.relation.belief)

    @property
    def unconfounded(self) -> int:
        """The nodes that are known to have no hidden cause."""
        return mask_of(x for kind, x, _ in self.beliefs if kind in NO_HIDDEN_CAUSE)

    @property
    def is_loose(self) -> bool:
        """Whether there are many variables and few facts but marginal ones and dependences."""
        others = sum(
            fact.relation is Relation.INSEPARABLE or (fact.relation is Relation.SEPARATED and fact.given > 0)
            for fact in self.facts
        )
        return (
            self.size >= FEWEST_LOOSE
            and others <= 5 * self.size
            and not self.minimal
            and all(
                fact.weight is None or fact.relation in (Relation.CONNECTED, Relation.CAUSES)
                for fact in self.facts
            )
        )

    def open_pairs(self) -> list[tuple[int, int]]:
        """Return the pairs that no hard finding separates: only these can break maximality."""
        separated = {(f.x, f.y) for f in self.facts if f.relation is Relation.SEPARATED and f.weight is None}
        return [pair for pair in combinations(range(self.size), 2) if pair not in separated]

    def later(self, x: int, y: int) -> bool:
        early, late = self.ranks[y], self.ranks[x]
        return early is not None and late is not None and early < late

    def violated(self, graph: BitGraph) -> list[int]:
        """Return the positions of the soft facts that fail in `graph`."""
        return [index for index in self.soft if not self.facts[index].holds_in(graph)]

    def in_units(self, weight: int) -> float:
        """Turn steps of weight back into the user's numbers."""
        cost = weight * self.unit
        return int(cost) if cost.denominator == 1 else float(cost)

    def cost(self, graph: BitGraph) -> int:
        return sum(self.facts[index].weight or 0 for index in self.violated(graph))


def make_problem(study: Study, findings: Findings, repair: RepairScope = "default") -> Problem:
    at = {name: index for index, name in enumerate(study.variables)}
    masks: dict[tuple[str, ...], int] = {}

    def mask(names: tuple[str, ...]) -> int:
        if names not in masks:
            masks[names] = mask_of(at[name] for name in names)
        return masks[names]

    weights, unit, notes = _whole_weights(findings.items)
    facts = tuple(
        Fact(f.relation, at[f.x], at[f.y], mask(f.given), mask(f.scope), weight)
        for f, weight in zip(findings.items, weights, strict=True)
    )
    beliefs = tuple((belief.kind, at[belief.x], at[belief.y]) for belief in study.beliefs)
    joined = {(min(x, y), max(x, y)) for kind, x, y in beliefs if kind in _JOINING}
    separated = {(f.x, f.y) for f in facts if f.relation is Relation.SEPARATED and f.weight is not None}
    oracles = {source.name for source in sources_of(study) if source.graph is not None}
    return Problem(
        names=study.variables,
        ranks=tuple(study.tiers.rank.get(name) for name in study.variables),
        beliefs=beliefs,
        facts=facts,
        apart=frozenset(separated - joined if repair == "default" else ()),
        minimal=frozenset(
            index
            for index, f in enumerate(findings.items)
            if f.relation is Relation.SEPARATED and f.datasets[0] in oracles
        ),
        unit=unit,
        notes=notes,
    )


def _whole_weights(findings: tuple[Finding, ...]) -> tuple[list[int | None], Fraction, tuple[str, ...]]:
    """Scale the weights to small integers: exactly, unless their digits are too many for a solver."""
    exact = {f.weight: Fraction(str(f.weight)) for f in findings if f.weight is not None}
    unit = Fraction(
        gcd(*(w.numerator for w in exact.values())) or 1, lcm(*(w.denominator for w in exact.values()))
    )
    total = sum(exact[f.weight] for f in findings if f.weight is not None)
    notes: tuple[str, ...] = ()
    if total / unit > _MOST_WEIGHT:
        unit = Fraction(1, 10**330)
        while total / unit > _MOST_WEIGHT // 2:
            unit *= 10
        notes = (f"The weights have too many digits, so each was rounded to a multiple of {float(unit):g}.",)
    whole = {weight: max(1, round(value / unit)) if value else 0 for weight, value in exact.items()}
    return [None if f.weight is None else whole[f.weight] for f in findings], unit, notes
