"""The records that Python fills and the kernel works on. Their sizes are fixed, so it is compiled once.

With p variables, the model is one equation for each:

    0 = loop[j] x[j] + sum of direct[i, j] x[i] + sum of loading[h, j] hidden[h] + noise[j]

Noises and hidden causes have variance 1, and two noises may be correlated. So a coefficient is measured in
standard deviations of its target's noise, and `loop[j]`, which is negative, only sets the scale of x[j].

A *shock* is a noise or a hidden cause. Row j of the *basis* holds the response of x[j] to each shock, and
then its covariance with each variable. Every parameter moves the covariance matrix by a b' + b a', for two
columns a and b of the basis. The numbers of those columns, `target` and `source`, are its name:

    target   source                  the parameter
    j        shocks + j              loop[j]; these are always the first p
    j        shocks + i              direct[i, j]
    j        i, where i < j          the correlation of two noises: i <-> j
    j        p + h                   loading[h, j]
"""

from typing import Any, TypeAlias

import numpy as np

LANES = 16
MOST_VARIABLES = 60
MOST_HIDDEN = 8
MOST_BLOCKS = 64
MOST_PARAMETERS = 1000

DIRECT, CONFOUNDING, LOADING = 0, 1, 2
"""The kinds of edge. The loadings of hidden cause h are of kind `LOADING + h`."""

SIZES = 4
"""The classes of edge, from slight to overwhelming. Each has a normal prior of its own width."""

Record: TypeAlias = Any

_ROWS, _COLUMNS, _LONG = 64, 144, 1008
_SMALL, _LARGE = (_ROWS, _COLUMNS), (_LONG, _LONG)

FIT = np.dtype(
    [
        # The normal approximation to the posterior of one graph's parameters.
        ("covariance", "f8", _LARGE),
        ("value", "f8", _LONG),
        ("variance", "f8", _LONG),  # Of each parameter's prior.
        # The tangent: the model, linearised where the parameters were `anchor`.
        ("anchor", "f8", _LONG),
        ("travel", "f8", _LONG),  # How far moves along the tangent have taken each value.
        ("whitened", "f8", (MOST_BLOCKS, *_SMALL)),  # The basis, in units in which the block is white.
        ("pulled", "f8", (MOST_BLOCKS, *_SMALL)),  # The same, times what the model misses of the block.
        ("gram", "f8", (MOST_BLOCKS + 2, _COLUMNS, _COLUMNS)),
        # Edges that were dropped since then stand at the far end of these and of `anchor`.
        ("target", "u4", _LONG),
        ("source", "u4", _LONG),
        ("edges", "i8", LANES),  # How many there are of each kind.
        ("count", "i8"),
        ("dropped", "i8"),
        ("evidence", "f8"),
        ("misfit", "f8"),
        ("padding", "f8", 4),
    ],
    align=True,
)

CHAIN = np.dtype(
    [
        # Room to work in.
        ("information", "f8", _LARGE),
        ("basis", "f8", _SMALL),
        ("shock_covariance", "f8", (_ROWS + LANES, _COLUMNS)),
        *((name, "f8", _SMALL) for name in ("direct", "margin", "half", "residual")),
        *((name, "f8", _LONG) for name in ("zeros", "weights", "step", "before", "column", "shift", "odds")),
        *((name, "i8", _ROWS) for name in ("parents", "spouses", "ancestors", "order", "children")),
        ("confounded", "i8", _LONG),
        # The data. A block is some rows that have the same variables; its `given` members come first.
        ("moments", "f8", (MOST_BLOCKS, *_SMALL)),
        ("members", "i8", (MOST_BLOCKS, _ROWS)),
        *((name, "i8", MOST_BLOCKS) for name in ("size", "given", "cohort")),
        *((name, "f8", MOST_BLOCKS) for name in ("rows", "cohort_rows", "least_loss", "freedom")),
        # What is known: for each variable, a set of others as bits.
        *((name, "i8", _ROWS) for name in ("causes", "not_causes", "adjacent", "not_adjacent")),
        *((name, "i8", _ROWS) for name in ("not_parents", "not_spouses")),
        # The prior.
        ("places", "i8", (MOST_VARIABLES * (3 * MOST_VARIABLES // 2 + MOST_HIDDEN), 2)),
        ("place_prior", "f8", _SMALL),  # By target and source. Minus infinity where no edge may be.
        ("count_prior", "f8", (LOADING + 1, 2 * _LONG)),  # By the kind of edge, and how many there are.
        ("density", "f8", 4),
        ("hidden_prior", "f8", LANES),  # By the number of hidden causes.
        ("widths", "f8", (LOADING + 1, SIZES)),  # By the kind of edge and its class.
        *((name, "f8", SIZES) for name in ("size_prior", "size_shares")),
        *((name, "f8") for name in ("least_misfit", "usual_misfit", "misfit_spread", "drift")),
        *((name, "i8") for name in ("variables", "shocks", "blocks", "place_count", "pairs")),
        ("reach", "f8"),  # How far the tangent is trusted.
        ("heat", "f8"),  # A variance that is added to the misfit while the chain warms up.
        # The edge that is being considered.
        *((name, "f8") for name in ("pivot", "guess", "gain")),
        ("stride", "f8"),  # Of the search for a mode.
    ],
    align=True,
)


def records(kind: np.dtype[np.void], count: int) -> Any:
    """Return zeroed records that start on a cache line. Only the pages that are used take memory."""
    raw = np.zeros(count * kind.itemsize + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + count * kind.itemsize].view(kind)
