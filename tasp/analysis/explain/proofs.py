"""Minimal sets of premises that leave no graph.

A first proof is sought near the claim, where it is short. Then each premise is left out in turn, the least
welcome first (deletion with core refinement, Marques-Silva and Lynce 2011). The findings and knowledge go
first, with all tiers in place; then the orders of the tiers, with the rest in place. What is needed among
more premises is needed among fewer, so the result is minimal, though a shorter set may exist.
Effort is counted in conflicts, never in seconds.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass

from tasp.analysis.explain.premises import AnyPremise, Either, denies_edge, ends_of, parts_of
from tasp.analysis.explain.subproblem import Prover
from tasp.budget import Budget
from tasp.exact.engine import Feature, Trait
from tasp.exact.problem import Problem
from tasp.exact.sat.search import Undecided
from tasp.findings.finding import Relation
from tasp.graphs.bits import mask_of, members, union

_QUICK, _PATIENT = 300, 3000
_PATIENCE = 8
"""The undecided tests after which a round of bounded effort ends."""
_LARGE = 30
"""Studies with fewer variables get more effort and more patience."""
_NEIGHBOURHOODS = (2, 3, 4, 5, 6, 8, 10, 12)

Goals = Sequence[Feature | None]
"""What a proof must rule out, one by one. None stands for any graph at all."""


@dataclass
class Proof:
    """Premises that rule out some goals: the best found so far, which survives `OutOfTime`."""

    premises: Sequence[AnyPremise] = ()
    minimal: bool = False


class Proofs:
    """Finds proofs about one problem. `effort` bounds each call of the solver, or is None for no bound.

    An effort of 0 asks for the solver's first proof as it is, which is far quicker and often long.
    """

    def __init__(self, problem: Problem, budget: Budget, effort: int | None) -> None:
        self.problem, self._budget, self.effort = problem, budget, effort
        self._tiered, self._loose = Prover(problem, budget), Prover(problem, budget)
        self._linked = [0] * problem.size
        for fact in problem.facts:
            if fact.relation is not Relation.SEPARATED:
                self._linked[fact.x] |= 1 << fact.y
                self._linked[fact.y] |= 1 << fact.x

    def tiered(self, premises: Iterable[AnyPremise]) -> tuple[Prover, list[AnyPremise]]:
        """Return a prover that holds the orders among the premises, and the other premises."""
        orders: list[AnyPremise] = []
        others: list[AnyPremise] = []
        for premise in premises:
            (orders if premise.kind == "order" else others).append(premise)
        if set(orders) != set(self._tiered.fixed):
            self._tiered.close()
            self._tiered = Prover(self.problem, self._budget, orders)
        return self._tiered, others

    def prove(self, premises: Iterable[AnyPremise], goals: Goals, around: int, proof: Proof) -> None:
        """Find a minimal subset of premises that rule out each goal, near the nodes `around` if possible."""
        distance = self._distances(around)
        welcome = self._welcome(distance)
        prover, others = self.tiered(premises)
        others.sort(key=welcome)
        orders = sorted(prover.fixed, key=welcome)
        with suppress(Undecided):
            if self.effort == 0:
                ranked = others + orders
                proof.premises = _used(ranked, [_core(self._loose, ranked, g, _PATIENT) for g in goals])
                proof.minimal = len(proof.premises) == 1
            else:
                cores = [self._first_core(prover, others, goal, distance) for goal in goals]
                self._shrink(_Shrinking(goals, proof, self._budget), others, cores, orders)

    def _shrink(
        self,
        shrinking: "_Shrinking",
        others: list[AnyPremise],
        cores: list[list[AnyPremise]],
        orders: list[AnyPremise],
    ) -> None:
        goals, most, patience = shrinking.goals, self.effort, None
        if most is not None:
            # A step of the solver costs about the square of the number of variables.
            scale = min(max(1, _LARGE**2 // self.problem.size**2), 4) if most > _PATIENT else 1
            most, patience = most * scale, _PATIENCE * scale
        others = shrinking.run(self._tiered, others, cores, _QUICK, patience)
        with closing(self._holding(others, others, goals)) as prover:
            cores = [_core(prover, orders, goal, most) for goal in goals]
            kept = shrinking.run(prover, orders, cores, _QUICK, patience) + others
        # Hard tests have waited until now, since they often get easy or needless as others go.
        for effort, misses in ((_PATIENT, patience), (most, 1)):
            needed = [premise for premise in kept if premise in shrinking.needed]
            doubtful = [premise for premise in kept if premise not in shrinking.needed]
            if not doubtful or (most and patience and (most < _PATIENT or len(doubtful) > 2 * patience)):
                break
            with closing(self._holding(needed, kept, goals)) as prover:
                kept = needed + shrinking.run(prover, doubtful, [doubtful] * len(goals), effort, misses)
        shrinking.proof.minimal = shrinking.needed.issuperset(kept)

    def _holding(self, fixed: list[AnyPremise], premises: list[AnyPremise], goals: Goals) -> Prover:
        """Return a prover that knows no facts but those of the premises and the goals."""
        facts = {part.a for premise in premises for part in parts_of(premise) if part.kind == "fact"}
        facts |= {goal.x for goal in goals if goal is not None and goal.trait is Trait.KEPT}
        return Prover(self.problem, self._budget, fixed, facts)

    def _first_core(
        self, prover: Prover, ranked: list[AnyPremise], goal: Feature | None, distance: list[int]
    ) -> list[AnyPremise]:
        """Try the premises within ever wider neighbourhoods, and then all of them."""
        problem, needed = self.problem, prover.named_by_goal(goal)
        nearest = sorted(range(problem.size), key=lambda v: (not needed >> v & 1, distance[v]))
        local = [premise for premise in ranked if not denies_edge(problem, premise)]
        areas = [mask_of(nearest[:size]) for size in _NEIGHBOURHOODS if size < problem.size]
        if goal is not None and goal.trait is Trait.ABSENT:
            # Any variable that is not later than both may stand between the two.
            later = [v for v in nearest if problem.later(v, goal.x) and problem.later(v, goal.y)]
            areas = [mask_of(nearest[:2]), mask_of(nearest) & ~mask_of(later)]
        for area in areas:
            attempt = [premise for premise in local if not prover.named(premise) & ~area]
            with suppress(Undecided):
                if not needed & ~area and (core := prover.core(attempt, goal, _QUICK)) is not None:
                    return core
        return _core(prover, ranked, goal, self.effort)

    def _distances(self, around: int) -> list[int]:
        """Return, for each node, the sum of its distances to the nodes `around`, along dependences."""
        distance = [0] * self.problem.size
        for start in members(around):
            seen = 1 << start
            for _ in range(4):
                distance = [steps + (not seen >> node & 1) for node, steps in enumerate(distance)]
                seen |= union(self._linked, seen)
        return [0 if around >> node & 1 else steps for node, steps in enumerate(distance)]

    def _welcome(self, distance: list[int]) -> Callable[[AnyPremise], tuple[int, ...]]:
        """Rank premises: the near first, then the simple and the weighty. Those of the repair come last."""

        def rank(premise: AnyPremise) -> tuple[int, ...]:
            if isinstance(premise, Either):
                return 2, len(premise.facts)
            x, y = ends_of(self.problem, premise)
            if premise.kind != "fact":
                return premise.kind == "apart", distance[x] + distance[y]
            fact = self.problem.facts[premise.a]
            return 0, distance[x] + distance[y], fact.given.bit_count(), -(fact.weight or 0)

        return rank

    def close(self) -> None:
        self._tiered.close()
        self._loose.close()


class _Shrinking:
    """Leaves premises out of a proof, and remembers those that were shown to be needed."""

    def __init__(self, goals: Goals, proof: Proof, budget: Budget) -> None:
        self.goals, self.proof, self._budget = goals, proof, budget
        self.needed: set[AnyPremise] = set()

    def run(
        self,
        prover: Prover,
        ranked: list[AnyPremise],
        cores: list[list[AnyPremise]],
        effort: int | None,
        patience: int | None,
    ) -> list[AnyPremise]:
        """Return the premises that stay, given a core per goal. Stops after `patience` undecided tests."""
        kept, undecided = _used(ranked, cores), 0
        self.proof.premises = [*kept, *prover.fixed]
        for done, premise in enumerate(candidates := kept[::-1]):
            if premise not in kept or undecided == patience:
                continue
            self._budget.report("Testing each reason", done, len(candidates))
            try:
                if not self._can_spare(prover, premise, kept, cores, effort):
                    self.needed.add(premise)
            except Undecided:
                undecided += 1
            kept = _used(kept, cores)
            self.proof.premises = [*kept, *prover.fixed]
        return kept

    def _can_spare(
        self,
        prover: Prover,
        premise: AnyPremise,
        kept: list[AnyPremise],
        cores: list[list[AnyPremise]],
        effort: int | None,
    ) -> bool:
        """Try to replace each of `cores` that uses a premise by one that does not."""
        rest = [other for other in kept if other != premise]
        for at, goal in enumerate(self.goals):
            if premise not in cores[at]:
                continue
            if prover.has_plain_graph(rest, goal, premise, min(effort or _PATIENT, _PATIENT)):
                return False
            if (core := prover.core(rest, goal, effort)) is None:
                return False
            cores[at] = core
        return True


def _core(
    prover: Prover, premises: list[AnyPremise], goal: Feature | None, effort: int | None
) -> list[AnyPremise]:
    core = prover.core(premises, goal, effort)
    assert core is not None, "the premises do not rule out the goal"
    return core


def _used(premises: Iterable[AnyPremise], cores: Iterable[list[AnyPremise]]) -> list[AnyPremise]:
    used = {premise for core in cores for premise in core}
    return [premise for premise in premises if premise in used]
