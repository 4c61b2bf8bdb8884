"""What `plan` returns."""

from dataclasses import dataclass, field
from typing import Any, Literal

from tasp.analysis.claims import Claim
from tasp.answer.grade import Grade
from tasp.budget import Status
from tasp.exact.verdicts import Holds
from tasp.findings.finding import Finding, Relation
from tasp.graphs.named import MAG
from tasp.result import Result, edge_lists

ASSUMPTION = (
    "This assumes that the true graph is among today's solutions, and that every test in the new dataset "
    "comes out right. It says nothing of how many rows that takes."
)
_OF_A_TRIAL = (
    " A trial is judged by what it is sure to show: what the treatment causes, and the independences among "
    "the variables that come before it. Its other dependences may settle more."
)


@dataclass(frozen=True)
class Outcome:
    """What new data may show. All the solutions that have these findings agree on the claim."""

    findings: tuple[Finding, ...]
    example: MAG = field(repr=False)
    """One of those solutions."""

    @property
    def sentences(self) -> list[str]:
        return list(map(_sentence, self.findings))

    def to_dict(self) -> dict[str, Any]:
        findings = [
            {"relation": f.relation.value, "x": f.x, "y": f.y, "given": list(_given(f)), "text": _sentence(f)}
            for f in self.findings
        ]
        return {"findings": findings, "example": edge_lists(self.example)}


def _given(finding: Finding) -> tuple[str, ...]:
    """The separator; or, for an inseparable pair, the variables of which no subset is one."""
    if finding.relation is Relation.SEPARATED:
        return finding.given
    return tuple(name for name in finding.scope if name not in (finding.x, finding.y))


def _sentence(finding: Finding) -> str:
    pair, given = f"{finding.x} and {finding.y}", _given(finding)
    if finding.relation.belief:
        verdict = "dependent" if finding.relation is Relation.CAUSES else "independent"
        return f"{pair} are {verdict}, with {finding.x} set at random"
    if finding.relation is Relation.SEPARATED:
        return f"{pair} are independent" + (f" given {', '.join(given)}" if given else "")
    if len(given) > 1:
        return f"{pair} are dependent, alone and given any of {', '.join(given)}"
    return f"{pair} are dependent" + (f", alone and given {given[0]}" if given else "")


@dataclass(frozen=True)
class Design:
    """A new dataset of some variables, and what it can do for the claim. None stands for not known."""

    variables: tuple[str, ...]
    settles: Holds
    """For how many of the solutions, were it the truth, the dataset settles the claim."""
    cost: float
    can_confirm: bool | None = None
    can_refute: bool | None = None
    confirming: Outcome | None = field(default=None, repr=False)
    refuting: Outcome | None = field(default=None, repr=False)
    twins: tuple[MAG, MAG] | None = field(default=None, repr=False)
    """Two solutions that the dataset cannot tell apart. The claim holds in the first, and not the second."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "variables": list(self.variables),
            "settles": self.settles,
            "cost": self.cost,
            "can_confirm": self.can_confirm,
            "can_refute": self.can_refute,
            "confirming": self.confirming and self.confirming.to_dict(),
            "refuting": self.refuting and self.refuting.to_dict(),
            "twins": self.twins and [edge_lists(mag) for mag in self.twins],
        }


@dataclass(frozen=True)
class Remedy:
    """Something other than observation that settles the claim for every solution that it leaves."""

    kind: Literal["tier", "experiment"]
    pairs: tuple[tuple[str, str], ...]
    """For a tier, the earlier variable and the later. For an experiment, what is set and what is measured."""
    needs_data: bool
    """Whether it takes a dataset of all the measurable variables as well."""

    def __str__(self) -> str:
        if self.kind == "tier":
            return "Knowing that {} comes before {}".format(*self.pairs[0])
        trials = (f"sets {x} at random and measures {y}" for x, y in self.pairs)
        return "An experiment that " + ", and one that ".join(trials)

    def to_dict(self) -> dict[str, Any]:
        pairs = [list(pair) for pair in self.pairs]
        return {"kind": self.kind, "pairs": pairs, "needs_data": self.needs_data, "text": str(self)}


@dataclass(frozen=True, kw_only=True)
class Plan(Result):
    """The result of `plan`."""

    claim: Claim
    grade: Grade | None = None
    holds: Holds = "undecided"
    """Whether today's solutions meet the claim. Only `sometimes` leaves anything to plan."""
    proposed: bool = False
    """Whether `designs` is the one set that the user gave, and not the result of a search."""
    designs: tuple[Design, ...] = ()
    everything: Design | None = field(default=None, repr=False)
    """In a search, the dataset of all the measurable variables. No other does better."""
    reach: float | None = None
    """If the search for sets that may settle the claim skipped some, the least cost of one it skipped."""
    remedies: tuple[Remedy, ...] = ()
    randomised: tuple[str, ...] = ()
    """What the proposed dataset sets at random."""

    @property
    def assumption(self) -> str:
        return ASSUMPTION + _OF_A_TRIAL * bool(self.randomised)

    @property
    def summary(self) -> str:
        """The answer in a sentence."""
        if self.status is Status.INCONSISTENT:
            return "No graph fits the study."
        if self.holds in ("always", "never"):
            verdict = "true" if self.holds == "always" else "false"
            solution = f"{self.grade} solution" if self.grade else "solution"
            return f"Already {verdict} in every {solution}: {self.claim}."
        best = self.designs[0] if self.designs else self.everything
        if best is None or best.settles == "undecided":
            return f"Stopped before it was known what settles the claim: {self.claim}."
        if best.settles == "never" and not self.proposed:
            return f"No dataset of the measurable variables can settle the claim: {self.claim}."
        if not self.designs:
            return f"None of the sets that were tried can settle the claim: {self.claim}."
        verdict = {
            "always": "settles the claim, whatever the truth is",
            "sometimes": "may settle the claim, depending on the truth",
            "never": "cannot settle the claim, whatever the truth is",
        }[best.settles]
        if self.randomised:
            verdict = "cannot be relied on to settle the claim" if best.settles == "never" else verdict
            trial = f"A trial of {' and '.join(self.randomised)} that measures {', '.join(best.variables)}"
            return f"{trial} {verdict}: {self.claim}."
        return f"Measuring {', '.join(best.variables)} together {verdict}: {self.claim}."

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "claim": self.claim.to_dict(),
            "grade": self.grade,
            "holds": self.holds,
            "summary": self.summary,
            "assumption": self.assumption,
            "randomised": list(self.randomised),
            "designs": [design.to_dict() for design in self.designs],
            "everything": self.everything and self.everything.to_dict(),
            "reach": self.reach,
            "remedies": [remedy.to_dict() for remedy in self.remedies],
        }

    def _rows(self) -> list[dict[str, Any]]:
        columns = ("variables", "settles", "cost", "can_confirm", "can_refute")
        return [{column: getattr(design, column) for column in columns} for design in self.designs]
