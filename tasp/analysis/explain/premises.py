"""The premises of a study, and minimal sets of them that leave no graph.

A minimal set is the preferred one of Junker (2004): given the premises from most to least welcome, it
avoids the last if it can, then the one before, and so on. That fixes it whatever the solver happens to
do, so every engine, and a claim asked alone or among others, gives the same reasons. Cores only save
calls. It is minimal, in that no premise can be left out, but a shorter set may exist.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple, TypeAlias

from tasp.analysis.explain.result import Reason
from tasp.budget import Budget
from tasp.exact.engine import Feature
from tasp.exact.problem import Problem
from tasp.exact.sat.prover import Premise, Prover
from tasp.graphs.bits import BitGraph, members, union
from tasp.independence.findings import Finding, Relation
from tasp.study.study import Study


class Either(NamedTuple):
    """The premise that at least one of the facts at these positions holds."""

    facts: tuple[int, ...]


AnyPremise: TypeAlias = Premise | Either
Goal: TypeAlias = Sequence[Feature]
"""A graph must have one of these features. With none listed, any graph will do."""


@dataclass
class Proof:
    """Premises that leave no graph: the best found so far, which survives `OutOfTime`."""

    premises: Sequence[AnyPremise] = ()
    minimal: bool = False


class Premises:
    """Tests, shrinks and words selections from the premises of one problem."""

    def __init__(self, study: Study, findings: Sequence[Finding], problem: Problem, budget: Budget) -> None:
        self.study, self.findings, self.problem = study, findings, problem
        self._prover = Prover(problem, budget)
        self._literals: dict[AnyPremise, int] = {}
        self._linked = [0] * problem.size
        for fact in problem.facts:
            if fact.relation is not Relation.SEPARATED:
                self._linked[fact.x] |= 1 << fact.y
                self._linked[fact.y] |= 1 << fact.x

    def binding(self) -> list[Premise]:
        """Return what is never given up: knowledge, tiers, hard findings and the pairs kept apart."""
        problem = self.problem
        return [
            *(Premise("belief", at) for at in range(len(problem.beliefs))),
            *(
                Premise("order", *pair)
                for pair in permutations(range(problem.size), 2)
                if problem.later(*pair)
            ),
            *(Premise("fact", at) for at, fact in enumerate(problem.facts) if fact.weight is None),
            *(Premise("apart", *pair) for pair in sorted(problem.apart)),
        ]

    def test(self, premises: Sequence[AnyPremise], goal: Goal = ()) -> BitGraph | list[int]:
        """Return a MAG that meets the premises and the goal, or the positions of premises that allow none."""
        search = self._prover.search
        wanted = [search.formula.either(*map(search.encoding.literal, goal))] if goal else []
        positions: dict[int, int] = {}
        for position, premise in enumerate(premises):
            positions.setdefault(self._literals.get(premise) or self._literal(premise), position)
        graph = search.solve([*wanted, *positions])
        if graph is not None:
            return graph
        return sorted(positions[literal] for literal in set(search.core()) if literal in positions)

    def _literal(self, premise: AnyPremise) -> int:
        if isinstance(premise, Either):
            kept = (self._prover.literal(Premise("fact", at)) for at in premise.facts)
            self._literals[premise] = self._prover.search.formula.either(*kept)
        else:
            self._literals[premise] = self._prover.literal(premise)
        return self._literals[premise]

    def shrink(self, premises: Sequence[AnyPremise], goal: Goal, proof: Proof) -> list[AnyPremise]:
        """Return the preferred minimal subset of premises that rule out `goal`. Keeps `proof` up to date."""
        needed: list[AnyPremise] = []
        # With `needed`, the first `high` premises rule out the goal, and the first `low` do not.
        high = len(premises) + 1
        while high:
            low, step = -1, 1
            while low + 1 < high:
                # Cores tend to be tight, so look just below first.
                count = max(high - step, (low + high) // 2)
                tried = [*needed, *premises[:count]]
                core = self.test(tried, goal)
                if isinstance(core, BitGraph):
                    low = count
                    continue
                high, step = max(0, max(core, default=-1) + 1 - len(needed)), step * 2
                if not proof.premises or len(core) < len(proof.premises):
                    proof.premises = [tried[position] for position in core]
            assert high <= len(premises), "the premises do not rule out the goal"
            if high:
                high -= 1
                needed.append(premises[high])
            else:
                break
        return needed

    def prove(self, premises: Iterable[AnyPremise], goal: Goal, around: int, proof: Proof) -> None:
        """Find a minimal subset of premises that rule out `goal`, near the nodes `around` if possible."""
        found = self.shrink(sorted(premises, key=self._welcome(around)), goal, proof)
        proof.premises, proof.minimal = found, True

    def _welcome(self, around: int) -> Callable[[AnyPremise], tuple[int, ...]]:
        """Rank premises: those about nodes near `around` first, then the simple and the weighty."""
        distance = [self.problem.size] * self.problem.size
        seen = frontier = around
        for steps in range(self.problem.size):
            for node in members(frontier):
                distance[node] = steps
            frontier = union(self._linked, frontier) & ~seen
            seen |= frontier

        def rank(premise: AnyPremise) -> tuple[int, ...]:
            if isinstance(premise, Either):
                return (2 * self.problem.size + 1, len(premise.facts), *premise.facts)
            x, y = self.ends(premise)
            kind = ("belief", "order", "fact", "apart").index(premise.kind)
            if premise.kind != "fact":
                return distance[x] + distance[y], kind
            fact = self.problem.facts[premise.a]
            return distance[x] + distance[y], kind, fact.given.bit_count(), -(fact.weight or 0)

        return rank

    def ends(self, premise: Premise) -> tuple[int, int]:
        """Return the two nodes that a premise is about."""
        if premise.kind == "fact":
            return self.problem.facts[premise.a].x, self.problem.facts[premise.a].y
        return self.problem.beliefs[premise.a][1:] if premise.kind == "belief" else (premise.a, premise.b)

    def reasons(self, premises: Iterable[AnyPremise]) -> tuple[Reason, ...]:
        """Put premises into sentences: findings first, then tiers and knowledge."""
        kinds = ("finding", "either", "apart", "tiers", "knowledge")
        return tuple(sorted(map(self._reason, premises), key=lambda r: (kinds.index(r.kind), r.text)))

    def _reason(self, premise: AnyPremise) -> Reason:
        if isinstance(premise, Either):
            findings = tuple(self.findings[at] for at in premise.facts)
            text = "Solutions differ in which of these they give up, but each keeps at least one: "
            return Reason("either", text + "; or ".join(map(str, findings)), findings=findings)
        x, y = (self.problem.names[node] for node in self.ends(premise))
        match premise.kind:
            case "fact":
                finding = self.findings[premise.a]
                return Reason("finding", str(finding), x, y, (finding,))
            case "belief":
                belief = self.study.beliefs[premise.a]
                return Reason("knowledge", f"By your knowledge, {belief}", x, y, belief=belief)
            case "order":
                early, late = (self.study.tiers.names[self.study.tiers.rank[name]] for name in (y, x))
                return Reason(
                    "tiers", f"{y} ({early}) comes before {x} ({late}), so {x} cannot cause it", y, x
                )
            case "apart":
                findings = tuple(self._separations(x, y))
                text = f"The default repair keeps {x} and {y} non-adjacent, since a test separated them: "
                return Reason("apart", text + str(findings[0]), x, y, findings)

    def _separations(self, x: str, y: str) -> Iterator[Finding]:
        return (f for f in self.findings if (f.relation, f.x, f.y) == (Relation.SEPARATED, x, y))

    def __enter__(self) -> "Premises":
        return self

    def __exit__(self, *details: object) -> None:
        self._prover.__exit__(*details)
