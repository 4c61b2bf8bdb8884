"""Findings: what the datasets say, in the form that the exact engines take."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

from tasp.study.knowledge import Belief, BeliefKind
from tasp.study.names import listed


class Relation(StrEnum):
    SEPARATED = "separated"
    """`given` m-separates x and y."""
    CONNECTED = "connected"
    """`given` does not m-separate x and y."""
    INSEPARABLE = "inseparable"
    """No subset of `scope` m-separates x and y: an inducing path joins them."""
    CAUSES = "causes"
    """What a trial shows. This and the rest speak of the graph itself, from x to y, as knowledge does."""
    NOT_CAUSES = "not_causes"
    REQUIRED_DIRECTED = "required_directed"
    """What a diagram draws."""
    REQUIRED_BIDIRECTED = "required_bidirected"
    NOT_ADJACENT = "not_adjacent"

    @property
    def denies(self) -> bool:
        """Whether a test found no dependence."""
        return self in (Relation.SEPARATED, Relation.NOT_CAUSES)

    @cached_property
    def belief(self) -> BeliefKind | None:
        """The knowledge that says the same, unless this is about a dependence."""
        return next((kind for kind in BeliefKind if kind.value == self.value), None)


@dataclass(frozen=True)
class Finding:
    """One thing that one or more datasets say about the pair x < y."""

    relation: Relation
    x: str
    y: str
    given: tuple[str, ...]
    scope: tuple[str, ...]
    """The variables of the dataset."""
    datasets: tuple[str, ...]
    p: float | None = None
    """The p-value of the test; for an inseparable pair, the largest of its tests."""
    weight: float | None = None
    """The cost of giving it up, or None if it may not be given up. A separator in doubt weighs 0."""
    estimate: float | None = None
    """For a firm finding from rows: the partial correlation, or for categories its like."""
    bound: float | None = None
    """How large the size may be if the pair is separated, and otherwise how small."""
    tested_in: tuple[str, ...] = ()
    """The datasets with rows that `p` was pooled from, which need not be those that were searched."""
    measure: str = field(default="r", repr=False)
    """What the size is: a partial correlation r, or Cohen's w."""
    strength: float | None = field(default=None, compare=False, repr=False)
    """For a firm finding: how far it is from being false, in standard errors."""
    interval: tuple[float, float] | None = field(default=None, repr=False)
    """The two-sided 95% interval of `estimate`."""
    contrast: str = field(default="", repr=False)
    """Where an end is binary or rare, what the next two state, such as "odds ratio"."""
    contrast_estimate: float | None = field(default=None, repr=False)
    """None where the interval bounds several groups at once."""
    contrast_interval: tuple[float, float] | None = field(default=None, repr=False)

    def __str__(self) -> str:
        if self.relation.belief:
            where = "randomised" if self.relation in (Relation.CAUSES, Relation.NOT_CAUSES) else "drawn"
            claim = str(Belief(self.relation.belief, self.x, self.y))
            return f"{claim} ({where} in {', '.join(self.datasets)}{self._size or self._p})"
        given = f" given {', '.join(self.given)}" if self.given else ""
        claim = {
            Relation.SEPARATED: f"are independent{given}",
            Relation.CONNECTED: f"are dependent{given}",
            Relation.INSEPARABLE: "stay dependent whatever else is given",
        }[self.relation]
        return f"{self.x} and {self.y} {claim} ({', '.join(self.datasets)}{self._size or self._p})"

    @property
    def _p(self) -> str:
        bound = "largest " if self.relation is Relation.INSEPARABLE else ""
        p = "" if self.p is None else f"; {bound}p " + (f"= {self.p:.2g}" if self.p else "< 1e-300")
        if self.tested_in not in ((), self.datasets):
            p += f", {'pooled over' if self.tested_in[1:] else 'from'} {listed(self.tested_in, 4, str)}"
        return p

    @property
    def _size(self) -> str:
        if self.estimate is None:
            return ""
        weakest = "weakest " if self.relation is Relation.INSEPARABLE else ""
        side = "at most" if self.relation in (Relation.SEPARATED, Relation.NOT_CAUSES) else "at least"
        size = f"; {weakest}{self.measure} = {self.estimate:.3f}, {side} {self.bound:.3f} in size"
        return f"{size}; {self.contrast_text}" if self.contrast else size

    @property
    def contrast_text(self) -> str:
        """As in "odds ratio = 2.02, 95% CI 0.94 to 4.34". It is empty if there is no contrast."""
        if self.contrast_interval is None:
            return ""
        span = "{:.2f} to {:.2f}".format(*self.contrast_interval)
        if self.contrast_estimate is None:
            return f"{self.contrast} within about {span}"
        return f"{self.contrast} = {self.contrast_estimate:.2f}, 95% CI {span}"

    def to_dict(self) -> dict[str, Any]:
        return {
            "relation": self.relation.value,
            "x": self.x,
            "y": self.y,
            "given": list(self.given),
            "datasets": list(self.datasets),
            "p": self.p,
            "tested_in": list(self.tested_in),
            "weight": self.weight,
            "text": str(self),
        } | ({} if self.estimate is None else self._size_keys)

    @property
    def _size_keys(self) -> dict[str, Any]:
        keys: dict[str, Any] = {"estimate": self.estimate, "bound": self.bound, "measure": self.measure}
        keys |= {"interval": self.interval and list(self.interval), "contrast": None}
        if self.contrast_interval is not None:
            low, high = self.contrast_interval
            keys["contrast"] = {
                "measure": self.contrast,
                "estimate": self.contrast_estimate,
                "low": low,
                "high": high,
            }
        return keys


@dataclass(frozen=True)
class Grounds:
    """How the firm findings were chosen."""

    smallest_effect: float
    set_aside: tuple[Finding, ...] = ()
    """Firm findings that conflict with others, or with the knowledge."""
    shortfalls: tuple[str, ...] = ()
    """Sentences on why more is not firm."""


@dataclass(frozen=True)
class Findings:
    """All the findings of a study, in an order that depends on their content alone."""

    items: tuple[Finding, ...]
    tests: int = 0
    """How many different questions were put to data."""
    notes: tuple[str, ...] = ()
    """Warnings about the tests, such as those that could not be computed."""
    grounds: Grounds | None = None
    """Set if these are the firm findings."""


def in_order(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    return tuple(
        sorted(
            findings,
            key=lambda f: (f.x, f.y, f.relation, f.given, f.scope, f.weight or 0, f.p or 0, f.datasets),
        )
    )


def merged(findings: Iterable[Finding]) -> list[Finding]:
    """Join the findings that several datasets share, so that one pooled answer weighs only once."""
    joined: dict[object, Finding] = {}
    for finding in in_order(findings):
        scope = finding.scope if finding.relation is Relation.INSEPARABLE else None
        key = (finding.relation, finding.x, finding.y, finding.given, scope)
        if (first := joined.get(key)) is not None:
            finding = replace(first, datasets=tuple(sorted({*first.datasets, *finding.datasets})))
        joined[key] = finding
    return list(joined.values())
