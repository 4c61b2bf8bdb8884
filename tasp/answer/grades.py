"""An answer as it is shown: what is firm first, and a suggestion only where that is open."""

from collections import defaultdict
from dataclasses import replace
from functools import cache, cached_property
from math import inf
from typing import Literal, NamedTuple, TypeAlias

from tasp.answer.assumed import Assumed, assumed_in
from tasp.answer.contradictions import Contradiction, contradictions_of
from tasp.answer.grade import Grade, grade_of
from tasp.answer.links import Links, links_of
from tasp.budget import Budget, Status
from tasp.exact.consensus import Consensus
from tasp.exact.verdicts import Holds, Option, Pair
from tasp.findings.finding import Finding
from tasp.graphs.edges import Edge

Cause: TypeAlias = Literal[
    "always", "never", "sometimes", "undecided", "later", "assumed", "barred", "suggested", "doubted"
]
"""Whether one variable causes another. The first four are the leading answer's own.

The tiers rule out what is `later`. By the knowledge, a cause is `assumed` or `barred`. Where the firm answer
is open, the suggested one may have the cause in every solution (`suggested`), or in none (`doubted`).
"""

Presence: TypeAlias = Literal["certain", "absent", "possible", "undecided"]
"""Whether every solution has an edge, none has, some have, or time ran out before one was seen."""

_SUGGESTIONS: dict[Holds, Cause] = {"always": "suggested", "never": "doubted"}
_CLAIMED: dict[Cause, Holds] = {
    "always": "always",
    "suggested": "always",
    "never": "never",
    "doubted": "never",
}


def presence(pair: Pair) -> Presence:
    return _presence(pair.possible, pair.undecided)


@cache
def _presence(possible: tuple[Option, ...], undecided: tuple[Option, ...]) -> Presence:
    options = {*possible, *undecided}
    if "none" not in options:
        return "certain"
    return "absent" if len(options) == 1 else "possible" if {*possible} - {"none"} else "undecided"


def is_open(pair: Pair) -> bool:
    """Tell whether one solution was seen with an edge, and one without."""
    return "none" in pair.possible and len(pair.possible) > 1


def is_undecided(pair: Pair) -> bool:
    """Tell whether time ran out on an edge or its direction. The one option that is left is proved."""
    return bool(pair.undecided) and len(pair.options) > 1


def unsettled(answer: Consensus) -> tuple[list[Pair], int]:
    """Return the pairs that are undecided, and the number of such causes."""
    return list(filter(is_undecided, answer.pairs)), sum(a.holds == "undecided" for a in answer.ancestors)


def _with_proved_causes(answer: Consensus) -> Consensus:
    """A search that was cut short may have proved the marks of an edge, and not yet asked about its cause."""
    if answer.beside is not None and (beside := _with_proved_causes(answer.beside)) is not answer.beside:
        answer = replace(answer, beside=beside)
    proved: dict[tuple[str, str], Holds] = {}
    for pair in answer.pairs if answer.status is Status.PARTIAL else ():
        if presence(pair) == "certain" and (edge := pair.edge):
            for x, kind, y in (edge, edge.mirrored()):
                if kind[0] != "o":
                    proved[x, y] = "always" if kind[0] == "-" else "never"
    if not proved:
        return answer
    ancestors = (replace(a, holds=proved[a.x, a.y]) if (a.x, a.y) in proved else a for a in answer.ancestors)
    return replace(answer, ancestors=tuple(ancestors))


class Pairing(NamedTuple):
    """The edges of one pair in the leading answer, and in the suggested one if that adds to them."""

    lead: Pair
    suggested: Pair | None


class Grades:
    """Both grades of a consensus, read against what was assumed. `pair.py` words them, pair by pair.

    The `budget` is for the links and the contradictions, which are measured when first asked for.
    """

    def __init__(self, answer: Consensus, budget: Budget | None = None) -> None:
        answer = _with_proved_causes(answer)
        self.answer, self.study, self._budget = answer, answer.study, budget
        firm = answer.firm
        self.lead: Consensus = firm if firm is not None and firm.pairs else answer
        self.suggestion = None if self.lead is answer else answer
        self.grade: Grade = grade_of(self.study, self.lead.settings)

    @cached_property
    def suggestion_cut_short(self) -> bool:
        """Whether time ran out on the suggested answer itself, and not just on its bootstrap."""
        other = self.suggestion
        return (
            other is not None
            and other.status is Status.PARTIAL
            and (not other.stability or any(unsettled(other)))
        )

    @cached_property
    def assumed(self) -> Assumed:
        return assumed_in(self.study, self.lead.status)

    @cached_property
    def links(self) -> Links:
        return links_of(self.study, self._budget)

    @cached_property
    def contradictions(self) -> tuple[Contradiction, ...]:
        return contradictions_of(self.study, self._budget)

    @cached_property
    def apart(self) -> frozenset[tuple[str, str]]:
        return frozenset(self.study.never_together())

    def direction_assumed(self, x: str, y: str) -> bool:
        """Tell whether the knowledge leaves an association no other reading than that x causes y."""
        return self.assumed.restated(Pair(x, y, ("none", "-->"))) is not None

    def claimed(self, wanted: Presence) -> list[Pair]:
        """Return such pairs of the leading answer, unless that was assumed."""
        return [p for p in self.lead.pairs if presence(p) == wanted and self.assumed.restated(p) != "edge"]

    def marked(self, x: str, y: str) -> Edge:
        """Return a link with the marks of the causes that are settled, read from its earlier end."""
        x, y = sorted((x, y), key=lambda name: (self.study.tiers.rank.get(name, inf), name))
        marks = {"always": "-", "assumed": "-", "never": ">", "barred": ">", "later": ">"}
        left, right = (marks.get(self.causes[pair], "o") for pair in ((x, y), (y, x)))
        # Of a cause, the effect is no cause, though a search that was cut short may not have said so.
        left, right = ">" if right == "-" else left, ">" if left == "-" else right
        return Edge(x, f"{left.replace('>', '<')}-{right}", y).forwards()  # type: ignore[arg-type]

    @cached_property
    def causes(self) -> dict[tuple[str, str], Cause]:
        """For every ordered pair."""
        causes: dict[tuple[str, str], Cause] = {}
        others = self.suggestion.ancestors if self.suggestion else ()
        later, assumed = self.study.tiers.later, self.assumed.cause
        for lead, other in zip(self.lead.ancestors, others or self.lead.ancestors, strict=True):
            pair = lead.x, lead.y
            if (given := assumed(*pair)) is not None:
                causes[pair] = "assumed" if given == "always" else "later" if later(*pair) else "barred"
            elif lead.holds == "sometimes":
                causes[pair] = _SUGGESTIONS.get(other.holds, "sometimes")
            else:
                causes[pair] = lead.holds
        return causes

    @cached_property
    def _by_cause(self) -> dict[Cause, list[tuple[str, str]]]:
        pairs = defaultdict(list)
        for pair, kind in self.causes.items():
            pairs[kind].append(pair)
        return pairs

    def count(self, *kinds: Cause) -> int:
        """Return the number of ordered pairs with one of these verdicts."""
        return sum(len(self._by_cause.get(kind, ())) for kind in kinds)

    def having(self, *kinds: Cause) -> list[tuple[str, str]]:
        """Return the ordered pairs with one of these verdicts, in the order of the tiers."""
        pairs = (pair for kind in kinds for pair in self._by_cause.get(kind, ()))
        return sorted(pairs, key=lambda pair: (self.place[pair[0]], self.place[pair[1]]))

    @cached_property
    def order(self) -> list[str]:
        """The variables from the earliest tier to the latest, and then those in none."""
        rank = self.study.tiers.rank
        return sorted(self.study.variables, key=lambda name: rank.get(name, len(rank) + 1))

    @cached_property
    def place(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.order)}

    @cached_property
    def pairings(self) -> list[Pairing]:
        """For every pair. A suggestion counts if it settles presence or a mark, within what is firm."""
        others = self.suggestion.pairs if self.suggestion else ()
        return [
            Pairing(
                lead, other if _adds(lead.possible, lead.undecided, other.possible, other.undecided) else None
            )
            for lead, other in zip(self.lead.pairs, others or self.lead.pairs, strict=True)
        ]

    @cached_property
    def overruled(self) -> list[tuple[str, str]]:
        """The ordered pairs on which the suggested answer says the opposite of the firm one."""
        others = self.suggestion.ancestors if self.suggestion else ()
        return [
            (lead.x, lead.y)
            for lead, other in zip(self.lead.ancestors, others, strict=False)
            if lead.holds != other.holds and lead.holds in _SUGGESTIONS and other.holds in _SUGGESTIONS
        ]

    @property
    def set_aside(self) -> tuple[Finding, ...]:
        """The firm findings that conflict with others, or with the knowledge."""
        return self.lead.grounds.set_aside if self.lead.grounds else ()

    @property
    def shortfalls(self) -> tuple[str, ...]:
        """Sentences on why more is not firm."""
        return self.lead.grounds.shortfalls if self.lead.grounds else ()

    def cause_stability(self, x: str, y: str) -> float | None:
        """The share of replicates that make the claim. An open question is no claim, and has none."""
        stability, kind = self.answer.stability, self.causes[x, y]
        if stability is None or kind not in _CLAIMED or not self.rates(suggested=kind not in _SUGGESTIONS):
            return None
        return stability.holds(x, y, _CLAIMED[kind])

    def rates(self, *, suggested: bool) -> bool:
        """Tell whether a bootstrap rated such claims. With two grades it repeats only the suggested one."""
        return self.answer.stability is not None and suggested == (self.suggestion is not None)


@cache
def _adds(*parts: tuple[Option, ...]) -> bool:
    firm, suggested = {*parts[0], *parts[1]}, {*parts[2], *parts[3]}
    return suggested < firm and _presence(*parts[2:]) in ("certain", "absent")


def as_drawn(answer: Consensus, pair: Pair) -> float | None:
    """The share of replicates in which every solution has the edge of `pair`, with at least its marks."""
    if answer.stability is None or not answer.stability.complete:
        return None
    drawn, counts = set(pair.options) - {"none"}, answer.stability.pairs[pair.x, pair.y]
    return sum(count for options, count in counts.items() if options <= drawn) / answer.stability.complete


def given_up(answer: Consensus) -> dict[Finding, str]:
    """Return who gives up each finding that some solution does."""
    sure = "some solutions" if answer.cost == answer.lower_bound else "the best graph found"
    by = dict.fromkeys(answer.dropped, sure) | dict.fromkeys(answer.sometimes_dropped, "some solutions")
    return by | dict.fromkeys(answer.always_dropped, "every solution")
