"""The kinds of evidence that a study holds, once they are read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

from tasp.graphs.named import ADMG

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class ColumnType(StrEnum):
    CONTINUOUS = "continuous"
    BINARY = "binary"
    CATEGORICAL = "categorical"
    ORDINAL = "ordinal"


class ReferenceLast(tuple[str, ...]):
    """Two levels, of which the files put the second first, by its code or in a factor's order.

    It equals the plain tuple, so that it changes no test and no key of a checkpoint.
    """


@dataclass(frozen=True, eq=False)
class Dataset:
    """One piece of evidence. For each kind, a source in `tasp.evidence.sources` says what it can tell."""

    name: str
    variables: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class RowSet(Dataset):
    """Rows of measurements. Variables are sorted, and rows are in an order set by their values alone."""

    types: Mapping[str, ColumnType]
    """A variable has the same type in every dataset of a study."""
    levels: Mapping[str, tuple[str, ...]]
    """The categories of each variable that is not continuous, the same in every dataset of a study."""
    imputations: "tuple[NDArray[np.float64], ...]"
    """One table of rows by variables, or one per imputation, with the same people in the same rows.

    A category is its position in `levels`, and a missing value is NaN.
    """
    weights: "NDArray[np.float64] | None" = None
    """The sampling weight of each row, above 0."""
    clusters: "NDArray[np.int64] | None" = None
    """The number of each row's cluster. Rows of different clusters are independent."""
    fixed: tuple[str, ...] = ()
    """The study's variables that have one value in this cohort. They are not among `variables`.

    Whatever the rows show holds given these.
    """
    randomised: tuple[str, ...] = ()
    """The variables that were set at random in this dataset alone."""


@dataclass(frozen=True)
class Statement:
    """A result from elsewhere: x and y are, or are not, independent given some variables.

    Give `independent` or `p`. With a `p` or a `weight`, it may be given up in a conflict.
    """

    x: str
    y: str
    given: tuple[str, ...] = ()
    independent: bool | None = None
    p: float | None = None
    weight: float | None = None


@dataclass(frozen=True)
class StatementSet(Dataset):
    """A list of CI statements. What it does not list, it says nothing about."""

    statements: tuple[Statement, ...]


@dataclass(frozen=True)
class OracleSet(Dataset):
    """Variables whose independences are read off a graph: the study's oracle, or a published graph."""

    graph: ADMG
    """Holds every one of `variables`. Its other nodes are latent."""
    published: bool = False
    randomised: tuple[str, ...] = ()
    """The variables that this dataset sets at random. `graph` is still the whole one."""
