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
from tasp.exact.settings import Settings
from tasp.independence.findings import Finding, Findings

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
    found = Reasons(dict.fromkeys(sorted(claims, key=lambda c: (c.negated, _ORDER.index(c.link)))))
    if budget.spent or answer.status is Status.PARTIAL:
        return found
    with Explainer(answer.study, Findings(answer.findings), settings, budget) as explainer:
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
