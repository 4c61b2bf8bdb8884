"""What `whatif` returns."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from tasp.analysis.claims import Claim
from tasp.analysis.whatif.changes import Change
from tasp.budget import Status
from tasp.exact.consensus import Consensus
from tasp.exact.verdicts import Pair
from tasp.result import Result
from tasp.study.tiers import Tiers


@dataclass(frozen=True)
class Scenario:
    """The answer under one assignment of tiers."""

    label: str
    text: str
    """The tiers as `--tiers` reads them. Tiers that were given as text are repeated as given."""
    consensus: Consensus = field(repr=False)
    changes: tuple[Change, ...] = field(default=(), repr=False)
    """The proved differences from the study's own tiers. Empty if either has no solution."""
    pags: int | None = None
    """The number of PAGs, if they were all counted."""
    more_pags_than: int | None = None
    """The limit of the count, if there are more PAGs than that."""
    worse_by: float | None = None
    """For tiers that go against a forced ordering: what they add to the least cost with no tiers."""
    started: bool = True
    """False if time ran out first. Everything is then undecided."""
    given: bool = field(default=False, repr=False)
    """The user wrote these tiers out."""

    @property
    def tiers(self) -> Tiers:
        return self.consensus.study.tiers

    @property
    def status(self) -> Status:
        return self.consensus.status

    @property
    def cost(self) -> float | None:
        return self.consensus.cost

    @property
    def settled(self) -> int:
        """The number of pairs with just one possibility left: one kind of edge, or none."""
        pairs = self.consensus.pairs if self.started else ()
        return sum(len(pair.possible) + len(pair.undecided) == 1 for pair in pairs)

    def is_news(self, claim: Claim) -> bool:
        """Tell whether a claim says more than that a later variable does not cause an earlier one."""
        return not (claim.link == "causes" and claim.negated and self.tiers.later(claim.x, claim.y))

    def counts(self) -> dict[str, int]:
        """Return the number of changes of each kind."""
        counted = Counter(change.kind for change in self.changes)
        return {kind: counted[kind] for kind in ("appears", "vanishes", "flips", "shifts")}

    def _summary(self) -> dict[str, Any]:
        return {
            "label": self.label,
            "tiers": self.text,
            "status": self.status.value,
            "cost": self.cost,
            "settled": self.settled,
            "pags": self.pags,
            "more_pags_than": self.more_pags_than,
            "worse_by": self.worse_by,
            "started": self.started,
        }

    def to_dict(self) -> dict[str, Any]:
        """A scenario that was not started has nothing to say of its pairs, so it lists none."""
        answer = self.consensus
        pairs = [{"x": p.x, "y": p.y} | _edges(p) for p in answer.pairs] if self.started else []
        causes: list[dict[str, Any]]
        causes = [{"x": a.x, "y": a.y, "holds": a.holds} for a in answer.ancestors] if self.started else []
        if self.started and answer.firm is answer:
            for entry, pair in zip(pairs, answer.pairs, strict=True):
                entry["firm"] = _edges(pair)
            for entry in causes:
                entry["firm"] = entry["holds"]
        # A sweep has millions of those, and the consensus takes several times as long over each.
        rest = replace(answer, pairs=(), ancestors=(), grounds=None).to_dict()
        return self._summary() | {
            "notes": rest["notes"] if self.started else [],
            "pairs": pairs,
            "ancestors": causes,
            "lower_bound": rest["lower_bound"],
            "dropped": rest["dropped"],
            "changes": [change.to_dict() for change in self.changes],
        }


def _edges(pair: Pair) -> dict[str, Any]:
    return {"possible": list(pair.possible), "undecided": list(pair.undecided)}


@dataclass(frozen=True)
class Assumption:
    """The tier of one variable, or the order of two neighbouring tiers, and what rests on it."""

    text: str
    variable: str | None
    scenarios: tuple[int, ...]
    """The positions of the scenarios that change it."""
    at_stake: tuple[Claim, ...]
    """The study's conclusions that fail in one of those, apart from the ones that just repeat the tiers."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "text": self.text,
            "variable": self.variable,
            "scenarios": list(self.scenarios),
            "at_stake": [claim.to_dict() for claim in self.at_stake],
        }


@dataclass(frozen=True, kw_only=True)
class WhatIf(Result):
    """The result of `whatif`. It is inconsistent only if the study is so under all the tiers tried."""

    baseline: Scenario = field(repr=False)
    """The study's own tiers."""
    scenarios: tuple[Scenario, ...] = field(repr=False)
    findings: Literal["own", "common"] = "own"
    """`own`: each scenario ran the tests that its tiers call for. `common`: all use those of no tiers."""
    comparable: bool = True
    """Whether all scenarios have the same findings, so that their costs can be compared."""
    surviving: tuple[Claim, ...] = field(default=(), repr=False)
    """Edges, absences, causes and non-causes proved under all the tiers tried that are not inconsistent."""
    assumptions: tuple[Assumption, ...] = field(default=(), repr=False)
    """After a move or a sweep: what was varied, with the most at stake first."""
    forced: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    """The pairs (x, y) where x is proved to cause y even with no tiers."""
    implied: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    """The pairs (x, y) in the order of the study's tiers where y cannot cause x even with no tiers."""
    all_forced: bool = True
    """False if the solve with no tiers was cut short, so that `forced` and `implied` may lack pairs."""

    def news(self, scenario: Scenario) -> list[Change]:
        """Return the changes that do more than repeat the old tiers or the new."""
        return [change for change in scenario.changes if change.is_news(self.baseline.tiers, scenario.tiers)]

    def against(self, scenario: Scenario) -> list[tuple[str, str]]:
        """Return the forced orderings that the tiers of a scenario reverse."""
        return [(x, y) for x, y in self.forced if scenario.tiers.later(x, y)]

    @property
    def basis(self) -> str:
        """A sentence that says which findings the scenarios rest on."""
        if self.findings == "common":
            return "All scenarios use one set of findings, tested with no tiers, so costs can be compared."
        if self.comparable:
            return "All scenarios have the same findings, so costs can be compared."
        return (
            "The tiers decide which tests are run, so the scenarios have different findings and their "
            "costs cannot be compared. --common-findings compares them on one set."
        )

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "variables": list(self.study.variables),
            "findings": self.findings,
            "comparable": self.comparable,
            "baseline": self.baseline.to_dict(),
            "scenarios": [scenario.to_dict() for scenario in self.scenarios],
            "surviving": [claim.to_dict() for claim in self.surviving],
            "assumptions": [assumption.to_dict() for assumption in self.assumptions],
            "forced": [list(pair) for pair in self.forced],
            "implied": [list(pair) for pair in self.implied],
            "all_forced": self.all_forced,
        }

    def _rows(self) -> list[dict[str, Any]]:
        return [scenario._summary() | scenario.counts() for scenario in (self.baseline, *self.scenarios)]
