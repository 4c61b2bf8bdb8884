"""Firm findings can conflict. Those that do are set aside, unless they are clearly the stronger.

Each step asks only whether some findings fit one graph, in the order of their strength. So the outcome
depends on no solver's luck, and on no name.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

from tasp.budget import Budget
from tasp.exact.problem import make_problem
from tasp.exact.sat.search import Search
from tasp.findings.finding import Findings
from tasp.study.study import Study

CLEARLY = 2.0
"""By this factor a finding must be stronger than another to survive a conflict with it."""


def reconciled(study: Study, findings: Findings, budget: Budget) -> Findings:
    """Return findings that fit a graph, unless the knowledge and the evidence beyond doubt fit none."""
    strength = {at: f.strength for at, f in enumerate(findings.items) if f.strength is not None}
    soft = tuple(replace(f, weight=1) if at in strength else f for at, f in enumerate(findings.items))
    loose = make_problem(study, findings).is_loose
    with closing(Search(make_problem(study, Findings(soft), "all"), budget, loose=loose)) as search:
        aside = _Referee(search, strength).set_aside()
    assert findings.grounds is not None
    return replace(
        findings,
        items=tuple(f for at, f in enumerate(findings.items) if at not in aside),
        grounds=replace(findings.grounds, set_aside=tuple(findings.items[at] for at in sorted(aside))),
    )


class _Referee:
    """Findings are their positions in the problem."""

    def __init__(self, search: Search, strength: dict[int, float]) -> None:
        self._search, self._strength = search, strength
        self._holds = search.encoding.holds

    def set_aside(self) -> set[int]:
        """Take the findings from the strongest down. One that does not fit goes, with its peers."""
        strength = self._strength
        kept: list[int] = []
        waiting = sorted(strength, key=lambda at: -strength[at])
        aside: set[int] = set()
        while 0 <= (end := self._fitting(kept, waiting)) < len(waiting):
            kept, loser, waiting = kept + waiting[:end], waiting[end], waiting[end + 1 :]
            aside.add(loser)
            self._search.budget.report("Weighing conflicts", len(strength) - len(waiting), len(strength))
            stronger = [at for at in kept if strength[at] >= CLEARLY * strength[loser]]
            peers = kept[len(stronger) :]
            while conflict := self._conflict([*stronger, loser], peers):
                aside.update(conflict)
                peers = [at for at in peers if at not in conflict]
        return aside

    def _conflict(self, fixed: list[int], others: list[int]) -> list[int]:
        """Return the strongest minimal part of `others` that conflicts with `fixed`, if that fits alone."""
        conflict: list[int] = []
        while 0 <= (end := self._fitting(fixed + conflict, others)) < len(others):
            conflict, others = [*conflict, others[end]], others[:end]
        return conflict

    def _fitting(self, fixed: Sequence[int], others: Sequence[int]) -> int:
        """Return how many of `others`, from the first, fit a graph with `fixed`; -1 if that fits none."""
        holds, end = self._holds, len(others)
        while end >= 0:
            if (graph := self._search.solve([holds[at] for at in (*fixed, *others[:end])])) is not None:
                self._search.stay_near(graph)
                break
            core = set(self._search.core())
            end = max((place for place in range(end) if holds[others[place]] in core), default=-1)
        return end
