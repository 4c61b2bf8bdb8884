"""Simulated trials, in which `estimate` must agree with statsmodels' least squares and hold the truth."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from scipy import stats

import tasp


@dataclass
class Trial:
    truth: float
    frames: list[pd.DataFrame]
    """The datasets, or else the imputations of one."""
    formula: str = "y ~ x"
    tiers: str = "x < y"
    options: dict[str, Any] = field(default_factory=dict)
    knowledge: dict[str, Any] = field(default_factory=lambda: {"exogenous": ["x"]})
    imputed: bool = False
    others: list[pd.DataFrame] = field(default_factory=list)
    """Datasets that least squares must leave out."""


def _frame(**columns: Any) -> list[pd.DataFrame]:
    return [pd.DataFrame(columns)]


def strong(rng: Any) -> Trial:
    x = rng.binomial(1, 0.1, 4000)
    return Trial(20, _frame(x=x, y=50 + 20 * x + rng.normal(0, 4, 4000)))


def dose(rng: Any) -> Trial:
    x = rng.normal(50, 10, 2000)
    return Trial(0.8, _frame(x=x, y=0.8 * x + rng.normal(0, 3, 2000)))


def skewed(rng: Any) -> Trial:
    x = rng.binomial(1, 0.5, 2000)
    return Trial(np.exp(1) - np.exp(0.5), _frame(x=x, y=np.exp(0.5 * x + rng.normal(size=2000))))


def rare_outcome(rng: Any) -> Trial:
    x = rng.binomial(1, 0.5, 20_000)
    return Trial(0.004, _frame(x=x, y=rng.binomial(1, 0.002 + 0.004 * x)))


def rare_exposure(rng: Any) -> Trial:
    x = rng.binomial(1, 0.02, 3000)
    return Trial(0.29, _frame(x=x, y=rng.binomial(1, 0.01 + 0.29 * x)))


def small(rng: Any) -> Trial:
    x = np.arange(30) % 2
    return Trial(1, _frame(x=x, y=x + rng.normal(size=30)))


def covariates(rng: Any) -> Trial:
    x, (a, b, c) = rng.binomial(1, 0.5, 1000), rng.normal(size=(3, 1000))
    frames = _frame(a=a, b=b, c=c, x=x, y=x + (a + b + c) / 2 + rng.normal(size=1000))
    return Trial(1, frames, "y ~ x + a + b + c", "a,b,c < x < y")


def weights(rng: Any) -> Trial:
    x, stratum = rng.binomial(1, 0.5, (2, 6000))
    (frame,) = _frame(x=x, y=x * (1 + 2 * stratum) + rng.normal(size=6000), w=1 + 5 * stratum)
    return Trial(2, [frame[rng.random(6000) < 0.5 / frame.w]], options={"weights": "w"})


def clusters(rng: Any) -> Trial:
    site = np.repeat(np.arange(30), rng.integers(10, 60, 30))
    y = site % 2 + rng.normal(0, 0.5, 30)[site] + rng.normal(size=len(site))
    return Trial(1, _frame(x=site % 2, y=y, site=site), options={"cluster": "site"})


def missing(rng: Any) -> Trial:
    x = rng.binomial(1, 0.5, 2000)
    return Trial(
        1, _frame(x=x, y=np.where(rng.random(2000) < 0.3 + 0.3 * x, np.nan, x + rng.normal(size=2000)))
    )


def dropout(rng: Any) -> Trial:
    """Who lacks the outcome depends on a mediator, so here least squares is biased."""
    x = rng.binomial(1, 0.5, 2000)
    m = x + rng.normal(size=2000)
    y, early = m + rng.normal(size=2000), rng.random(2000) < 0.15
    lost = early | (m + rng.normal(size=2000) > 1)
    return Trial(1, _frame(x=x, m=np.where(early, np.nan, m), y=np.where(lost, np.nan, y)), tiers="x < m < y")


def imputed(rng: Any) -> Trial:
    x, frames = rng.normal(size=1000), []
    y, gap = 0.4 * x + rng.normal(size=1000), rng.random(1000) < 0.4
    for _ in range(5):
        rows = rng.choice(np.flatnonzero(~gap), (~gap).sum())
        line = np.polyfit(x[rows], y[rows], 1)
        drawn = np.polyval(line, x) + np.std(y[rows] - np.polyval(line, x[rows])) * rng.normal(size=1000)
        frames += _frame(x=x, y=np.where(gap, drawn, y))
    return Trial(0.4, frames, imputed=True)


def tiny_second(rng: Any) -> Trial:
    arms = (rng.binomial(1, 0.5, 5000), np.arange(15) % 2)
    return Trial(1, [pd.DataFrame({"x": x, "y": x + rng.normal(size=len(x))}) for x in arms])


def unconfounded(rng: Any) -> Trial:
    a = rng.normal(size=2000)
    x = (a + rng.normal(size=2000) > 0) * 1
    frames = _frame(a=a, x=x, y=x + a + rng.normal(size=2000))
    return Trial(1, frames, "y ~ x + a", "a < x < y", knowledge={"unconfounded": ["x"]})


def beside_a_cohort(rng: Any) -> Trial:
    x, frailty = rng.binomial(1, 0.5, 1000), rng.normal(size=(2, 1000))
    chosen = (frailty[1] + rng.normal(size=1000) > 0) * 1
    trial, cohort = (
        _frame(x=x, y=x + f + rng.normal(size=1000)) for x, f in zip((x, chosen), frailty, strict=True)
    )
    return Trial(1, trial, options={"randomised": ["x"]}, knowledge={}, others=cohort)


KINDS = {
    kind.__name__.replace("_", " "): kind
    for kind in (
        *(strong, dose, skewed, rare_outcome, rare_exposure, small, covariates, weights, clusters),
        *(missing, dropout, imputed, tiny_second, unconfounded, beside_a_cohort),
    )
}


def by_tasp(trial: Trial) -> tuple[float, float, float]:
    """The draws play no part in an identified effect, so few are made."""
    own = [trial.frames] if trial.imputed else [tasp.Data(frame, **trial.options) for frame in trial.frames]
    study = tasp.Study([*own, *trial.others], tiers=trial.tiers, knowledge=tasp.Knowledge(**trial.knowledge))
    found = tasp.estimate(study, draws=100, jobs=1).effect("x", "y")
    return found.effect.times(found.to_units)


def by_statsmodels(trial: Trial) -> tuple[float, float, float]:
    """Return the estimate, its robust error, and half the width of its interval."""
    fits = []
    for frame in trial.frames if trial.imputed else [pd.concat(trial.frames).dropna()]:
        errors = (
            {"cov_type": "cluster", "cov_kwds": {"groups": frame.site}}
            if "site" in frame
            else {"cov_type": "HC1"}
        )
        fits.append(smf.wls(trial.formula, frame, weights=frame.get("w", 1.0)).fit(use_t=True, **errors))
    slopes, within = [fit.params.x for fit in fits], np.mean([fit.bse.x**2 for fit in fits])
    if not trial.imputed:
        return slopes[0], within**0.5, np.ptp(fits[0].conf_int().loc["x"].to_numpy()) / 2
    between = (1 + 1 / len(fits)) * np.var(slopes, ddof=1)
    error = (within + between) ** 0.5
    return np.mean(slopes), error, error * stats.t.ppf(0.975, (len(fits) - 1) * (1 + within / between) ** 2)


def compared(kind: str, seeds: range) -> dict[str, float]:
    rows = []
    for seed in seeds:
        trial = KINDS[kind](np.random.default_rng([list(KINDS).index(kind), seed]))
        (mean, low, high), (plain, error, reach) = by_tasp(trial), by_statsmodels(trial)
        covers = low <= trial.truth <= high, abs(plain - trial.truth) <= reach
        rows.append((*covers, abs(mean - plain) / error, (high - low) / (2 * reach)))
    covers, plain_covers, gaps, widths = np.transpose(rows)
    return {
        "coverage": covers.mean(),
        "statsmodels'": plain_covers.mean(),
        "largest gap, in errors": gaps.max(),
        "least width": widths.min(),
        "most width": widths.max(),
    }
