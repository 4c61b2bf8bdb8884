"""Whether the suggested answer hangs on the default scope of repair."""

from collections.abc import Iterator
from contextlib import closing, suppress

from tasp.budget import Budget, OutOfTime, Ration, Status
from tasp.exact.consensus import Consensus, WiderRepair
from tasp.exact.engine import Bounds, Ledger
from tasp.exact.optimum import open_engine
from tasp.exact.problem import make_problem
from tasp.exact.solve import describe
from tasp.findings.finding import Findings

_WORK = 8_000_000
"""In propagations of the SAT solver: about a second, and the same on every machine."""
_MUCH_CHEAPER = 0.5


def wider_repair(answer: Consensus, budget: Budget) -> WiderRepair | None:
    """Return what `--repair all` would change, if a little work shows that it costs at most half as much."""
    if answer.status is not Status.COMPLETE or answer.settings.repair == "all" or not answer.cost:
        return None
    findings, bounds, ledger, complete = Findings(answer.findings), Bounds(), Ledger(), False
    problem = make_problem(answer.study, findings, "all")
    with suppress(OutOfTime), closing(open_engine("sat", problem, Ration(budget, _WORK))) as engine:
        engine.minimise(bounds)
        if problem.in_units(bounds.lower) > _MUCH_CHEAPER * answer.cost:
            return None
        engine.settle(ledger)
        complete = True
    wide = describe(answer.study, findings, answer.settings, Status.PARTIAL, ledger)
    claims = tuple(_lost(answer, wide))
    return WiderRepair(problem.in_units(bounds.lower), claims, complete) if claims else None


def _lost(answer: Consensus, wide: Consensus) -> Iterator[str]:
    """Yield what every narrow solution has and some wide one lacks: edges and causes, then their absences."""
    pairs = [
        p for p, other in zip(answer.pairs, wide.pairs, strict=True) if {*other.possible} - {*p.possible}
    ]
    rivals = zip(answer.ancestors, wide.ancestors, strict=True)
    causes = [claim for claim, rival in rivals if rival.holds not in (claim.holds, "undecided")]
    yield from (str(pair.edge.forwards()) for pair in pairs if pair.edge and "none" not in pair.possible)
    yield from (f"{claim.x} causes {claim.y}" for claim in causes if claim.holds == "always")
    yield from (f"{claim.x} does not cause {claim.y}" for claim in causes if claim.holds == "never")
    yield from (f"no edge {pair.x} & {pair.y}" for pair in pairs if pair.edge is None)
