"""What `estimate` returns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from tasp.errors import InputError, suggestion
from tasp.result import Result
from tasp.study.notes import Grave

_PLAIN_COLUMNS = ("x_level", "x_reference", "y_level", "matters", "least_that_matters", "identified")


@dataclass(frozen=True)
class Unit:
    """A variable's standard deviation in its own units. For a binary one, those are its two `levels`."""

    size: float
    levels: tuple[str, ...] = ()
    """The reference comes first."""
    sign: int = 1
    """-1 if the moments count the reference as 1."""
    rarer_share: float | None = None
    modelled: bool = True
    """Whether the graphs' effects are on this scale too, and not only those of a regression."""


class Interval(NamedTuple):
    """A posterior mean, and a 95% credible interval. If the effect is identified, those of least squares."""

    mean: float
    low: float
    high: float

    def times(self, factor: float) -> "Interval":
        return Interval(self.mean * factor, *sorted([self.low * factor, self.high * factor]))


@dataclass(frozen=True)
class Effect:
    """How probable it is that x causes y, and what y gains if x is raised, both in standard deviations."""

    x: str
    y: str
    probability: float
    """It is 0 or 1 only if it is `assumed`."""
    effect: Interval
    """The total effect. The graphs in which x does not cause y count with an effect of 0."""
    if_cause: Interval | None
    """The same among the graphs in which x causes y, if enough of them were drawn."""
    to_units: float | None
    """The factor that turns an effect into units of y for each unit of x, if both have units."""
    assumed: bool
    """Whether the tiers and the knowledge alone settle whether x causes y."""
    rhat: float
    effective_draws: float
    matters: float = 0.0
    """The probability that x causes y, with an effect of at least `least_that_matters` either way."""
    least_that_matters: float = 0.1
    identified: bool = False
    """Whether one regression is valid in every graph that the knowledge allows, and gave `effect`."""
    adjusted_for: tuple[str, ...] = ()
    """In that regression."""
    x_level: str | None = None
    """The effect of a binary x is that of this level against `x_reference`."""
    x_reference: str | None = None
    y_level: str | None = None
    """An effect on a binary y is that on the risk of this level."""

    def to_dict(self) -> dict[str, Any]:
        own = {key: v._asdict() if isinstance(v, Interval) else v for key, v in vars(self).items()}
        return own | {"adjusted_for": list(self.adjusted_for)}


@dataclass(frozen=True)
class Diagnostics:
    """Whether the chains agree, and what they learnt of the study as a whole."""

    chains: int
    draws: int
    """Those of all chains that were kept."""
    rhat: float
    """The largest of any probability or effect."""
    effective_draws: float
    """The smallest."""
    agree: bool
    hidden_causes: float
    """The mean number of hidden causes that act on three variables or more."""
    misfit: float
    """How far a dataset's partial correlations stray from the model's, beyond chance."""


@dataclass(frozen=True, kw_only=True)
class Estimate(Result):
    """Probabilities and effects, for every ordered pair. There are none if it stopped before any draw."""

    ancestors: tuple[Effect, ...] = field(default=(), repr=False)
    diagnostics: Diagnostics | None = None
    seed: int = 0
    exposure: str | None = None
    """The cause that the text and the picture are about, if any."""
    outcome: str | None = None
    _units: Mapping[str, Unit] = field(default_factory=dict, repr=False)

    @property
    def grave_notes(self) -> tuple[str, ...]:
        """Those of `notes` that put the numbers in doubt, and must go wherever they do."""
        return tuple(note for note in self.notes if isinstance(note, Grave))

    @cached_property
    def _by_pair(self) -> dict[tuple[str, str], Effect]:
        return {(effect.x, effect.y): effect for effect in self.ancestors}

    def effect(self, x: str, y: str) -> Effect:
        """Return what is known of the effect of x on y."""
        for name in (x, y):
            if name not in self.study.variables:
                raise InputError(f"There is no variable {name!r}. {suggestion(name, self.study.variables)}")
        if x == y:
            raise InputError(f"{x!r} is paired with itself. Name two variables.")
        if not self.ancestors:
            raise InputError(f"This estimate is {self.status.value}, and holds no draws. See its notes.")
        return self._by_pair[x, y]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "variables": list(self.study.variables),
            "seed": self.seed,
            "grave_notes": list(self.grave_notes),
            "ancestors": [effect.to_dict() for effect in self.ancestors],
            "diagnostics": None if self.diagnostics is None else asdict(self.diagnostics),
        }

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"x": e.x, "y": e.y, "probability": e.probability}
            | e.effect._asdict()
            | {f"{key}_if_cause": e.if_cause and getattr(e.if_cause, key) for key in Interval._fields}
            | {"to_units": e.to_units, "assumed": e.assumed}
            | {"rhat": e.rhat, "effective_draws": e.effective_draws}
            | {f"{key}_in_units": e.to_units and e.to_units * v for key, v in e.effect._asdict().items()}
            | {key: getattr(e, key) for key in _PLAIN_COLUMNS}
            | {"adjusted_for": "; ".join(e.adjusted_for)}
            for e in self.ancestors
        ]
