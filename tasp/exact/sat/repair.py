"""Weighted repair: core-guided MaxSAT by the OLL algorithm (Morgado, Dodaro and Marques-Silva 2014).

At every step, the cost of a graph is `bounds.lower` plus the weight of the `goals` that it misses.
A core of goals moves its least weight into the lower bound, and adds the goal of missing no second
member of the core. PySAT's RC2 does the same, but cannot take the clauses that `Search` defers.
"""

from dataclasses import dataclass

from tasp.exact.engine import Bounds
from tasp.exact.sat.search import MANY, Search
from tasp.exact.sat.sums import Totalizer, weigh_at_most


@dataclass
class _Core:
    """Goals of which `allowed` may be missed for free. Each further miss costs `weight`."""

    misses: Totalizer
    weight: int
    allowed: int = 0


class CostMinimiser:
    def __init__(self, search: Search, bounds: Bounds, slack: int, shrink_effort: int) -> None:
        self.search, self.bounds, self.slack, self.shrink_effort = search, bounds, slack, shrink_effort
        facts, holds = search.problem.facts, search.encoding.holds
        self.goals = {holds[i]: weight for i in search.problem.soft if (weight := facts[i].weight)}
        self._frontier: dict[int, _Core] = {}
        """Each core, by its last goal."""
        self._waiting: list[_Core] = []

    def run(self) -> bool:
        """Close the bounds, and leave only the graphs within the slack. False if no graph fits."""
        if not self._meets([]):
            return False
        # Very many findings pin the graph down, and their heaviest alone leave a far harder search.
        level = (min if len(self.goals) > MANY else max)(self.goals.values(), default=0)
        while self.bounds.lower != self.bounds.upper:
            heavy = sorted((g for g, w in self.goals.items() if w >= level), key=lambda g: -self.goals[g])
            if not self._meets(heavy):
                self._relax(self.search.core())
            elif self._waiting:
                self._count_waiting()
            else:
                self._harden()
                lighter = [weight for weight in self.goals.values() if weight < level]
                level = min(max(lighter, default=1), level * 2 // 3)
        self._admit()
        self.search.encoding.tight = not self.slack
        return True

    def _meets(self, goals: list[int]) -> bool:
        search, bounds = self.search, self.bounds
        if bounds.upper is not None:
            search.budget.report("Bounding the least cost", bounds.lower, bounds.upper)
        graph = search.solve(goals)
        if graph is not None:
            cost = sum(search.problem.facts[i].weight or 0 for i in search.violated(graph))
            if bounds.upper is None or cost < bounds.upper:
                bounds.upper, bounds.best = cost, graph
        return graph is not None

    def _relax(self, core: list[int]) -> None:
        core = self.search.shrunk(sorted(core, key=self.goals.__getitem__), self.shrink_effort)
        weight = min(self.goals[goal] for goal in core)
        self.bounds.lower += weight
        self.search.formula.clause(*(-goal for goal in core))
        for goal in core:
            self.goals[goal] -= weight
            if not self.goals[goal]:
                del self.goals[goal]
            if goal in self._frontier:
                self._allow_one_more(self._frontier.pop(goal))
        if len(core) > 1:
            self._waiting.append(_Core(Totalizer(self.search.formula, [-goal for goal in core]), weight))

    def _count_waiting(self) -> None:
        """Add the goals of new cores. Waiting until now finds disjoint cores first, which are smaller."""
        while self._waiting:
            self._allow_one_more(self._waiting.pop())

    def _allow_one_more(self, core: _Core) -> None:
        core.allowed += 1
        if core.allowed < core.misses.size:
            goal = -core.misses.at_least(core.allowed + 1)
            self.goals[goal], self._frontier[goal] = core.weight, core

    def _harden(self) -> None:
        """Require the goals that no admitted graph can afford to miss."""
        assert self.bounds.upper is not None
        spare = self.bounds.upper - self.bounds.lower + self.slack
        for goal in [goal for goal, weight in self.goals.items() if weight > spare]:
            self.search.formula.clause(goal)
            self._frontier.pop(goal, None)
            del self.goals[goal]

    def _admit(self) -> None:
        self._count_waiting()
        for core in list(self._frontier.values()):
            for _ in range(min(self.slack // core.weight, core.misses.size)):
                self._allow_one_more(core)
        self._harden()
        formula, missed = self.search.formula, {-goal: weight for goal, weight in self.goals.items()}
        formula.clause(weigh_at_most(formula, missed, self.slack, self.search.budget))
