"""How often the interval of `tasp effect` holds the truth, in simulated studies of several kinds.

python -m experiments.effect [--studies 500] [--first 0] [KIND ...]

Every study asks for the effect of x on y, and a and b confound it. The plain figure beside it is that of the
datasets pooled as they are. The firm verdict is not asked for, since it has no part in the interval.
"""

import argparse
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.special import expit

from tasp import Data, Study
from tasp.analysis.effect.answer import Question, estimate_of
from tasp.budget import Budget

EFFECT = 0.5
SPREAD = ("axy", "bxy", "abx")


def study_of(*frames, **options):
    datasets = {f"cohort{at}": Data(frame, **options) for at, frame in enumerate(frames, 1)}
    return Study(datasets, tiers="a,b < x < y")


def people(rng, rows, *, correlation=0.3, exposed=None):
    """With `exposed`, x is binary, and that is its log odds for the average person."""
    a, other, noise, error = rng.normal(size=(4, rows))
    b = correlation * a + (1 - correlation**2) ** 0.5 * other
    lean = 0.5 * (a + b)
    x = lean + noise if exposed is None else 1.0 * (rng.random(rows) < expit(exposed + lean))
    return pd.DataFrame({"a": a, "b": b, "x": x, "y": EFFECT * x + 0.6 * (a + b) + error})


def risks(frame, base, odds, x=None):
    return expit(base + odds * (frame.x if x is None else x) + 0.4 * (frame.a + frame.b))


def with_events(rng, frame, base, odds):
    return frame.assign(y=1.0 * (rng.random(len(frame)) < risks(frame, base, odds)))


@cache
def risk_difference(base, odds):
    everyone = people(np.random.default_rng(0), 2_000_000)
    return float((risks(everyone, base, odds, 1) - risks(everyone, base, odds, 0)).mean())


def with_times(rng, frame):
    """Those with a high a are also lost sooner."""
    event = rng.exponential(np.exp(-EFFECT * frame.x - 0.4 * (frame.a + frame.b)))
    lost = rng.exponential(0.6 * np.exp(-0.5 * frame.a))
    return frame.assign(y=1.0 * (event < lost), days=np.ceil(1000 * np.minimum(event, lost)))


def skewed(rng):
    frames = [people(rng, rows, exposed=-1) for rows in (300, 500)]
    return study_of(
        *(f.assign(y=f.y + (1 + f.x) * (rng.lognormal(size=len(f)) - np.e**0.5)) for f in frames)
    ), EFFECT


def rare_outcome(rng):
    frames = (with_events(rng, people(rng, rows, exposed=-1), -4.6, 0.7) for rows in (1500, 2500))
    return study_of(*frames), risk_difference(-4.6, 0.7)


def rare_exposure(rng):
    return study_of(with_events(rng, people(rng, 2000, exposed=-4.2), -4.6, 3.7)), risk_difference(-4.6, 3.7)


def weighted(rng):
    """The chance to be drawn depends on the exposure and the outcome together."""
    frame = people(rng, 4000, exposed=0)
    chance = 0.05 + 0.4 * expit(2 * frame.y * frame.x - 1)
    return study_of(frame.assign(w=1 / chance)[rng.random(4000) < chance], weights="w"), EFFECT


def clustered(rng):
    """Thirty clusters of unequal size, each of which is exposed as a whole."""
    site = np.repeat(np.arange(30), rng.integers(5, 60, 30))
    frame = people(rng, len(site))
    x = rng.permutation(np.arange(30) < 12)[site] * 1.0
    y = frame.y + EFFECT * (x - frame.x) + 0.5 * rng.normal(size=30)[site]
    return study_of(frame.assign(x=x, y=y, site=site), cluster="site"), EFFECT


def imputed(rng):
    """A confounder is missing for 40%, by the outcome, and is drawn five times from its posterior."""
    frame = people(rng, 600)
    gap = (rng.random(600) < expit(frame.y - 0.6)).to_numpy()
    terms = np.column_stack([np.ones(600), frame[["b", "x", "y"]]])
    line, (squares,), *_ = np.linalg.lstsq(terms[~gap], frame.a[~gap])
    copies = []
    for copy in range(1, 6):
        variance = squares / rng.chisquare((~gap).sum() - 4)
        drawn = rng.multivariate_normal(line, variance * np.linalg.inv(terms[~gap].T @ terms[~gap]))
        filled = terms @ drawn + variance**0.5 * rng.normal(size=600)
        copies.append(frame.assign(a=np.where(gap, filled, frame.a), copy=copy))
    return study_of(pd.concat(copies), imputation="copy"), EFFECT


def censored(rng):
    frames = (with_times(rng, people(rng, rows, exposed=0)) for rows in (300, 500))
    return study_of(*frames, follow_up={"y": "days"}), np.exp(EFFECT)


def spread(rng, cohorts=SPREAD, correlations=(0.3, 0.3, 0.3), exposed=None):
    frames = (
        people(rng, 1000, correlation=correlation, exposed=exposed)[list(columns)]
        for columns, correlation in zip(cohorts, correlations, strict=False)
    )
    return study_of(*frames), EFFECT


def spread_risks(rng):
    frames = (with_events(rng, people(rng, 1500, exposed=0), -1, 0.5)[list(columns)] for columns in SPREAD)
    return study_of(*frames), risk_difference(-1, 0.5)


def spread_hazards(rng):
    datasets = {
        columns: Data(
            with_times(rng, people(rng, 1000, exposed=0))[[*columns, "days"]], follow_up={"y": "days"}
        )
        for columns in SPREAD[:2]
    }
    datasets["abx"] = Data(people(rng, 1000, exposed=0)[list("abx")])
    return Study(datasets, tiers="a,b < x < y"), np.exp(EFFECT)


KINDS = {
    "skewed": skewed,
    "rare-outcome": rare_outcome,
    "rare-exposure": rare_exposure,
    "weighted": weighted,
    "clustered": clustered,
    "imputed": imputed,
    "censored": censored,
    "spread": spread,
    "spread-binary": partial(spread, exposed=0),
    "spread-risks": spread_risks,
    "spread-hazards": spread_hazards,
    "never-together": partial(spread, cohorts=SPREAD[:2]),
    "differ-much": partial(spread, correlations=(0.6, 0.6, -0.2)),
    "differ-little": partial(spread, correlations=(0.2, 0.3, 0.4)),
    "differ-binary": partial(spread, correlations=(0.5, 0.5, 0.1), exposed=0),
}


def outcome(kind, seed):
    """Return whether it covers, the plain pool does, it borrows, it warns, and it covers or warns."""
    study, truth = KINDS[kind](np.random.default_rng([seed, *kind.encode()]))
    result = estimate_of(study, Question("x", "y"), Budget())
    plain = result.pools[0].figures[0] if result.pools else None
    covers = [figure is not None and figure.low <= truth <= figure.high for figure in (result.effect, plain)]
    warns = bool(result.warnings) or bool(result.borrowed and not result.borrowed.alike)
    return *covers, result.method == "borrowed", warns, covers[0] or warns


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=", ".join(KINDS))
    parser.add_argument("--studies", type=int, default=500)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    chosen = parser.parse_args()
    print(
        "| Kind | Covers | Plain pool covers | Borrows | Warns | Covers or warns |\n|---|---|---|---|---|---|"
    )
    for kind in chosen.kinds or KINDS:
        shares = np.mean([outcome(kind, chosen.first + at) for at in range(chosen.studies)], axis=0)
        print(f"| {kind} | {' | '.join(f'{share:.1%}' for share in shares)} |", flush=True)


if __name__ == "__main__":
    main()
