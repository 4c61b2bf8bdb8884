"""What the terminal, the pictures, the tables and the page all say of a what-if."""

from tasp.analysis.claims import Claim
from tasp.analysis.whatif.result import WhatIf
from tasp.answer.assumed import assumed_in
from tasp.answer.grade import BASIS, if_truly_zero
from tasp.evidence.sources import is_fallible


def scenario_grade(result: WhatIf) -> str:
    """Say which grade the scenarios have, unless they are certain."""
    if not is_fallible(result.study):
        return ""
    if (settings := result.baseline.consensus.settings).firm:
        return f"These are firm answers. What they rule out is so {if_truly_zero(settings.smallest_effect)}."
    return f"These are suggested answers, and not firm ones: {BASIS['suggested']}."


def reversal(result: WhatIf) -> str:
    """Say what becomes of tiers that reverse a forced ordering. Data alone rule none out."""
    if not is_fallible(result.study):
        return "So none of these effects can be in an earlier tier than its cause."
    fate = "fit worse than no tiers do, on the same findings"
    if result.baseline.consensus.settings.firm:
        fate = "conflict with the firm findings of the study with no tiers"
    return f"Tiers that put one of these effects before its cause {fate}."


def surviving_news(result: WhatIf) -> list[Claim]:
    """Return what survives, apart from what the knowledge says, or the tiers of every scenario."""
    assumed = assumed_in(result.study.with_tiers(None), result.status)
    solved = [scenario for scenario in (result.baseline, *result.scenarios) if scenario.consensus.pairs]

    def is_news(claim: Claim) -> bool:
        if claim.link != "causes":
            return not {*assumed.options(claim.x, claim.y)} <= {*claim.edges}
        return assumed.cause(claim.x, claim.y) is None and any(scenario.is_news(claim) for scenario in solved)

    return list(filter(is_news, result.surviving))
