"""The reasons for the conclusions of a report: the quick and the telling first, while there is time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from statistics import mean

from tasp.analysis.claims import Claim
from tasp.analysis.explain.explainer import Explainer
from tasp.analysis.explain.result import Conflict, Explanation
from tasp.budget import Budget, Status
from tasp.exact.consensus import Consensus
from tasp.findings.finding import Finding, Findings

EFFORTS = (0, 1, 300, 3_000, 30_000, None)
"""For each round, the solver's conflicts after which a proof is put off.

0 takes any first proof, and 1 adds the proofs that stay near the claim, which are short.
"""
_ORDER = ("-->", "causes", "o->", "adjacent", "<->")
_DENIALS_WAIT = 10
"""An absence, a non-cause or a conflict takes its turn as if it had this many times its reasons."""


@dataclass
class Reasons:
    """The best explanations found."""

    claims: dict[Claim, Explanation | None]
    conflicts: dict[Finding, Conflict] = field(default_factory=dict)
    """For the findings that were given up."""
    inconsistency: Explanation | None = None


def notes_on(found: Sequence[Reasons]) -> list[str]:
    """Say how many conclusions lack reasons, or minimal ones."""
    every = [why for reasons in found for why in reasons.claims.values()]
    lacking, loose = every.count(None), sum(why is not None and not why.minimal for why in every)
    parts = [f"{lacking} have no reasons yet"] * bool(lacking)
    parts += [f"the reasons of {loose} are not proved minimal"] * bool(loose)
    advice = "--reasons-time SECONDS searches for longer, and tasp explain takes one at a time."
    return [f"Of {len(every)} conclusions, {', and '.join(parts)}. {advice}"] * bool(parts)


def _conclusions(answer: Consensus, firm: Consensus | None) -> Iterator[Claim]:
    """Yield what every solution says, apart from what repeats the tiers, or what is `firm` either way."""
    for at, pair in enumerate(answer.pairs):
        claim = Claim.of_edges(pair.x, pair.y, pair.options)
        if claim and (firm is None or {*pair.options} < {*firm.pairs[at].options}):
            yield claim
    for at, ancestry in enumerate(answer.ancestors):
        x, y, holds = ancestry.x, ancestry.y, ancestry.holds
        news = holds == "always" or (holds == "never" and not answer.study.tiers.later(x, y))
        if news and (firm is None or firm.ancestors[at].holds == "sometimes"):
            yield Claim(x, "causes", y, negated=holds == "never")


def find_reasons(
    answer: Consensus, budget: Budget, efforts: Sequence[int | None], firm: Consensus | None = None
) -> Reasons:
    """Explain each conclusion and each finding given up, in one round for each of `efforts`."""
    if answer.status is Status.PARTIAL:
        return Reasons({})
    claims = sorted(_conclusions(answer, firm), key=lambda claim: (claim.negated, _ORDER.index(claim.link)))
    found = Reasons(dict.fromkeys(claims))
    if budget.spent:
        return found
    with Explainer(answer.study, Findings(answer.findings), answer.settings, budget) as explainer:
        if answer.status is Status.INCONSISTENT:
            return Reasons({}, inconsistency=explainer.conflicts())
        for effort in efforts:
            explainer.effort = effort
            _round(found, answer, explainer)
    return found


def _round(found: Reasons, answer: Consensus, explainer: Explainer) -> None:
    """Short sets of reasons come first, since they shrink quickly and a hard one can take all the time."""
    claims = {claim: why for claim, why in found.claims.items() if not _settled(why)}
    conflicts = [why for why in map(found.conflicts.get, answer.dropped) if not _settled(why)]
    turns: dict[Claim | None, float] = {
        claim: _length(why) * (_DENIALS_WAIT if claim.negated else 1) for claim, why in claims.items()
    }
    if conflicts:
        turns[None] = mean(map(_length, conflicts)) * _DENIALS_WAIT
    for claim in takewhile(lambda _: not explainer.budget.spent, sorted(turns, key=turns.__getitem__)):
        if claim is None:
            for conflict in explainer.conflicts(answer).conflicts:
                if _better(conflict, found.conflicts.get(conflict.finding)):
                    found.conflicts[conflict.finding] = conflict
        elif _better(explanation := explainer.explain(claim), found.claims[claim]):
            found.claims[claim] = explanation


def _length(why: Explanation | Conflict | None) -> int:
    return 1 if why is None else len(why.reasons)


def _settled(why: Explanation | Conflict | None) -> bool:
    return why is not None and why.minimal


def _better(new: Explanation | Conflict, old: Explanation | Conflict | None) -> bool:
    shorter = bool(new.reasons) and (old is None or len(new.reasons) < len(old.reasons))
    return not _settled(old) and (new.minimal or shorter)
