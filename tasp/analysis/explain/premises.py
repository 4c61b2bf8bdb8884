"""The premises of a problem, and minimal sets of them that leave no graph.

A first proof is sought near the claim, where it is short. Then each premise is left out in turn, the least
welcome first (deletion with core refinement, Marques-Silva and Lynce 2011). The result is minimal, in that
no premise can be left out, but a shorter set may exist. Effort is counted in conflicts, never in seconds.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import permutations

from tasp.analysis.explain.window import AnyPremise, Either, Window, ends_of, nodes_of
from tasp.budget import Budget
from tasp.exact.engine import Feature
from tasp.exact.problem import Problem
from tasp.exact.sat.prover import Premise
from tasp.exact.sat.search import Undecided
from tasp.graphs.bits import BitGraph, mask_of, members, union
from tasp.independence.findings import Relation

_QUICK_EFFORTS = (300, 3000)
_SMALL_WINDOWS = (2, 3, 4, 5, 6, 8, 10, 12)
_WINDOWS_KEPT = 12


@dataclass
class Proof:
    """Premises that rule out some goals: the best found so far, which survives `OutOfTime`."""

    premises: Sequence[AnyPremise] = ()
    minimal: bool = False


class Premises:
    """Tests and shrinks selections of premises. `effort` bounds each call, or is None for no bound."""

    def __init__(self, problem: Problem, budget: Budget, effort: int | None) -> None:
        self.problem, self._budget, self._effort = problem, budget, effort
        self._everything = (1 << problem.size) - 1
        self._windows: dict[int, Window] = {}
        self._nodes = cache(partial(nodes_of, problem))
        self._linked = [0] * problem.size
        for fact in problem.facts:
            if fact.relation is not Relation.SEPARATED:
                self._linked[fact.x] |= 1 << fact.y
                self._linked[fact.y] |= 1 << fact.x

    def binding(self) -> list[Premise]:
        """Return what is never given up: knowledge, tiers, hard findings and the pairs kept apart."""
        problem = self.problem
        orders = (pair for pair in permutations(range(problem.size), 2) if problem.later(*pair))
        return [
            *(Premise("belief", at) for at in range(len(problem.beliefs))),
            *(Premise("order", *pair) for pair in orders),
            *(Premise("fact", at) for at, fact in enumerate(problem.facts) if fact.weight is None),
            *(Premise("apart", *pair) for pair in sorted(problem.apart)),
        ]

    def graph(self, premises: Sequence[AnyPremise], goal: Feature | None = None) -> BitGraph | None:
        """Return a MAG over all the nodes that meets the premises and the goal, if there is one."""
        found = self._window(self._everything).test(premises, goal, None)
        return found if isinstance(found, BitGraph) else None

    def core(
        self, premises: Sequence[AnyPremise], goal: Feature | None = None, effort: int | None = None
    ) -> list[AnyPremise] | None:
        """Return some of the premises that rule out the goal, or None if all of them together do not."""
        nodes = 0 if goal is None else nodes_of(self.problem, goal)
        for premise in premises:
            nodes |= self._nodes(premise)
        found = self._window(nodes).test(premises, goal, effort) if nodes else None
        return found if isinstance(found, list) else None

    def _window(self, nodes: int) -> Window:
        if nodes.bit_count() > _SMALL_WINDOWS[-1] and 3 * nodes.bit_count() > 2 * self.problem.size:
            nodes = self._everything
        room = nodes.bit_count() * 4 // 3
        fitting = (wider for wider in self._windows if not nodes & ~wider and wider.bit_count() <= room)
        nodes = min(fitting, key=int.bit_count, default=nodes)
        if nodes not in self._windows:
            if len(self._windows) == _WINDOWS_KEPT:
                self._windows.pop(next(old for old in self._windows if old != self._everything)).close()
            self._windows[nodes] = Window(self.problem, nodes, self._budget)
        return self._windows[nodes]

    def prove(
        self, premises: Iterable[AnyPremise], goals: Sequence[Feature | None], around: int, proof: Proof
    ) -> None:
        """Find a minimal subset of premises that rule out each goal, near the nodes `around` if possible."""
        distance = self._distances(around)
        ranked = sorted(premises, key=self._welcome(distance))
        with suppress(Undecided):
            cores = [self._first_core(ranked, goal, distance) for goal in goals]
            proof.premises = _used(ranked, cores)
            self._minimise(goals, cores, proof)

    def _first_core(
        self, ranked: list[AnyPremise], goal: Feature | None, distance: list[int]
    ) -> list[AnyPremise]:
        """Try the premises within ever wider windows, and then all of them."""
        needed = 0 if goal is None else nodes_of(self.problem, goal)
        nearest = sorted(range(self.problem.size), key=lambda v: (not needed >> v & 1, distance[v]))
        windows = [mask_of(nearest[:size]) for size in _SMALL_WINDOWS if size < self.problem.size]
        attempts = [[p for p in ranked if not self._nodes(p) & ~w] for w in windows if not needed & ~w]
        attempts += [ranked[: len(ranked) // share] for share in (8, 4, 2)]
        for attempt in attempts:
            with suppress(Undecided):
                if (core := self.core(attempt, goal, _QUICK_EFFORTS[0])) is not None:
                    return core
        core = self.core(ranked, goal, self._effort)
        assert core is not None, "the premises do not rule out the goal"
        return core

    def _minimise(self, goals: Sequence[Feature | None], cores: list[list[AnyPremise]], proof: Proof) -> None:
        """Hard tests wait for a later round, since they often get easy or needless as others go."""
        needed: set[AnyPremise] = set()
        efforts = [*(e for e in _QUICK_EFFORTS if self._effort is None or e < self._effort), self._effort]
        for effort in efforts:
            for premise in reversed(proof.premises):
                if premise in needed or premise not in proof.premises:
                    continue
                rest = [other for other in proof.premises if other != premise]
                try:
                    for at, goal in enumerate(goals):
                        core = self.core(rest, goal, effort) if premise in cores[at] else cores[at]
                        if core is None:
                            needed.add(premise)
                            break
                        cores[at] = core
                except Undecided:
                    if effort == self._effort:
                        raise
                proof.premises = _used(proof.premises, cores)
        proof.minimal = True

    def _distances(self, around: int) -> list[int]:
        """Return, for each node, the sum of its distances to the nodes `around`, along dependences."""
        distance = [0] * self.problem.size
        for start in members(around):
            seen = 1 << start
            for _ in range(4):
                for node in members(self._everything & ~seen):
                    distance[node] += 1
                seen |= union(self._linked, seen)
        return [0 if around >> node & 1 else steps for node, steps in enumerate(distance)]

    def _welcome(self, distance: list[int]) -> Callable[[AnyPremise], tuple[int, ...]]:
        """Rank premises: the near first, then the simple and the weighty. Those of the repair come last."""

        def rank(premise: AnyPremise) -> tuple[int, ...]:
            if isinstance(premise, Either):
                return 2, len(premise.facts)
            x, y = ends_of(self.problem, premise)
            if premise.kind != "fact":
                return premise.kind == "apart", distance[x] + distance[y], premise.kind == "order"
            fact = self.problem.facts[premise.a]
            return 0, distance[x] + distance[y], 2, fact.given.bit_count(), -(fact.weight or 0)

        return rank

    def close(self) -> None:
        for window in self._windows.values():
            window.close()


def _used(premises: Iterable[AnyPremise], cores: Iterable[list[AnyPremise]]) -> list[AnyPremise]:
    used = {premise for core in cores for premise in core}
    return [premise for premise in premises if premise in used]
