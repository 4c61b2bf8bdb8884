"""The consensus: what holds in all solutions, in some, and in none."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, permutations
from typing import Any, Literal, TypeAlias

from tasp.errors import InputError, suggestion
from tasp.exact.engine import Feature, Ledger, Trait
from tasp.exact.stability import Stability
from tasp.graphs.edges import Edge
from tasp.graphs.named import PAG
from tasp.independence.findings import Finding
from tasp.result import Result

Option: TypeAlias = Literal["none", "-->", "<--", "<->"]
Holds: TypeAlias = Literal["always", "sometimes", "never", "undecided"]

OPTIONS: tuple[Option, ...] = ("none", "-->", "<--", "<->")
_MIRRORED: dict[Option, Option] = {"none": "none", "<--": "-->", "-->": "<--", "<->": "<->"}


@dataclass(frozen=True)
class Pair:
    """The edges between x and y that some solution has, and those not yet ruled in or out."""

    x: str
    y: str
    possible: tuple[Option, ...]
    undecided: tuple[Option, ...] = ()

    @property
    def options(self) -> tuple[Option, ...]:
        """Everything that has not been ruled out."""
        return tuple(o for o in OPTIONS if o in self.possible or o in self.undecided)

    @property
    def edge(self) -> Edge | None:
        """The edge with the marks shared by all solutions that have one, or None if none has."""
        kinds = set(self.options) - {"none"}
        if not kinds:
            return None
        left = "-" if kinds == {"-->"} else "o" if "-->" in kinds else "<"
        right = "-" if kinds == {"<--"} else "o" if "<--" in kinds else ">"
        return Edge(self.x, f"{left}-{right}", self.y)  # type: ignore[arg-type]

    def mirrored(self) -> "Pair":
        def mirror(options: tuple[Option, ...]) -> tuple[Option, ...]:
            return tuple(new for old, new in _MIRRORED.items() if old in options)

        return Pair(self.y, self.x, mirror(self.possible), mirror(self.undecided))


@dataclass(frozen=True)
class Ancestry:
    """Whether x is a cause of y, directly or not."""

    x: str
    y: str
    holds: Holds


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
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    """The options of the run: `repair` and `slack`."""
    stability: Stability | None = field(default=None, repr=False, hash=False)
    """How often a bootstrap found each claim again, if one was asked for."""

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
        always = set(self.always_dropped)
        return (
            super().to_dict()
            | {
                "variables": list(self.variables),
                "pairs": [
                    {"x": p.x, "y": p.y, "possible": list(p.possible), "undecided": list(p.undecided)}
                    | self._pair_stability(p)
                    for p in self.pairs
                ],
                "ancestors": [
                    {"x": a.x, "y": a.y, "holds": a.holds} | self._ancestry_stability(a)
                    for a in self.ancestors
                ],
                "cost": self.cost,
                "lower_bound": self.lower_bound,
                "dropped": [finding.to_dict() | {"always": finding in always} for finding in self.dropped],
                "sometimes_dropped": [finding.to_dict() for finding in self.sometimes_dropped],
            }
            | ({"bootstrap": self.stability.to_dict()} if self.stability else {})
        )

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


def read_pairs(names: tuple[str, ...], ledger: Ledger) -> tuple[Pair, ...]:
    pairs = []
    for x, y in combinations(range(len(names)), 2):
        features: dict[Option, Feature] = {
            "none": Feature(Trait.ABSENT, x, y),
            "-->": Feature(Trait.DIRECTED, x, y),
            "<--": Feature(Trait.DIRECTED, y, x),
            "<->": Feature(Trait.BIDIRECTED, x, y),
        }
        possible = tuple(option for option, f in features.items() if f in ledger.possible)
        undecided = tuple(o for o, f in features.items() if f not in ledger.impossible and o not in possible)
        pairs.append(Pair(names[x], names[y], possible, undecided))
    return tuple(pairs)


def read_ancestors(names: tuple[str, ...], ledger: Ledger) -> tuple[Ancestry, ...]:
    def holds(x: int, y: int) -> Holds:
        yes, no = Feature(Trait.ANCESTOR, x, y), Feature(Trait.NOT_ANCESTOR, x, y)
        if yes in ledger.impossible:
            return "never"
        if no in ledger.impossible:
            return "always"
        return "sometimes" if yes in ledger.possible and no in ledger.possible else "undecided"

    return tuple(Ancestry(names[x], names[y], holds(x, y)) for x, y in permutations(range(len(names)), 2))
