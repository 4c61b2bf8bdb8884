"""What `explain` returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from tasp.analysis.claims import Claim
from tasp.answer.grade import Grade, if_truly_zero
from tasp.budget import Status
from tasp.findings.finding import Finding
from tasp.graphs.named import MAG
from tasp.result import Result, edge_lists
from tasp.study.knowledge import Belief


@dataclass(frozen=True)
class Reason:
    """One thing that is true of every solution, or that takes part in a conflict."""

    kind: Literal["finding", "tiers", "knowledge", "apart", "either"]
    """`tiers`: x comes before y. `apart`: the default repair keeps x and y non-adjacent.
    `either`: solutions differ in which of `findings` they give up, but none gives up all."""
    text: str
    x: str | None = None
    y: str | None = None
    findings: tuple[Finding, ...] = field(default=(), repr=False)
    belief: Belief | None = field(default=None, repr=False)

    def __str__(self) -> str:
        return self.text

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "text": self.text,
            "x": self.x,
            "y": self.y,
            "findings": [finding.to_dict() for finding in self.findings],
            "knowledge": self.belief and self.belief.kind.value,
        }


@dataclass(frozen=True)
class Step:
    """One step of an argument: `claim` follows from the `reasons` and earlier `steps` at these positions."""

    kind: str
    text: str
    claim: Claim
    reasons: tuple[int, ...]
    steps: tuple[int, ...]

    def __str__(self) -> str:
        return self.text

    def to_dict(self) -> dict[str, Any]:
        uses = {"reasons": list(self.reasons), "steps": list(self.steps)}
        return {"kind": self.kind, "text": self.text, "claim": self.claim.to_dict()} | uses


@dataclass(frozen=True)
class Conflict:
    """A finding that was given up, and what was kept that contradicts it."""

    finding: Finding
    reasons: tuple[Reason, ...]
    minimal: bool = True

    def to_dict(self) -> dict[str, Any]:
        return {"finding": self.finding.to_dict(), "reasons": _dicts(self.reasons), "minimal": self.minimal}


@dataclass(frozen=True)
class Edit:
    """One change to a study: move a variable, or remove some knowledge, a statement or a published graph."""

    kind: Literal["move", "knowledge", "statement", "dataset"]
    text: str
    subject: str | Belief | Finding = field(repr=False)
    """The variable, the piece of knowledge, the statement, or the name of the dataset."""

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Mend:
    """Edits that together make an inconsistent study consistent."""

    edits: tuple[Edit, ...]
    tiers: str | None = None
    """The tiers after the edits, as `--tiers` reads them, if a variable is moved."""

    def to_dict(self) -> dict[str, Any]:
        return {"edits": [{"kind": e.kind, "text": e.text} for e in self.edits], "tiers": self.tiers}


@dataclass(frozen=True, kw_only=True)
class Explanation(Result):
    """The result of `explain`."""

    claim: Claim | None = None
    holds: bool | None = None
    """Whether every solution meets the claim. None with no claim, no solution, or no time to decide."""
    possible: bool | None = None
    """Whether some solution meets the claim."""
    reasons: tuple[Reason, ...] = ()
    """What forces a claim that holds; or, in an inconsistent study, what cannot all be true."""
    minimal: bool = False
    """Whether `reasons` was found, and it was proved that none of them can be left out."""
    witness: MAG | None = None
    """A solution in which the claim fails."""
    mends: tuple[Mend, ...] = ()
    """In an inconsistent study, the alternatives with the fewest edits."""
    all_mends: bool = False
    """Whether `mends` lists every alternative with so few edits."""
    conflicts: tuple[Conflict, ...] = field(default=(), repr=False)
    """With no claim, one for each finding that `solve` gives up."""
    grade: Grade | None = None
    steps: tuple[Step, ...] = field(default=(), repr=False)
    """An argument from the reasons to the claim, if the usual steps make a short one."""
    contrary: tuple[Finding, ...] = field(default=(), repr=False)
    """The findings, given up or set aside, that lost to the reasons. With no claim, all those set aside."""

    @property
    def rests_on_small_effects(self) -> bool:
        """Whether a firm verdict takes for zero what was only shown to be small."""
        if self.grade != "firm" or self.claim is None or not (self.holds or self.possible is False):
            return False
        if not self.reasons:
            return not (self.claim.link == "causes" and self.study.tiers.later(self.claim.x, self.claim.y))
        findings = (finding for reason in self.reasons for finding in reason.findings)
        return any(f.relation.denies and f.strength is not None for f in findings)

    @staticmethod
    def _tested(reason: Reason) -> bool:
        """Unlike the tiers, the knowledge, a graph or a plain statement."""
        return any(finding.p is not None or finding.weight is not None for finding in reason.findings)

    @property
    def summary(self) -> str:
        """The answer in a sentence."""
        if self.status is Status.INCONSISTENT:
            return "No graph fits the study."
        if self.claim is not None and self.rests_on_small_effects and self.claim.negated == self.holds:
            return f"Ruled out, {if_truly_zero()}: {replace(self.claim, negated=False)}."
        if self.grade and self.holds and self.reasons and not any(self._tested(r) for r in self.reasons):
            return f"Assumed, and not shown by the data: {self.claim}."
        solution = "firm solution" if self.grade == "firm" else "solution"
        if self.claim is not None and self.holds:
            return f"True in every {solution}: {self.claim}."
        if self.claim is not None and self.holds is not None:
            verdicts = {True: f"True in some {solution}s, but not all", False: f"False in every {solution}"}
            verdict = f"Not true in every {solution}" if self.possible is None else verdicts[self.possible]
            return f"{verdict}: {self.claim}."
        if self.claim is not None:
            return f"Stopped before it was decided: {self.claim}."
        if self.conflicts:
            count = len(self.conflicts)
            return f"The findings conflict, and the cheapest repair gives up {count} of them."
        if self.contrary:
            return f"Some firm findings conflict, and {len(self.contrary)} had to be set aside."
        if self.status is Status.PARTIAL:
            return "Stopped before it was known whether anything conflicts."
        return "Nothing conflicts: some graph meets all the evidence, tiers and knowledge."

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "claim": self.claim and self.claim.to_dict(),
            "holds": self.holds,
            "possible": self.possible,
            "summary": self.summary,
            "reasons": _dicts(self.reasons),
            "minimal": self.minimal,
            "witness": edge_lists(self.witness),
            "mends": _dicts(self.mends),
            "all_mends": self.all_mends,
            "conflicts": _dicts(self.conflicts),
            "grade": self.grade,
            "steps": _dicts(self.steps),
            "contrary": _dicts(self.contrary),
        }

    def _rows(self) -> list[dict[str, Any]]:
        def row(role: str, group: int, kind: str, text: object) -> dict[str, Any]:
            return {"role": role, "group": group, "kind": kind, "text": str(text)}

        rows = [row("reason", 1, reason.kind, reason) for reason in self.reasons]
        rows += [row("step", number, step.kind, step) for number, step in enumerate(self.steps, 1)]
        rows += [row("contrary", 1, "finding", finding) for finding in self.contrary]
        rows += [row("witness", 1, "edge", edge.forwards()) for edge in self.witness or ()]
        for group, mend in enumerate(self.mends, 1):
            rows += [row("mend", group, edit.kind, edit) for edit in mend.edits]
        for group, conflict in enumerate(self.conflicts, 1):
            rows.append(row("given up", group, "finding", conflict.finding))
            rows += [row("conflicts with", group, reason.kind, reason) for reason in conflict.reasons]
        return rows


def _dicts(items: Iterable[Reason | Step | Mend | Conflict | Finding]) -> list[dict[str, Any]]:
    return [item.to_dict() for item in items]
