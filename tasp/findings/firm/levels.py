"""How much evidence a firm finding needs. `python -m experiments.ablation` takes out each part in turn."""

from math import atanh

from tasp.evidence.sizes import CONFIDENCE, Size

DEPENDENT = 3.3
"""The normal deviate from which any test counts as a dependence. Its rate of error is 1 in 1,000.

There is no allowance for the number of tests, which would let unrelated columns change a verdict.
"""

STANDS_OUT = 12.0
"""How many of a pair's standard errors the links around it must average, for its zero to be believed."""


def is_dependent(size: Size | None) -> bool:
    return size is not None and size.z >= DEPENDENT


def matters(size: Size | None, smallest: float) -> bool:
    """Tell whether a dependence is shown to be at least the smallest effect."""
    return size is not None and is_dependent(size) and size.at_least >= smallest


def looks_null(size: Size) -> bool:
    """Tell whether the interval holds zero."""
    return size.p > 1 - CONFIDENCE


def is_small(size: Size, smallest: float) -> bool:
    return size.at_most <= smallest


def has_small_contrast(size: Size, smallest: float) -> bool:
    return size.contrast is None or size.contrast.at_most <= contrast_margin(smallest)


def contrast_margin(smallest: float) -> float:
    """Return the log of the ratio (1 + r) / (1 - r) that the smallest effect r is between even groups.

    For 0.1 that is 55% against 45%, a ratio of 1.22. It is about their difference in SDs too.
    """
    return 2 * atanh(smallest)
