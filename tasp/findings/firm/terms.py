"""A contrast in the user's terms: an odds or hazard ratio, or a difference in standard deviations."""

from collections.abc import Mapping
from math import exp
from typing import Any

from tasp.evidence.associations import Scale
from tasp.evidence.sizes import Contrast
from tasp.evidence.source import Column

_PLAIN_LEVELS = (("0", "1"), ("false", "true"), ("no", "yes"))
_WIDEST = 20.0
"""A longer interval of a log odds ratio comes from an empty cell, and its estimate means nothing."""


def in_terms(
    contrast: Contrast | None,
    columns: Mapping[str, Column],
    outcomes: tuple[str, ...],
    adjusted: bool,
) -> dict[str, Any]:
    """Return the fields of a `Finding` that state it. `columns` has the two ends.

    A binary end among the `outcomes` gets an odds ratio for each standard deviation of the other end. That is
    right only near zero, so name none for a dependence.
    """
    if contrast is None or contrast.high - contrast.low > _WIDEST:
        return {}
    levels = {name: column.levels for name, column in columns.items()}
    binary = [name for name, own in levels.items() if len(own) == 2]
    unit, ratio = "residual SD" if adjusted else "SD", True
    if len(plain := [name for name, column in columns.items() if not column.timed]) == 1:
        name = "hazard ratio" + f" per {unit} of {plain[0]}" * (contrast.scale is Scale.DIFFERENCE)
    elif contrast.scale is not Scale.DIFFERENCE:
        name = "odds ratio"
    elif len(binary) != 1:
        name, ratio = f"difference in {unit}s", False
    else:
        (other,) = levels.keys() - binary
        ratio = binary[0] in outcomes
        name = f"odds ratio per {unit} of {other}" if ratio else f"difference in {unit}s of {other}"
    if contrast.estimate is None:
        name += " for each group against the rest"
    elif named := [end for end in binary if tuple(map(str.lower, levels[end])) not in _PLAIN_LEVELS]:
        name += " for " + " and ".join(f"{end} {levels[end][1]} against {levels[end][0]}" for end in named)
    shown = exp if ratio else float
    return {
        "contrast": name,
        "contrast_estimate": None if contrast.estimate is None else shown(contrast.estimate),
        "contrast_interval": (shown(contrast.low), shown(contrast.high)),
    }
