"""From the draws and the regressions to the numbers that are reported."""

from collections.abc import Mapping
from itertools import permutations
from typing import Any

import numpy as np

from tasp.evidence.joint import Joint
from tasp.posterior.cohorts import Spread
from tasp.posterior.identified import Identified, Settled
from tasp.posterior.model import Model
from tasp.posterior.result import Diagnostics, Effect, Interval, Unit
from tasp.posterior.sampling import CHAINS, LEAST_EFFECTIVE, MOST_RHAT, Draws
from tasp.study.names import listed
from tasp.study.notes import Grave

_ENOUGH = 40
"""Fewer draws give no interval."""
_LARGE_MISFIT = 0.05
_DRIFT, _MOST_DRIFT = 10.0, 0.4
_PLAIN_DISAGREEMENT = 0.001
_MATTERS, _RISK_MATTERS = 0.1, 0.25
"""In the outcome's standard deviations; or, if that is less, as a share of a binary one's rarer level."""


def units_of(joint: Joint, spreads: Mapping[str, Spread]) -> dict[str, Unit]:
    """Return those of the variables that have one unit in all datasets."""
    columns = {name: column for source, _ in joint.parts for name, column in source.columns.items()}
    recoded, units = {name for _, moments in joint.parts for name in moments.recoded}, {}
    for name, (size, mean, alike) in spreads.items():
        levels = columns[name].contrast if name in columns else ()
        if (alike or levels) and 0 < size < np.inf:
            sign = -1 if levels and levels != columns[name].levels else 1
            share = min(mean, 1 - mean) if levels else None
            units[name] = Unit(size, levels, sign, share, modelled=alike and name not in recoded)
    return units


def effects_of(
    model: Model,
    draws: Draws,
    settled: Settled,
    units: Mapping[str, Unit],
    regressions: Mapping[tuple[str, str], Identified],
) -> tuple[Effect, ...]:
    rhat, effective = draws.agreement
    found, drift = [], _drift(model, draws.effects[:, :, 0, 0].size)
    for (i, x), (j, y) in permutations(enumerate(model.variables), 2):
        cause, target, plain = units.get(x), units.get(y), regressions.get((x, y))
        sign, least = (cause.sign if cause else 1) * (target.sign if target else 1), _least(cause, target)
        values = sign * drift * draws.effects[:, :, i, j].ravel().astype(float)
        causal, holds = values[values != 0], settled(x, y)
        # Half a draw on each side: no number of draws shows that something is certain.
        share, most = (len(causal) + 0.5) / (len(values) + 1), (len(values) + 0.5) / (len(values) + 1)
        effect = _interval(values, effective[i, j]) if len(causal) else Interval(0.0, 0.0, 0.0)
        if_cause = _interval(causal, effective[i, j] * share) if len(causal) >= _ENOUGH else None
        large = float(np.mean(np.abs(causal) >= least)) if len(causal) else 0.0
        if plain:
            share, large = max(share, min(plain.least_probability, most)), plain.beyond(least)
            effect = if_cause = plain.interval.times(sign)
        probability = share if holds is None else float(holds == "always")
        in_units = cause and target and (plain or (cause.modelled and target.modelled))
        found.append(
            Effect(
                x=x,
                y=y,
                probability=probability,
                effect=effect,
                if_cause=if_cause,
                to_units=target.size / cause.size if cause and target and in_units else None,
                assumed=holds is not None,
                rhat=float(rhat[i, j]),
                effective_draws=float(effective[i, j]),
                matters=probability * large,
                least_that_matters=least,
                identified=plain is not None,
                adjusted_for=plain.adjusted_for if plain else (),
                x_level=cause.levels[1] if cause and cause.levels else None,
                x_reference=cause.levels[0] if cause and cause.levels else None,
                y_level=target.levels[1] if target and target.levels else None,
            )
        )
    return tuple(found)


def _drift(model: Model, count: int) -> Any:
    """Return a factor for each draw. Effects differ between populations, and a path may span several."""
    shares = np.array([cohort.rows for cohort in model.cohorts])
    variety = 1 - (shares**2).sum() / shares.sum() ** 2
    spread = min(_DRIFT * model.misfit * variety**0.5, _MOST_DRIFT)
    return np.exp(spread * np.random.default_rng(0).normal(size=count) - spread**2 / 2)


def _least(cause: Unit | None, target: Unit | None) -> float:
    """The step of a binary cause is from one level to the other, and that of any other is its spread."""
    change = _MATTERS
    if target and target.rarer_share:
        change = min(change, _RISK_MATTERS * target.rarer_share / target.size)
    return change * (cause.size if cause and cause.levels else 1)


def _interval(values: Any, effective: float) -> Interval:
    """Leave out 2.5% at each end, less the standard error that so few draws give that share."""
    error = min(np.sqrt(0.025 * 0.975 / effective), 0.015)
    ordered, tail = np.sort(values), int((0.025 - error) * len(values))
    return Interval(float(values.mean()), float(ordered[tail]) + 0.0, float(ordered[-1 - tail]) + 0.0)


def diagnostics_of(model: Model, draws: Draws) -> Diagnostics:
    (chains, count, *_), (rhat, effective) = draws.effects.shape, draws.agreement
    return Diagnostics(
        chains=chains,
        draws=chains * count,
        rhat=float(rhat.max()),
        effective_draws=float(effective.min()),
        agree=draws.agree,
        hidden_causes=float(draws.traces["hidden"].mean()),
        misfit=model.misfit_at(float(draws.traces["likelihood"].mean())),
    )


def warnings_of(
    effects: tuple[Effect, ...], diagnostics: Diagnostics, regressions: Mapping[tuple[str, str], Identified]
) -> list[str]:
    notes: list[str] = []
    if diagnostics.misfit > _LARGE_MISFIT:
        notes.append(
            Grave(
                f"The model fits badly: the datasets' partial correlations stray from it by about "
                f"{diagnostics.misfit:.2f}. Their populations may differ, effects may be far from linear, or "
                "the knowledge may be wrong. Do not rely on these numbers."
            )
        )
    level = _PLAIN_DISAGREEMENT / max(len(regressions), 1) ** 0.5
    if apart := [f"{x} on {y}" for (x, y), plain in sorted(regressions.items()) if plain.agreement < level]:
        notes.append(
            Grave(
                f"The datasets differ beyond chance in the effect of {listed(apart, 3, str)}. "
                "The interval is for their weighted mean, and does not allow for that."
            )
        )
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
    return notes
