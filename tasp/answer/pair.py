"""The verdict on each claim about a pair, in words, and all else that is known of the pair beside it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from tasp.answer.contradictions import Contradiction
from tasp.answer.grade import BASIS, Grade, if_truly_zero
from tasp.answer.grades import Grades, as_drawn, is_open, presence
from tasp.answer.links import Linked
from tasp.exact.consensus import Consensus
from tasp.exact.verdicts import Holds, Pair
from tasp.graphs.edges import Edge, Kind
from tasp.posterior.result import Effect, Estimate

VERBS: dict[Holds, str] = {
    "always": "causes",
    "never": "does not cause",
    "sometimes": "may cause",
    "undecided": "may cause",
}
SUGGESTED_VERBS = VERBS | {"always": "seems to cause", "never": "seems not to cause"}
EDGE_MEANINGS: dict[Kind, str] = {
    "-->": "A causes B, perhaps through unmeasured variables, and perhaps confounded too",
    "<->": "neither causes the other; they are linked through unmeasured causes",
    "o->": "B does not cause A; either A --> B or A <-> B",
    "o-o": "A and B are linked, in a way that is open at both ends",
}
LINK_MEANINGS: dict[Kind, str] = {
    "-->": "A causes B",
    "<->": "neither causes the other",
    "o->": "A may cause B, not the reverse",
    "o-o": "either may cause the other",
}
BY_KNOWLEDGE = "The data show the association. That it is a cause comes from the knowledge."
DROPPED_LINK = (
    "A link that the suggestion drops was measured all the same: one test missed it, or a variable of "
    "another dataset might account for it."
)
MISSED_CAUSE = (
    "Where the suggestion puts a link down to confounding, one weak effect that a test missed is enough for "
    "that. It is no evidence against a cause."
)
_OPEN = {"open": "Some graphs that fit have it, and some do not.", "undecided": "Time ran out first."}
_LIKELY = 0.8
"""From here, or from as far below 1, a probability takes a side."""


class Verdict(NamedTuple):
    standing: Grade | Literal["assumed", "open", "undecided"]
    holds: bool | None
    """Whether there is such a cause, or an edge. None if that is open or undecided."""
    claim: str
    """Such as "a causes b", "a o-> b" or "no edge joins a and b"."""
    grounds: str
    """A sentence on what it rests on."""
    stability: float | None = None

    def __str__(self) -> str:
        return f"{self.standing.capitalize()}: {self.claim}. {self.grounds}"


class Direction(NamedTuple):
    """Whether x causes y."""

    x: str
    y: str
    verdict: Verdict
    suggested: Verdict | None
    """Where the suggested answer takes a side that the verdict does not."""
    effect: Effect | None
    """With the estimate's probability."""


@dataclass(frozen=True)
class Known:
    """All that is known of a pair."""

    x: str
    y: str
    causes: tuple[Direction, Direction]
    """From x to y, and back."""
    edge: Verdict
    suggested_edge: Verdict | None
    link: Linked | None
    marked: Edge | None
    """The link, with the marks that the tiers, the knowledge and the firm answer give it."""
    together: bool
    """Whether a dataset measures both."""
    contradiction: Contradiction | None

    @property
    def disagreements(self) -> tuple[str, ...]:
        """Sentences on why two of these seem to conflict, and which to trust."""
        return tuple(dict.fromkeys(self._disagreements()))

    def _disagreements(self) -> Iterator[str]:
        if self.link and self.edge.holds is False and not self.contradiction:
            yield (
                f"{self.x} and {self.y} are linked, though no edge joins them: the link is weaker than what "
                "counts as zero, or other variables account for it."
                if self.edge.standing != "assumed"
                else f"{self.x} and {self.y} are linked, though no edge was assumed. Check that assumption."
            )
        elif self.link and self.suggested_edge and self.suggested_edge.holds is False:
            yield DROPPED_LINK
        elif self.link and all((one.suggested or one.verdict).holds is False for one in self.causes):
            yield from [MISSED_CAUSE] * any(one.suggested for one in self.causes)
        for x, y, verdict, suggested, effect in self.causes:
            if suggested and verdict.holds is not None:
                yield (
                    f"On whether {x} causes {y}, trust the firm answer: the suggestion says the opposite "
                    "only because it also counts tests that found nothing."
                )
            if effect is None or effect.assumed or 1 - _LIKELY < effect.probability < _LIKELY:
                continue
            likely = effect.probability >= _LIKELY
            start = f"The estimate finds it {'likely' if likely else 'unlikely'} that {x} causes {y}"
            if verdict.holds is (not likely):
                yield f"{start}, against the {verdict.standing} answer, which needs no linear model or prior."
            elif verdict.holds is None and suggested and suggested.holds is not likely:
                yield (
                    f"{start}, and the suggestion says the opposite. The estimate weighs all graphs under a "
                    "linear model, while the suggestion takes each test at its word. Neither is firm."
                )
            elif verdict.holds is None and likely:
                yield (
                    f"{start}, yet it is not firm: a hidden common cause would fit too, and only the "
                    "estimate's model and prior count against one."
                )


def known(grades: Grades, x: str, y: str, estimate: Estimate | None = None) -> Known:
    """Gather what is known of two variables. The claims call them by their names."""

    def direction(a: str, b: str) -> Direction:
        effect = estimate.effect(a, b) if estimate and estimate.ancestors else None
        return Direction(a, b, cause_verdict(grades, a, b), suggested_cause(grades, a, b), effect)

    lead, link = grades.lead.pair(x, y), grades.links.between(x, y)
    other = grades.suggestion.pair(x, y) if grades.suggestion else lead
    adds = presence(other) in ("certain", "absent") and other.options != lead.options
    return Known(
        x,
        y,
        (direction(x, y), direction(y, x)),
        edge_verdict(grades, lead),
        edge_verdict(grades, other, suggested=True) if adds else None,
        link,
        grades.marked(x, y) if link else None,
        (min(x, y), max(x, y)) not in grades.apart,
        next((one for one in grades.contradictions if {one.x, one.y} == {x, y}), None),
    )


def cause_verdict(grades: Grades, x: str, y: str) -> Verdict:
    kind, holds = grades.causes[x, y], grades.lead.causes(x, y)
    if kind in ("assumed", "barred", "later"):
        claim = f"{x} {VERBS['always' if kind == 'assumed' else 'never']} {y}"
        source = "the tiers" if kind == "later" else "the knowledge"
        return Verdict("assumed", kind == "assumed", claim, f"It follows from {source}, without the data.")
    if kind not in ("always", "never"):
        standing: Literal["open", "undecided"] = "undecided" if kind == "undecided" else "open"
        return Verdict(standing, None, f"{x} {VERBS[holds]} {y}", _OPEN[standing])
    claim = f"{x} {(SUGGESTED_VERBS if grades.grade == 'suggested' else VERBS)[holds]} {y}"
    grounds = _grounds(grades.grade, grades.lead, denial=kind == "never")
    if kind == "always" and grades.direction_assumed(x, y):
        grounds += f" {BY_KNOWLEDGE}"
    return Verdict(grades.grade, kind == "always", claim, grounds, grades.cause_stability(x, y))


def suggested_cause(grades: Grades, x: str, y: str) -> Verdict | None:
    if (other := grades.suggestion) is None or grades.assumed.cause(x, y):
        return None
    if (holds := other.causes(x, y)) not in ("always", "never") or holds == grades.lead.causes(x, y):
        return None
    share = other.stability.holds(x, y, holds) if other.stability else None
    claim = f"{x} {SUGGESTED_VERBS[holds]} {y}"
    return Verdict("suggested", holds == "always", claim, _grounds("suggested", other), share)


def edge_verdict(grades: Grades, pair: Pair, *, suggested: bool = False) -> Verdict:
    """`pair` is of the leading answer, or else of the `suggested` one beside it."""
    found, edge = presence(pair), pair.edge
    claim = str(edge.forwards()) if edge else f"no edge joins {pair.x} and {pair.y}"
    if found in ("possible", "undecided"):
        standing: Literal["open", "undecided"] = "open" if is_open(pair) else "undecided"
        return Verdict(standing, None, f"{claim}, or no edge", _OPEN[standing])
    if grades.assumed.restated(pair) == "edge":
        return Verdict("assumed", edge is not None, claim, "It follows from the knowledge, without the data.")
    grade: Grade = "suggested" if suggested else grades.grade
    share = as_drawn(grades.answer, pair) if edge and grades.rates(suggested=suggested) else None
    return Verdict(grade, edge is not None, claim, _grounds(grade, grades.lead, denial=not edge), share)


def _grounds(grade: Grade, answer: Consensus, *, denial: bool = False) -> str:
    condition = f", {if_truly_zero(answer.settings.smallest_effect)}" * (denial and grade == "firm")
    return f"It is {BASIS[grade]}{condition}."
