"""Comparing consensuses. Only what is proved counts: nothing undecided changes or survives."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from tasp.analysis.claims import Claim
from tasp.exact.consensus import Consensus
from tasp.exact.verdicts import OPTIONS, Ancestry, Holds, Option, Pair
from tasp.study.tiers import Tiers

ChangeKind: TypeAlias = Literal["appears", "vanishes", "flips", "shifts"]


@dataclass(frozen=True)
class Change:
    """A difference in the edges that x and y may have, or in whether x causes y."""

    kind: ChangeKind
    """`appears`: fewer possibilities are left. `vanishes`: more are. `flips`: none of the old ones is
    left. `shifts`: some are lost and others gained."""
    about: Literal["edge", "cause"]
    x: str
    y: str
    before: tuple[Option, ...] | Holds
    after: tuple[Option, ...] | Holds
    lost: Claim | None = None
    """The edge, absence, cause or non-cause that held before, and fails in some solution now."""
    gained: Claim | None = None
    """The one that holds now, and failed in some solution before."""

    def __str__(self) -> str:
        if self.about == "cause":
            return f"{self.x} causes {self.y}: was {self.before}, now {self.after}"
        return f"{self.x}, {self.y}: was {' or '.join(self.before)}, now {' or '.join(self.after)}"

    def is_news(self, old: Tiers, new: Tiers) -> bool:
        """Tell whether more changes than that the old or the new tiers forbid a cause that is else open."""
        x, y = self.x, self.y
        if self.about == "cause":
            return self.kind == "flips" or not (
                (self.before == "never" and old.later(x, y)) or (self.after == "never" and new.later(x, y))
            )
        forbidden = {"-->" for tiers in (old, new) if tiers.later(x, y)}
        forbidden |= {"<--" for tiers in (old, new) if tiers.later(y, x)}
        return "none" not in self.before or not set(self.before) ^ set(self.after) <= forbidden

    def to_dict(self) -> dict[str, Any]:
        before, after = (s if isinstance(s, str) else list(s) for s in (self.before, self.after))
        return {
            "kind": self.kind,
            "about": self.about,
            "x": self.x,
            "y": self.y,
            "before": before,
            "after": after,
            "text": str(self),
        }


class ChangeFinder:
    """Finds the changes against one consensus. Most recur from scenario to scenario, and are made once."""

    def __init__(self, baseline: Consensus) -> None:
        self._baseline = baseline
        self._known: dict[Pair | Ancestry, Change | None] = {}

    def changes(self, other: Consensus) -> tuple[Change, ...]:
        if _says_nothing(self._baseline) or _says_nothing(other):
            return ()
        known, found = self._known, []
        for old, new in zip(self._baseline.pairs, other.pairs, strict=True):
            if old.possible != new.possible or old.undecided != new.undecided:
                found.append(known.get(new) or known.setdefault(new, _edge_change(old, new)))
        for was, now in zip(self._baseline.ancestors, other.ancestors, strict=True):
            if was.holds != now.holds:
                found.append(known.get(now) or known.setdefault(now, _cause_change(was, now)))
        return tuple(filter(None, found))


def _says_nothing(answer: Consensus) -> bool:
    """Tell whether an answer has no solution, or was stopped before it proved anything."""
    return all(pair.undecided == OPTIONS for pair in answer.pairs) and all(
        ancestry.holds == "undecided" for ancestry in answer.ancestors
    )


def _edge_change(old: Pair, new: Pair) -> Change | None:
    before, after = set(old.options), set(new.options)
    narrower, wider = set(old.possible) - after, set(new.possible) - before
    if not narrower and not wider:
        return None
    kind: ChangeKind = "shifts" if narrower and wider else "appears" if narrower else "vanishes"

    def refuted(pair: Pair, other: Pair) -> Claim | None:
        claim = Claim.of_edges(pair.x, pair.y, pair.options)
        if claim is None:
            return None
        possible = other.possible if claim.x == other.x else other.mirrored().possible
        return None if set(possible) <= set(claim.edges) else claim

    kind = kind if before & after else "flips"
    return Change(kind, "edge", old.x, old.y, old.options, new.options, refuted(old, new), refuted(new, old))


def _cause_change(old: Ancestry, new: Ancestry) -> Change | None:
    if "undecided" in (old.holds, new.holds):
        return None
    lost, gained = _cause_claim(old), _cause_claim(new)
    kind: ChangeKind = "flips" if lost and gained else "vanishes" if lost else "appears"
    return Change(kind, "cause", old.x, old.y, old.holds, new.holds, lost, gained)


def _cause_claim(ancestry: Ancestry) -> Claim | None:
    if ancestry.holds not in ("always", "never"):
        return None
    return Claim(ancestry.x, "causes", ancestry.y, negated=ancestry.holds == "never")


def shared_conclusions(answers: Iterable[Consensus]) -> Iterator[Claim]:
    """Yield the strongest claim about each edge, and each cause and non-cause, that all answers prove."""
    solved: Sequence[Consensus] = [answer for answer in answers if answer.pairs]
    for pairs in zip(*(answer.pairs for answer in solved), strict=True):
        options = {option for kinds in {p.possible + p.undecided for p in pairs} for option in kinds}
        if options and (claim := Claim.of_edges(pairs[0].x, pairs[0].y, options)):
            yield claim
    for ancestries in zip(*(answer.ancestors for answer in solved), strict=True):
        if len({a.holds for a in ancestries}) == 1 and (claim := _cause_claim(ancestries[0])):
            yield claim
