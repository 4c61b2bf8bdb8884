"""From the draws to the numbers that are reported."""

from collections.abc import Callable
from itertools import permutations
from typing import Any

import numpy as np

from tasp.posterior.model import Model
from tasp.posterior.result import Diagnostics, Effect, Interval
from tasp.posterior.sampling import CHAINS, LEAST_EFFECTIVE, MOST_RHAT, Draws

_ENOUGH = 40
"""Fewer draws give no interval."""
_LARGE_MISFIT = 0.05


def effects_of(model: Model, draws: Draws, assumed: Callable[[str, str], str | None]) -> tuple[Effect, ...]:
    """`assumed` tells whether the tiers and the knowledge say "always" or "never" of a cause."""
    rhat, effective = draws.agreement
    found = []
    for (i, x), (j, y) in permutations(enumerate(model.variables), 2):
        values = draws.effects[:, :, i, j].ravel().astype(float)
        causal, settled = values[values != 0], assumed(x, y)
        # Half a draw on each side: no number of draws shows that something is certain.
        share = (len(causal) + 0.5) / (len(values) + 1)
        units = model.units[y].size / model.units[x].size if {x, y} <= model.units.keys() else np.inf
        found.append(
            Effect(
                x=x,
                y=y,
                probability=share if settled is None else float(settled == "always"),
                effect=_interval(values, effective[i, j]) if len(causal) else Interval(0.0, 0.0, 0.0),
                if_cause=_interval(causal, effective[i, j] * share) if len(causal) >= _ENOUGH else None,
                to_units=units if 0 < units < np.inf else None,
                assumed=settled is not None,
                rhat=float(rhat[i, j]),
                effective_draws=float(effective[i, j]),
            )
        )
    return tuple(found)


def _interval(values: Any, effective: float) -> Interval:
    """Leave out 2.5% at each end, less the standard error that so few draws give that share."""
    error = min(np.sqrt(0.025 * 0.975 / effective), 0.015)
    ordered, tail = np.sort(values), int((0.025 - error) * len(values))
    return Interval(float(values.mean()), float(ordered[tail]) + 0.0, float(ordered[-1 - tail]) + 0.0)


def diagnostics_of(draws: Draws) -> Diagnostics:
    (chains, count, *_), (rhat, effective) = draws.effects.shape, draws.agreement
    return Diagnostics(
        chains=chains,
        draws=chains * count,
        rhat=float(rhat.max()),
        effective_draws=float(effective.min()),
        agree=draws.agree,
        hidden_causes=float(draws.traces["hidden"].mean()),
        misfit=float(np.sqrt(draws.traces["misfit"].mean())),
    )


def warnings_of(effects: tuple[Effect, ...], diagnostics: Diagnostics) -> list[str]:
    notes = []
    if not diagnostics.agree:
        doubtful = [e for e in effects if e.rhat > MOST_RHAT or e.effective_draws < LEAST_EFFECTIVE]
        worst = max(doubtful or effects, key=lambda e: (e.rhat, -e.effective_draws))
        if diagnostics.chains < CHAINS:
            problem = f"Only {diagnostics.chains} of {CHAINS} chains had begun"
        else:
            problem = f"The chains do not agree on {len(doubtful)} of {len(effects)} pairs"
        notes.append(
            f"{problem}, so another seed may give other numbers. The worst is the effect of {worst.x} on "
            f"{worst.y}, with R-hat {worst.rhat:.2f} (at most {MOST_RHAT} is wanted) and "
            f"{worst.effective_draws:.0f} effective draws (at least {LEAST_EFFECTIVE}). "
            "Ask for more draws, or add tiers."
        )
    if diagnostics.misfit > _LARGE_MISFIT:
        notes.append(
            f"The model fits badly: the datasets' partial correlations stray from it by about "
            f"{diagnostics.misfit:.2f}. Their populations may differ, or effects may be far from linear. "
            "The rows were counted for less, but do not rely on these numbers."
        )
    return notes
