"""The reasons for the conclusions of a report: the quick and the telling first, while there is time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from tasp.analysis.claims import Claim
from tasp.analysis.explain import Explainer, Explanation
from tasp.analysis.explain.result import Conflict
from tasp.budget import Budget, Status
from tasp.exact.consensus import Consensus
from tasp.exact.optimum import Settings
from tasp.independence.findings import Finding, Findings

EFFORTS = (300, 3_000, 30_000, None)
"""For each round, the solver's conflicts after which a proof is put off to the next."""
_KEPT_FOR_DENIALS = 0.25


@dataclass
class Reasons:
    """The best explanations found."""

    claims: dict[Claim, Explanation | None]
    conflicts: dict[Finding, Conflict] = field(default_factory=dict)
    """For the findings that were given up."""
    inconsistency: Explanation | None = None

    @property
    def notes(self) -> list[str]:
        lacking = sum(why is None for why in self.claims.values())
        loose = sum(why is not None and not why.minimal for why in self.claims.values())
        parts = [f"{lacking} have no reasons yet"] * bool(lacking)
        parts += [f"the reasons of {loose} are not proved minimal"] * bool(loose)
        advice = "--reasons-time SECONDS searches for longer, and tasp explain takes one at a time."
        return [f"Of {len(self.claims)} conclusions, {', and '.join(parts)}. {advice}"] * bool(parts)


def conclusions(answer: Consensus, x: str, y: str) -> Iterator[Claim]:
    """Yield what every solution says of a pair, apart from the non-causes that repeat the tiers."""
    if claim := Claim.of_edges(x, y, answer.pair(x, y).options):
        yield claim
    for cause, effect in ((x, y), (y, x)):
        holds = answer.causes(cause, effect)
        if holds == "always" or (holds == "never" and not answer.study.tiers.later(cause, effect)):
            yield Claim(cause, "causes", effect, negated=holds == "never")


def find_reasons(
    answer: Consensus, settings: Settings, budget: Budget, efforts: Sequence[int | None]
) -> Reasons:
    """Explain each conclusion and each finding given up, in one round for each of `efforts`."""
    claims = [claim for pair in answer.pairs for claim in conclusions(answer, pair.x, pair.y)]
    found = Reasons(dict.fromkeys(sorted(claims, key=lambda c: (c.negated, c.link == "causes"))))
    for effort in efforts:
        if budget.spent or answer.status is Status.PARTIAL or _finished(found, answer):
            break
        with Explainer(answer.study, Findings(answer.findings), settings, budget, effort) as explainer:
            if answer.status is Status.INCONSISTENT:
                _keep_inconsistency(found, explainer.conflicts())
            else:
                _round(found, answer, explainer, budget)
    return found


def _round(found: Reasons, answer: Consensus, explainer: Explainer, budget: Budget) -> None:
    """Edges and causes come first, but leave some time for the denials, which are many and mostly easy."""
    waiting = [claim for claim, why in found.claims.items() if not (why and why.minimal)]
    reserve = _KEPT_FOR_DENIALS * (budget.remaining or 0)
    put_off = []

    def explain(claim: Claim) -> None:
        if not budget.spent:
            explanation, known = explainer.explain(claim), found.claims[claim]
            if _better(explanation, known):
                found.claims[claim] = explanation

    for claim in waiting:
        if claim.negated or (budget.remaining is not None and budget.remaining < reserve):
            put_off.append(claim)
        else:
            explain(claim)
    if not _all_minimal(found.conflicts, answer.dropped):
        for conflict in explainer.conflicts(answer).conflicts:
            if _better(conflict, found.conflicts.get(conflict.finding)):
                found.conflicts[conflict.finding] = conflict
    for claim in sorted(put_off, key=lambda claim: not claim.negated):
        explain(claim)


def _better(new: Explanation | Conflict, old: Explanation | Conflict | None) -> bool:
    if old is not None and old.minimal:
        return False
    return new.minimal or (bool(new.reasons) and (old is None or len(new.reasons) < len(old.reasons)))


def _keep_inconsistency(found: Reasons, new: Explanation) -> None:
    if _better(new, found.inconsistency):
        found.inconsistency = new


def _all_minimal(conflicts: Mapping[Finding, Conflict], dropped: Sequence[Finding]) -> bool:
    return all(finding in conflicts and conflicts[finding].minimal for finding in dropped)


def _finished(found: Reasons, answer: Consensus) -> bool:
    if answer.status is Status.INCONSISTENT:
        return found.inconsistency is not None and found.inconsistency.minimal
    explained = all(why and why.minimal for why in found.claims.values())
    return explained and _all_minimal(found.conflicts, answer.dropped)
