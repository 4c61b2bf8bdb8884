"""The step that every query starts with: find the least cost, in the scope of repair asked for."""

from contextlib import AbstractContextManager
from dataclasses import replace
from fractions import Fraction

from tasp.budget import Budget
from tasp.exact.engine import Bounds, Engine
from tasp.exact.problem import Problem, make_problem
from tasp.exact.settings import EngineName, Settings
from tasp.findings.finding import Findings
from tasp.study.study import Study

_WIDENED = (
    "The knowledge and hard evidence need an edge between variables that a test separated, "
    "so separated pairs were allowed to be joined, as with --repair all."
)


def open_engine(name: EngineName, problem: Problem, budget: Budget) -> Engine:
    """Each engine is imported only when it is chosen."""
    if name == "asp":
        from tasp.exact.asp.engine import AspEngine

        return AspEngine(problem, budget)
    from tasp.exact.sat.engine import SatEngine

    return SatEngine(problem, budget)


class Optimum(AbstractContextManager["Optimum"]):
    """The solutions of a study, held by an engine. Use it in a `with` block, and call `reach` first."""

    def __init__(self, study: Study, findings: Findings, settings: Settings, budget: Budget) -> None:
        self.settings, self.budget = settings, budget
        self._narrow = make_problem(study, findings, "default")
        self.problem = make_problem(study, findings, settings.repair) if self._narrow.apart else self._narrow
        self.bounds = Bounds()
        self._engine: Engine | None = None

    @property
    def engine(self) -> Engine:
        assert self._engine is not None, "reach() comes first"
        return self._engine

    @property
    def slack(self) -> int:
        """The slack in steps of weight. No graph costs more than all the weights together."""
        total = sum(fact.weight or 0 for fact in self.problem.facts)
        return min(total, int(Fraction(str(self.settings.slack)) / self.problem.unit))

    def reach(self) -> bool:
        """Prove the least cost. Returns False if no graph fits; `bounds` survive `OutOfTime`."""
        if self.problem != self._narrow:
            # The narrow optimum is quick, and is an upper bound of the wide one.
            try:
                self._minimise(self._narrow, 0)
            finally:
                self.bounds.lower = 0
        if self._minimise(self.problem, self.slack):
            return True
        if not self.problem.apart:
            return False
        wide = replace(self.problem, apart=frozenset())
        self.problem, self.bounds = replace(wide, notes=(*wide.notes, _WIDENED)), Bounds()
        if self._minimise(wide, self.slack):
            return True
        self.problem = wide
        return False

    def _minimise(self, problem: Problem, slack: int) -> bool:
        self.close()
        self._engine = open_engine(self.settings.engine_name, problem, self.budget)
        return self._engine.minimise(self.bounds, slack)

    def close(self) -> None:
        if self._engine is not None:
            self._engine.close()
            self._engine = None

    def __exit__(self, *_: object) -> None:
        self.close()
