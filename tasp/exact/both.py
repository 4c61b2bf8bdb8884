"""The two grades of an answer, within one budget."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from tasp.budget import Allowance, Budget, OutOfTime, Status
from tasp.evidence.sources import is_fallible
from tasp.exact.consensus import Consensus
from tasp.exact.grades import findings_of
from tasp.exact.settings import Settings
from tasp.exact.solve import consensus_of, unstarted
from tasp.exact.wider import wider_repair
from tasp.findings.collect import shared_tester
from tasp.findings.finding import Findings, Grounds
from tasp.study.study import Study

FIRM_SECONDS = 30.0
"""With no time limit, the firm answer holds up the suggested one for no longer than this."""


def graded_consensus(
    study: Study, settings: Settings, budget: Budget, on_firm: Callable[[Consensus], None] | None = None
) -> Consensus:
    """Return the answer that `settings` ask for, with its `firm` part.

    The firm answer comes first. It has half of a time limit, and then what the suggested answer leaves.
    `on_firm` is called with it if it is final before the suggested answer is begun.
    """
    if settings.firm:
        return consensus_of(study, settings, budget)
    if not is_fallible(study):
        return replace(consensus_of(study, settings, budget), grounds=Grounds(settings.smallest_effect))

    strict, tester = replace(settings, firm=True), shared_tester(study)
    left = budget.remaining
    turn = Allowance(budget, FIRM_SECONDS if left is None else left / 2)
    firm_findings: Findings | None = None
    with suppress(OutOfTime):
        firm_findings = findings_of(study, strict, turn, tester)
    firm = consensus_of(study, strict, turn, firm_findings) if firm_findings else unstarted(study, strict)
    final = firm.status is not Status.PARTIAL or left is None
    if final and on_firm is not None:
        on_firm(firm)

    try:
        suggested = consensus_of(study, settings, budget, findings_of(study, settings, budget, tester))
    except OutOfTime:
        # With hundreds of variables, even saying that nothing is known takes seconds.
        known = unstarted(study, strict) if firm_findings else firm
        suggested = replace(known, settings=settings, grounds=None)
    if not final and not budget.spent:
        firm = max(consensus_of(study, strict, budget, firm_findings), firm, key=_decided)
    return replace(suggested, beside=firm, wider=wider_repair(suggested, budget))


def _decided(answer: Consensus) -> int:
    undecided = [ancestry.holds == "undecided" for ancestry in answer.ancestors]
    return -sum(undecided) - sum(len(pair.undecided) for pair in answer.pairs)
