"""Datasets without rows: a site's summary and a published table of correlations, as given and as read."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import StrEnum
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from tasp.errors import InputError
from tasp.study.datasets import ColumnType, Dataset
from tasp.study.limits import FEWEST_ROWS
from tasp.study.names import brief, listed
from tasp.study.sources import Data, PathLike, is_frame, is_path

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

SMALLEST_COUNT = 5
"""In a summary, and in what follows from it by subtraction."""
ROWS_PER_VARIABLE = 3
"""In any group of rows whose moments a summary gives."""
MOST_ROWS = 10**10


@dataclass(frozen=True, eq=False)
class Aggregate:
    """The options that both kinds share with `Data`."""

    source: Any
    _: KW_ONLY
    exclude: Sequence[str] = ()
    rename: Mapping[str, str] = field(default_factory=dict)
    randomised: Sequence[str] = ()
    randomized: Sequence[str] = ()

    def __post_init__(self) -> None:
        shared = {key: value for key, value in vars(self).items() if key != "rows"}
        object.__setattr__(self, "randomised", Data(**shared).randomised)


@dataclass(frozen=True, eq=False, kw_only=True)
class Summary(Aggregate):
    """A file that `summarise` wrote. With no options, its path alone will do."""

    source: PathLike = field(kw_only=False)
    labels: Mapping[str, Mapping[Any, str]] = field(default_factory=dict)
    """By variable, new names for its categories: `{"sex": {1: "male", "F": "female"}}`."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not is_path(self.source):
            raise InputError(f"A summary cannot be {brief(self.source)}. Give the path of its file.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Correlations(Aggregate):
    """A table of correlations or covariances, in a file as papers print it or in a DataFrame."""

    source: "PathLike | pd.DataFrame" = field(kw_only=False)
    rows: int
    """From how many people it was computed. If that varies by pair, give the smallest number."""
    sheet: str | int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (is_path(self.source) or is_frame(self.source)):
            raise InputError(f"Correlations cannot be {brief(self.source)}. Give a path or a DataFrame.")
        if not isinstance(self.rows, Integral) or not FEWEST_ROWS <= self.rows <= MOST_ROWS:
            raise InputError(
                f"`rows` cannot be {brief(self.rows)}. Give the number of people behind the correlations, "
                f"from {FEWEST_ROWS} up, like rows = 1200."
            )


class Form(StrEnum):
    VALUE = "value"
    SCORE = "normal score"
    SQUARE = "squared score"
    """Of its distance from the mean score."""
    CATEGORY = "category"
    """1 in the rows that have it, and 0 in the others."""


class Term(NamedTuple):
    """One number that each row has for a variable."""

    variable: str
    form: Form
    category: str = ""


@dataclass(frozen=True, eq=False)
class Group:
    """Rows that have a value of every variable in `terms`. No row is in two groups."""

    rows: int
    weight: float
    """The sum of their sampling weights, which have a mean of 1 over all groups."""
    terms: tuple[Term, ...]
    means: "NDArray[np.float64]"
    spreads: "NDArray[np.float64]"
    """Standard deviations, with no correction for the estimated mean."""
    correlations: "NDArray[np.float64]"
    """NaN where a pair is held back, and between a value and a square."""

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(sorted({term.variable for term in self.terms}))


class Inflation(NamedTuple):
    """What weights, clusters and imputation do to the correlation of a pair."""

    factor: float
    """Its variance, over that in a simple and complete sample of as many rows."""
    freedom: float
    """Of Student's t."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SummarySet(Dataset):
    """Means and cross-products. `types`, `levels`, `fixed` and `randomised` are as in a `RowSet`."""

    types: Mapping[str, ColumnType]
    levels: Mapping[str, tuple[str, ...]]
    groups: tuple[Group, ...]
    commonest: Mapping[str, float] = field(default_factory=dict)
    """For each continuous variable that has one value in most rows, their share."""
    imputations: int = 1
    weighted: bool = False
    clusters: int | None = None
    inflations: Mapping[tuple[str, str], Inflation] = field(default_factory=dict)
    """By pair of variables, in sorted order."""
    fixed: tuple[str, ...] = ()
    randomised: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class CorrelationSet(SummarySet):
    """One group, with the value of each variable. A mean or a spread that was not printed is NaN."""

    steps: "NDArray[np.float64]"
    """For each correlation, the width of the range that is rounded to it."""


class Remark(NamedTuple):
    """Something about a site's data, in words that show none of them."""

    kind: str
    variables: tuple[str, ...]
    text: str

    def __str__(self) -> str:
        return self.text + f": {listed(self.variables, 12)}" * bool(self.variables) + "."


class Remarks(NamedTuple):
    """What a site knows of a dataset besides its numbers."""

    constant: tuple[str, ...] = ()
    """The columns with one value. Another site may have them as variables."""
    unused: tuple[str, ...] = ()
    """The columns that are no variables, or are held back whole. Tiers may still name them."""
    warnings: tuple[Remark, ...] = ()
    held_back: tuple[Remark, ...] = ()
