"""The model, and the records that Python fills and the kernel works on.

Each of p standardised variables has one linear equation:

    x[j] = sum of direct[j, i] x[i] + sum of loading[j, h] hidden[h] + noise[j]

Hidden causes are standard normal. The noises are normal with a covariance matrix W, which is 0 for each pair
with no hidden cause of its own. With z = inverse(W) noise, noise[j] is the sum of W[j, i] z[i]. So every
equation is a weighted sum of the same *terms*, and an edge is a term with a weight:

    term                 its weight in the equation of j
    i < p                direct[j, i]: i --> j
    p + h                loading[j, h]
    nodes + i            W[j, i]: i <-> j, or the variance of the noise if i is j

The posterior is the prior of `prior.py`, on the graphs that obey the knowledge and the W that are positive
definite, times the normal likelihood of each block of rows on its own variables.

The records have fixed sizes, so that the kernel is compiled once. Only the pages that are used take memory.
"""

from typing import Annotated, Any, TypeAlias, get_args, get_type_hints

import numpy as np
from numpy.typing import NDArray

MOST_VARIABLES = 60
MOST_HIDDEN = 4
MOST_DATASETS = 64
MOST_BLOCKS = 2 * MOST_DATASETS
MOST_TERMS = 2 * MOST_VARIABLES + MOST_HIDDEN

DIRECT, CONFOUNDING, LOADING = 0, 1, 2
"""The kinds of edge. The loadings of hidden cause h are of kind `LOADING + h`."""
KINDS = LOADING + MOST_HIDDEN
MODERATE, GRADES = 2, 4
"""An edge is absent (0), slight, moderate or large. Each grade has a normal prior of its own width."""

Reals: TypeAlias = NDArray[np.float64]
Whole: TypeAlias = NDArray[np.int64]
Sets: TypeAlias = NDArray[np.int64]
"""Sets of variables, as bits."""


class Data:
    """What never changes: the evidence, the knowledge and the prior."""

    variables: int
    nodes: int
    """The variables and the hidden causes."""
    terms: int

    blocks: int
    count: Annotated[Whole, MOST_BLOCKS]
    members: Annotated[Whole, MOST_BLOCKS, MOST_VARIABLES]
    rows: Annotated[Reals, MOST_BLOCKS]
    """Negative for a block that is divided out, which makes the likelihood conditional on its variables."""
    root: Annotated[Reals, MOST_BLOCKS, MOST_VARIABLES, MOST_VARIABLES]
    """The lower Cholesky factor of the block's mean cross-products."""
    blur: float
    """A variance that is added to each variable, in the data and in the model alike."""
    regimes: int
    regime: Annotated[Whole, MOST_BLOCKS]
    randomised: Annotated[Sets, MOST_DATASETS]
    """By regime, the variables whose equations do not hold."""

    causes: Annotated[Sets, MOST_VARIABLES]
    """This and the next five say, for each variable, what the others must be to it in the MAG."""
    not_causes: Annotated[Sets, MOST_VARIABLES]
    adjacent: Annotated[Sets, MOST_VARIABLES]
    not_adjacent: Annotated[Sets, MOST_VARIABLES]
    not_parents: Annotated[Sets, MOST_VARIABLES]
    not_spouses: Annotated[Sets, MOST_VARIABLES]
    demanding: int
    """Whether any but `not_causes` is in use."""

    kind: Annotated[Whole, MOST_TERMS]
    place: Annotated[Reals, MOST_VARIABLES, MOST_TERMS]
    """A factor of each edge's prior: 0 where it may not stand, and 1/2 where it may point either way."""
    places: Annotated[Reals, KINDS]
    """The most edges of each kind."""
    width: Annotated[Reals, KINDS, GRADES]
    share_prior: Annotated[Reals, KINDS, GRADES]

    visits: Annotated[Reals, MOST_VARIABLES]
    """The chance that a sweep revises a variable's equation."""


class State:
    """One graph with its parameters."""

    weight: Annotated[Reals, MOST_VARIABLES, MOST_TERMS]
    grade: Annotated[NDArray[np.int8], MOST_VARIABLES, MOST_TERMS]
    share: Annotated[Reals, KINDS, GRADES]
    """The chance that a place of each kind holds an edge of each grade."""


class Graph:
    """What follows from a state's edges."""

    parents: Annotated[Sets, MOST_VARIABLES]
    spouses: Annotated[Sets, MOST_VARIABLES]
    ancestors: Annotated[Sets, MOST_VARIABLES]
    """Each variable is among its own."""
    order: Annotated[Whole, MOST_VARIABLES]
    """Causes come before their effects."""


class Equation:
    """The edges into one variable. The first term is itself, with a weight of 1, and the others ascend."""

    count: int
    term: Annotated[Whole, MOST_TERMS]
    grade: Annotated[Whole, MOST_TERMS]
    weight: Annotated[Reals, MOST_TERMS]
    noise: float
    """The variance of its noise, given the other noises."""
    density: float
    """The log posterior, up to a constant of the other equations."""


class Rest:
    """The model without the equation of one variable, and the likelihood of that equation: see `rest.py`."""

    target: int
    heat: float
    """The power of the likelihood, which is below 1 while a chain warms up."""
    candidates: int
    candidate: Annotated[Whole, MOST_TERMS]
    may_enter: Annotated[Whole, MOST_TERMS]
    log_prior: Annotated[Reals, KINDS, GRADES]
    """Of an edge with a weight of 0 against no edge, if its grade is given."""
    covariance: Annotated[Reals, MOST_DATASETS, MOST_TERMS, MOST_TERMS]
    """Of the terms, by regime."""
    response: Annotated[Reals, MOST_DATASETS, MOST_VARIABLES]
    """The target's total effects, by regime."""

    blocks: int
    """How many show the target or any effect of it. All below goes by the position among these."""
    block: Annotated[Whole, MOST_BLOCKS]
    rows: Annotated[Reals, MOST_BLOCKS]
    factor: Annotated[Reals, MOST_BLOCKS, MOST_VARIABLES, MOST_VARIABLES]
    """The Cholesky factor of the block's covariance matrix. Dividing by it makes the block *white*."""
    white_root: Annotated[Reals, MOST_BLOCKS, MOST_VARIABLES, MOST_VARIABLES]
    direction: Annotated[Reals, MOST_BLOCKS, MOST_VARIABLES]
    """The white response, at length 1."""

    ready: int
    ready_term: Annotated[Whole, MOST_TERMS]
    """The terms for which all below is filled in."""
    is_ready: Annotated[Whole, MOST_TERMS]
    white: Annotated[Reals, MOST_BLOCKS, MOST_TERMS, MOST_VARIABLES]
    """A term's covariance with the white block."""
    along: Annotated[Reals, MOST_BLOCKS, MOST_TERMS]
    """The part of that in `direction`."""
    predicted: Annotated[Reals, MOST_BLOCKS, MOST_TERMS, MOST_VARIABLES]
    """The term as the other directions predict it, for each column of the block's root."""
    squares: Annotated[Reals, MOST_BLOCKS, MOST_TERMS, MOST_TERMS]
    doubts: Annotated[Reals, MOST_BLOCKS, MOST_TERMS, MOST_TERMS]


class Fit:
    """Room for the proposals: above all, a normal approximation to the posterior of an equation's weights."""

    kept: Annotated[Reals, MOST_TERMS]
    """The equation's own weights, while others are tried."""
    noise: float
    information: Annotated[Reals, MOST_TERMS, MOST_TERMS]
    """Of the weights after the first, and then its Cholesky factor."""
    step: Annotated[Reals, MOST_TERMS]
    square: Annotated[Reals, MOST_BLOCKS]
    """This and the next are the two quadratic forms of `Rest`, at the weights that were tried last."""
    doubt: Annotated[Reals, MOST_BLOCKS]
    square_slope: Annotated[Reals, MOST_BLOCKS, MOST_TERMS]
    """Half the gradient."""
    doubt_slope: Annotated[Reals, MOST_BLOCKS, MOST_TERMS]
    mean_slope: Annotated[Reals, MOST_TERMS]
    """That of the doubt, summed over the blocks by their precision."""
    own_slope: Annotated[Reals, MOST_TERMS]
    """How one block's differs from the mean, as a share of its variance."""
    mean: Annotated[Reals, MOST_TERMS]
    covariance: Annotated[Reals, MOST_TERMS, MOST_TERMS]
    """These two are of the weights, given the grades that have been chosen so far."""
    dropping: Annotated[Reals, MOST_TERMS]
    picked: Annotated[Whole, MOST_TERMS]
    unchosen: int
    """These three go by term: see `choice.py`."""
    chance: Annotated[Reals, GRADES]
    """Of each grade, for the one edge at hand."""
    counts: Annotated[Reals, KINDS, GRADES]
    """The edges of each kind and grade."""
    noise_information: float
    variance: float
    """Noise and doubt together, averaged over the blocks."""


def records(kind: type, count: int) -> Any:
    """Return an array of zeroed records with the fields of a class above."""
    fields: list[Any] = []
    for name, hint in get_type_hints(kind, include_extras=True).items():
        if hint in (int, float):
            fields.append((name, "i8" if hint is int else "f8"))
        else:
            number, *shape = get_args(hint)
            while get_args(number):
                number = get_args(number)[-1]
            fields.append((name, number, tuple(shape)))
    return np.zeros(count, np.dtype(fields, align=True)).view(np.recarray)
