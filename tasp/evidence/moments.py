"""The first and second moments of one dataset, which are all that a linear model needs of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from tasp.evidence.associations import Floats


class Block(NamedTuple):
    """Rows that have the same variables."""

    variables: tuple[str, ...]
    products: Floats
    """Their mean cross-products, with each variable standardised as in the whole dataset."""
    rows: float
    """How many independent, complete rows they are worth, after weights, clusters and imputation."""


@dataclass(frozen=True)
class Moments:
    """A binary variable counts as 0 and 1, and an ordinal one by the position of its level.

    With no missing values there is one block, and its products are the `correlations`.
    """

    variables: tuple[str, ...]
    """Those that have enough values to be used."""
    correlations: Floats
    blocks: tuple[Block, ...]
    means: Mapping[str, float] = field(default_factory=dict)
    spreads: Mapping[str, float] = field(default_factory=dict)
    """Standard deviations. These and the means are in the user's units, and lack what has no unit."""
    recoded: frozenset[str] = frozenset()
    """The variables whose correlations are those of scores, and not of their values."""


@dataclass(frozen=True)
class Recoding:
    """The scores that are wanted in place of values. A source heeds what it can, and tells in `recoded`."""

    ranked: frozenset[str] = frozenset()
    """The variables that are to count by their normal scores."""
    scores: Mapping[str, Floats] = field(default_factory=dict)
    """For a variable with no order, a number for each of its levels."""


class Contrasts(NamedTuple):
    """How the levels of a variable with no order differ in the other variables. Datasets add up."""

    explained: Floats
    """The cross-products of the levels' indicators, as predicted from the other variables."""
    counts: Floats
    """The rows of each level."""
