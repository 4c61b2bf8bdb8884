"""What one dataset can tell. Nothing above this package asks which kind of dataset it is.

A kind of source is one file in `sources/`. It overrides what it can give, and the rest is refused by name.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from tasp.budget import Budget
from tasp.errors import InputError
from tasp.evidence.question import Question
from tasp.graphs.named import ADMG
from tasp.study.datasets import Dataset, ReferenceLast, Statement

if TYPE_CHECKING:
    from tasp.evidence.associations import Associations
    from tasp.evidence.moments import Contrasts, Moments, Recoding, Regression, Slope

Method: TypeAlias = str | Callable[..., float]
"""The name of a built-in test, or the user's own."""

Measure: TypeAlias = "Callable[[Sequence[Question], Budget], Associations]"


class View(Enum):
    """How the variables enter a test."""

    VALUES = auto()
    """As they were measured, under the study's test."""
    SCORES = auto()
    """Continuous ones as normal scores, so that no skew or outlier passes for evidence."""
    LINEAR = auto()
    """As `SCORES`, but by linear regression for all that have an order, whatever the study's test."""
    SQUARES = auto()
    """As `LINEAR`, with the square of each `curved` variable v at node v + the number of variables."""


class Column(NamedTuple):
    """One variable of a dataset, for a reader."""

    type: str
    levels: tuple[str, ...] = ()
    missing: float = 0.0
    """The share of rows with no value."""
    timed: bool = False
    """Whether it is a time to an event, whose contrasts are hazard ratios."""

    @property
    def has_many_levels(self) -> bool:
        return len(self.levels) > 2

    @property
    def contrast(self) -> tuple[str, ...]:
        """Of a binary variable, the reference level and then the other. Moments go by `levels` instead."""
        if len(self.levels) != 2:
            return ()
        return self.levels[::-1] if isinstance(self.levels, ReferenceLast) else self.levels


KINDS: "dict[type[Dataset], Callable[[Any], Source]]" = {}


class Source:
    """A kind of source names its kind of dataset: `class Rows(Source, of=RowSet)`."""

    holds: str
    """What the dataset is, as in "it holds statements"."""
    measures = False
    """Whether it gives associations and moments."""
    fallible = False
    """Whether what it says may be given up in a conflict."""
    linear = False
    """Whether all its tests are linear, whatever the types of the variables."""
    rows = 0
    fixed: tuple[str, ...] = ()
    """The study's variables that have one value here. Whatever it shows holds given these."""
    randomised: tuple[str, ...] = ()
    """The variables that were set at random, so that here nothing causes or confounds them."""
    curved: tuple[str, ...] = ()
    """The variables with more than two values in an order, whose squares can be tested."""
    statements: tuple[Statement, ...] = ()
    """The answers that it lists. Of other questions it says nothing."""
    graph: ADMG | None = None
    """A graph off which every answer is read."""
    published = False
    """Whether that graph is the user's claim about the world, and not an oracle."""

    def __init_subclass__(cls, of: type[Dataset]) -> None:
        KINDS[of] = cls

    def __init__(self, dataset: Dataset) -> None:
        self.dataset, self.name, self.variables = dataset, dataset.name, dataset.variables

    def associations(self, names: Sequence[str], method: Method, view: View) -> Measure:
        """Return what answers questions among its own variables, which go by their place in `names`."""
        raise self.refusal("a test needs measurements", "Give its rows.")

    def moments(self, recoding: "Recoding", most: int, budget: Budget) -> "Moments":
        """Return its means, spreads and correlations, in at most `most` blocks."""
        raise self.no_moments()

    def slopes(self, regression: "Regression", moments: "Moments") -> "dict[str, Slope]":
        """Return the slopes that it can show, by outcome. `moments` are its own."""
        return moments.slopes(regression)

    def regression(self) -> Any:
        """Return what fits the effect of one of its variables on another: see `choice.Regression`."""
        raise self.refusal("effect needs measurements", "Give its rows or their summary, or leave it out.")

    def no_moments(self) -> InputError:
        return self.refusal(
            "estimate needs rows of measurements", "Leave it out, or state what it shows as knowledge."
        )

    @property
    def skewed(self) -> tuple[str, ...]:
        """The variables that are too far from normal for a correlation, and that it can give as ranks."""
        return ()

    def contrasts(self, name: str) -> "Contrasts | None":
        """Return how the levels of a variable differ, if they have no order and it can score them."""
        return None

    def half(self, salt: str) -> Dataset | None:
        """Return a random half of it, for the bootstrap, or None if it cannot be resampled."""
        return None

    def as_trial(self) -> Dataset:
        """Return it as a plain dataset from the graph in which nothing causes what was `randomised`."""
        changes: dict[str, Any] = {"randomised": ()}
        return replace(self.dataset, **changes)

    @property
    def extent(self) -> str:
        """How much it holds, in a few words."""
        return self.holds

    @property
    def description(self) -> str:
        """As `extent`, with all that helps to catch a wrong input."""
        return self.extent

    @property
    def columns(self) -> Mapping[str, Column]:
        return {}

    @property
    def checksum(self) -> str | None:
        """Of the measurements as they were read."""
        return None

    def refusal(self, need: str, way_forward: str) -> InputError:
        return InputError(f"Dataset {self.name!r} holds {self.holds}, and {need}. {way_forward}")
