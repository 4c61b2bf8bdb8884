"""The consensus: what holds in all solutions, in some, and in none."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import Any, NamedTuple

from tasp.errors import InputError, suggestion
from tasp.exact.settings import Settings
from tasp.exact.stability import Stability
from tasp.exact.verdicts import Ancestry, Holds, Pair
from tasp.findings.finding import Finding, Grounds
from tasp.graphs.named import PAG
from tasp.result import Result


class WiderRepair(NamedTuple):
    """A much lower least cost under `repair="all"`, and the claims that fail in some of its solutions."""

    cost: float
    claims: tuple[str, ...]
    complete: bool
    """False if there may be more such claims."""


@dataclass(frozen=True, kw_only=True)
class Consensus(Result):
    """The result of `solve`. An inconsistent study has no pairs and no ancestors."""

    pairs: tuple[Pair, ...] = field(default=(), repr=False)
    ancestors: tuple[Ancestry, ...] = field(default=(), repr=False)
    cost: float | None = None
    """The weight of `dropped`: the least cost, or in a partial answer the least found so far."""
    lower_bound: float | None = None
    """No graph costs less. It equals `cost` once the least cost is proved."""
    dropped: tuple[Finding, ...] = field(default=(), repr=False)
    """The findings that one cheapest solution gives up: the one that keeps the weightiest."""
    always_dropped: tuple[Finding, ...] = field(default=(), repr=False)
    """Those of `dropped` that every solution is known to give up."""
    sometimes_dropped: tuple[Finding, ...] = field(default=(), repr=False)
    """Findings outside `dropped` that some other solution gives up."""
    findings: tuple[Finding, ...] = field(default=(), repr=False)
    tests: int = field(default=0, compare=False)
    settings: Settings = field(default_factory=Settings, repr=False, compare=False)
    stability: Stability | None = field(default=None, repr=False, hash=False)
    """How often a bootstrap found each claim again, if one was asked for."""
    grounds: Grounds | None = field(default=None, repr=False, compare=False)
    """Set if this answer rests on the firm findings alone, as one does whose evidence is all beyond doubt."""
    beside: "Consensus | None" = field(default=None, repr=False, compare=False)
    """The firm answer, where this is the suggested one."""
    wider: WiderRepair | None = field(default=None, repr=False, compare=False)
    suggested: bool = field(default=False, repr=False, compare=False)
    """Whether the user asked to see the suggested answer."""
    described: bool = field(default=False, repr=False, compare=False)
    """Whether `print` describes the data in full."""

    @property
    def shows_suggestion(self) -> bool:
        """Whether `print`, pictures and tables add the suggested answer to the firm one."""
        asked = self.suggested or self.stability is not None or self.settings.shapes_suggestion
        return asked and self.beside is not None

    @property
    def firm(self) -> "Consensus | None":
        """What holds in every graph that fits the firm findings. `solve` and `report` always give it."""
        return self if self.grounds is not None else self.beside

    @property
    def variables(self) -> tuple[str, ...]:
        return self.study.variables

    @cached_property
    def _pairs(self) -> dict[tuple[str, str], Pair]:
        return {(p.x, p.y): p for pair in self.pairs for p in (pair, pair.mirrored())}

    @cached_property
    def _holds(self) -> dict[tuple[str, str], Holds]:
        return {(a.x, a.y): a.holds for a in self.ancestors}

    def pair(self, x: str, y: str) -> Pair:
        """Return the possible edges, read from x to y."""
        return self._pairs[self._checked(x, y)]

    def causes(self, x: str, y: str) -> Holds:
        """Tell whether x is an ancestor of y."""
        return self._holds[self._checked(x, y)]

    def _checked(self, x: str, y: str) -> tuple[str, str]:
        for name in (x, y):
            if name not in self.variables:
                raise InputError(f"The study has no variable {name!r}. {suggestion(name, self.variables)}")
        if (x, y) not in self._holds:
            raise InputError("Name two different variables." if x == y else "The study has no solution.")
        return x, y

    @property
    def graph(self) -> PAG:
        """The edges that every solution has, with the marks that they all share."""
        edges = (pair.edge for pair in self.pairs if "none" not in pair.options)
        return PAG([edge for edge in edges if edge], self.variables)

    def to_dict(self) -> dict[str, Any]:
        always, firm = set(self.always_dropped), self.firm if self.pairs else None
        return (
            super().to_dict()
            | {
                "variables": list(self.variables),
                "pairs": [
                    {"x": p.x, "y": p.y, "possible": list(p.possible), "undecided": list(p.undecided)}
                    | self._pair_stability(p)
                    | ({"firm": {"possible": list(f.possible), "undecided": list(f.undecided)}} if f else {})
                    for p, f in zip_longest(self.pairs, firm.pairs if firm else ())
                ],
                "ancestors": [
                    {"x": a.x, "y": a.y, "holds": a.holds}
                    | self._ancestry_stability(a)
                    | ({"firm": f.holds} if f else {})
                    for a, f in zip_longest(self.ancestors, firm.ancestors if firm else ())
                ],
                "cost": self.cost,
                "lower_bound": self.lower_bound,
                "dropped": [finding.to_dict() | {"always": finding in always} for finding in self.dropped],
                "sometimes_dropped": [finding.to_dict() for finding in self.sometimes_dropped],
            }
            | ({"bootstrap": self.stability.to_dict()} if self.stability else {})
            | self._firm_summary()
            | (
                {"wider_repair": self.wider._asdict() | {"claims": list(self.wider.claims)}}
                if self.wider
                else {}
            )
        )

    def _firm_summary(self) -> dict[str, Any]:
        if (firm := self.firm) is None or firm.grounds is None:
            return {}
        summary = {
            "status": firm.status.value,
            "findings": [finding.to_dict() for finding in firm.findings],
            "set_aside": [finding.to_dict() for finding in firm.grounds.set_aside],
            "smallest_effect": firm.grounds.smallest_effect,
            "shortfalls": list(firm.grounds.shortfalls),
        }
        return {"firm": summary}

    def _pair_stability(self, pair: Pair) -> dict[str, float | None]:
        if self.stability is None:
            return {}
        return {
            "stability": self.stability.edge(pair.x, pair.y),
            "share_adjacent": self.stability.adjacent(pair.x, pair.y),
            "share_not_adjacent": self.stability.not_adjacent(pair.x, pair.y),
        }

    def _ancestry_stability(self, ancestry: Ancestry) -> dict[str, float | None]:
        if self.stability is None:
            return {}
        return {
            "stability": self.stability.holds(ancestry.x, ancestry.y, ancestry.holds),
            "share_always": self.stability.cause(ancestry.x, ancestry.y),
            "share_never": self.stability.not_cause(ancestry.x, ancestry.y),
        }

    def _stability_columns(self, pair: Pair) -> dict[str, float | None]:
        if self.stability is None:
            return {}
        x, y = pair.x, pair.y
        return self._pair_stability(pair) | {
            "x_causes_y_stability": self.stability.holds(x, y, self._holds[x, y]),
            "y_causes_x_stability": self.stability.holds(y, x, self._holds[y, x]),
        }

    def _rows(self) -> list[dict[str, Any]]:
        apart = set(self.study.never_together())
        return [
            {
                "x": pair.x,
                "y": pair.y,
                "possible": " ".join(pair.possible),
                "undecided": " ".join(pair.undecided),
                "x_causes_y": self._holds[pair.x, pair.y],
                "y_causes_x": self._holds[pair.y, pair.x],
                "measured_together": (pair.x, pair.y) not in apart,
            }
            | self._stability_columns(pair)
            for pair in self.pairs
        ]
