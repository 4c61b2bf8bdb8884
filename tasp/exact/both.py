"""The two grades of an answer, within one budget."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from tasp.budget import Allowance, Budget, OutOfTime, Status
from tasp.exact.consensus import Consensus
from tasp.exact.grades import findings_of
from tasp.exact.settings import Settings
from tasp.exact.solve import consensus_of, unstarted
from tasp.independence.collect import shared_tester
from tasp.independence.findings import Findings, Grounds
from tasp.independence.firm.collect import is_statistical
from tasp.study.study import Study

_FIRST_TURN = 60.0
"""Seconds after which, with no time limit, an unfinished firm answer lets the suggested one go first."""


def graded_consensus(
    study: Study, settings: Settings, budget: Budget, on_firm: Callable[[Consensus], None] | None = None
) -> Consensus:
    """Return the answer that `settings` ask for, with its `firm` part.

    The firm answer comes first, and has half the time. If that is too little, it also gets what the
    suggested answer leaves. `on_firm` is called if it is complete before the suggested one is begun.
    """
    if settings.firm:
        return consensus_of(study, settings, budget)
    if not is_statistical(study):
        return replace(consensus_of(study, settings, budget), grounds=Grounds(settings.smallest_effect))

    strict, tester = replace(settings, firm=True), shared_tester(study)
    turn = Allowance(budget, _FIRST_TURN if budget.remaining is None else budget.remaining / 2)
    firm_findings: Findings | None = None
    with suppress(OutOfTime):
        firm_findings = findings_of(study, strict, turn, tester)
    firm = (
        consensus_of(study, strict, turn, firm_findings)
        if firm_findings
        else unstarted(study, strict, budget)
    )
    if on_firm is not None and firm.status is Status.COMPLETE:
        on_firm(firm)

    try:
        suggested = consensus_of(study, settings, budget, findings_of(study, settings, budget, tester))
    except OutOfTime:
        suggested = unstarted(study, settings, budget)
    if firm.status is Status.PARTIAL and not budget.spent:
        firm = max(consensus_of(study, strict, budget, firm_findings), firm, key=_decided)
    return replace(suggested, beside=firm)


def _decided(answer: Consensus) -> int:
    return -sum(a.holds == "undecided" for a in answer.ancestors) - sum(
        len(p.undecided) for p in answer.pairs
    )
