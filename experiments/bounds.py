"""Set each size of a firm finding beside statsmodels', and measure the coverage of its bounds.

x and y share a cause z, which is given. The truth is statsmodels' estimate in a census of the same people.
"Apart" is the mean distance of the two estimates in standard errors, and "width" the ratio of the intervals.
"""

import argparse
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import stats

from tasp import Data, Study
from tasp.budget import Budget
from tasp.evidence.rows.scores import normal_scores
from tasp.evidence.source import View
from tasp.evidence.tester import Tester

CENSUS, CLUSTER, COPIES, MISSING = 400_000, 50, 5, 0.6
CUTS = {"binary": 0.5, "rare": 0.97}


class Case(NamedTuple):
    x: str
    y: str
    design: str = "plain"


CASES = (
    *(Case(x, "continuous") for x in ("continuous", "binary", "rare", "categories")),
    *(Case(x, y) for x, y in (("continuous", "rare"), ("binary", "binary"), ("binary", "rare"))),
    *(
        Case(x, y, design)
        for design in ("weighted", "clustered", "imputed")
        for x, y in (("continuous", "continuous"), ("binary", "continuous"), ("binary", "binary"))
    ),
)


def people(case: Case, effect: float, rows: int, rng: np.random.Generator) -> pd.DataFrame:
    def noise() -> np.ndarray:
        shared = rng.normal(size=rows // CLUSTER).repeat(CLUSTER) * 0.4 * (case.design == "clustered")
        return (rng.normal(size=rows) + shared) / np.hypot(1, 0.4 * (case.design == "clustered"))

    z = rng.normal(size=rows)
    x = 0.6 * z + 0.8 * noise()
    if case.x != "continuous":
        x = np.digitize(x, stats.norm.ppf([1 / 3, 2 / 3] if case.x == "categories" else [CUTS[case.x]]))
    if case.y == "continuous":
        y = effect * x + 0.5 * z + noise()
    else:
        logistic = stats.logistic.ppf(stats.norm.cdf(noise()))
        y = (effect * x + 0.5 * z + logistic > stats.logistic.ppf(CUTS[case.y])).astype(int)
    return pd.DataFrame({"x": x, "y": y, "z": z, "w": 1.0, "cluster": np.arange(rows) // CLUSTER})


def sample(case: Case, effect: float, rows: int, rng: np.random.Generator) -> list[pd.DataFrame]:
    """Return one table, or its imputations."""
    if case.design == "weighted":
        frame = people(case, effect, 2 * rows, rng)
        chance = np.where((frame.x > 0) == (frame.y > 0), 0.75, 0.25)
        return [frame.assign(w=1 / chance)[rng.random(2 * rows) < chance]]
    frame = people(case, effect, rows, rng)
    if case.design != "imputed":
        return [frame]
    gap, terms, copies = rng.random(rows) < MISSING, sm.add_constant(frame[["x", "z"]].to_numpy()), []
    for _ in range(COPIES):
        seen = rng.choice(np.flatnonzero(~gap), (~gap).sum())
        if case.y == "continuous":
            fit = sm.OLS(frame.y.to_numpy()[seen], terms[seen]).fit()
            drawn = fit.predict(terms) + rng.normal(0, np.sqrt(fit.scale), rows)
        else:
            drawn = rng.binomial(
                1, sm.Logit(frame.y.to_numpy()[seen], terms[seen]).fit(disp=0).predict(terms)
            )
        copies.append(frame.assign(y=np.where(gap, drawn, frame.y)))
    return copies


def plain_analysis(case: Case, frame: pd.DataFrame) -> dict[str, tuple[float, float]]:
    """Return each estimate and its error: r as Fisher's z, and an odds ratio as its logarithm."""
    w, kinds = (frame.w / frame.w.mean()).to_numpy(), {"x": case.x, "y": case.y, "z": "continuous"}
    columns = (frame[name].to_numpy(float) for name in kinds)
    x, y, z = (
        normal_scores(c, w) if k == "continuous" else c for c, k in zip(columns, kinds.values(), strict=True)
    )
    robust = {
        "weighted": {"cov_type": "HC1"},
        "clustered": {"cov_type": "cluster", "cov_kwds": {"groups": frame.cluster.to_numpy()}},
    }.get(case.design, {})

    def fit(outcome: np.ndarray, *terms: np.ndarray, logistic: bool = False, **options: object):
        design = sm.add_constant(np.column_stack(terms))
        model = (
            sm.GLM(outcome, design, sm.families.Binomial(), var_weights=w)
            if logistic
            else sm.WLS(outcome, design, w)
        )
        return model.fit(**options)

    def deviation(values: np.ndarray) -> float:
        return np.sqrt(np.average(values**2, weights=w))

    if case.x == "categories":
        ratio = fit(y, z, x == 1, x == 2).compare_lr_test(fit(y, z))[0]
        return {"w": (np.sqrt(max(ratio - 2, 0) / len(y)), np.nan)}
    both = "continuous" not in (case.x, case.y)
    a, b = (v - fit(v, z, logistic=both).fittedvalues for v in (x, y))
    line = fit(b / deviation(b), a / deviation(a), **robust)
    r = line.params[1]
    found = {"r": (np.arctanh(r), line.bse[1] / np.sqrt(1 - r**2))}
    if case.y != "continuous":
        model, unit = fit(y, x, z, logistic=True, **robust), 1 if both else deviation(a)
        found["odds ratio" if both else "odds ratio per SD"] = model.params[1] * unit, model.bse[1] * unit
    elif case.x != "continuous":
        model = fit(y, x, z, **robust)
        found["difference"] = tuple(np.array([model.params[1], model.bse[1]]) / deviation(model.resid))
    return found


def by_rubin(parts: list[tuple[float, float]]) -> tuple[float, float, float]:
    """Return the estimate, its error, and the width of its interval."""
    (estimates, errors), m = np.transpose(parts), len(parts)
    between = (1 + 1 / m) * estimates.var(ddof=1) if m > 1 else 1e-12
    total = np.mean(errors**2) + between
    t = stats.t.ppf(0.975, max(m - 1, 1) * (total / between) ** 2)
    return estimates.mean(), np.sqrt(total), 2 * t * np.sqrt(total)


def trial(case: Case, frames: list[pd.DataFrame], truth: dict[str, tuple[float, float]]) -> Iterator[dict]:
    options = {"weighted": {"weights": "w"}, "clustered": {"cluster": "cluster"}}.get(case.design, {})
    tables = [frame[["x", "y", "z", *options.values()]] for frame in frames]
    if case.x == "categories":
        tables = [table.assign(x=np.array(["a", "b", "c"])[table.x]) for table in tables]
    study = Study(Data(tables if tables[1:] else tables[0], **options))
    (size,) = Tester(study, View.SCORES).sizes([(0, 1, 1 << 2)], Budget(jobs=1))
    plain = [plain_analysis(case, frame) for frame in frames]
    for name, (true, _) in truth.items():
        estimate, error, width = by_rubin([part[name] for part in plain])
        row = {"Size": name}
        if name in "rw":
            to_scale, back = (np.arctanh, np.tanh) if name == "r" else (np.array, float)
            own, low, high = to_scale([size.estimate, *size.interval])
            row |= {"At most, %": 100 * (abs(back(true)) <= size.at_most)}
            row |= {"At least, %": 100 * (abs(back(true)) >= size.at_least)}
        else:
            own, low, high = size.contrast[1:]
        apart = abs(own - estimate) / (size.error if name == "w" else error)
        yield row | {
            "Apart": apart,
            "Width": (high - low) / width,
            "Interval, %": 100 * (low <= true <= high),
        }


def measured(
    case: Case, effect: float, rows: int, trials: int, seed: int, census: int = CENSUS
) -> pd.DataFrame:
    rng = np.random.default_rng([seed, CASES.index(case)])
    truth = plain_analysis(case._replace(design="plain"), people(case, effect, census, rng))
    found = [row for _ in range(trials) for row in trial(case, sample(case, effect, rows, rng), truth)]
    return pd.DataFrame(found).groupby("Size", sort=False).mean()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments.bounds", description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--rows", type=int, default=2000)
    parser.add_argument("--effects", type=float, nargs="+", default=[0.05, 0.5])
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "cov_type not fully supported with var_weights")
    tables = {
        (case.design, case.x, case.y, effect): measured(
            case, effect, options.rows, options.trials, options.seed
        )
        for case in CASES
        for effect in options.effects
    }
    table = pd.concat(tables, names=["Design", "x", "y", "Effect"]).reset_index()
    print(table.round(2).to_string(index=False, na_rep="-"))


if __name__ == "__main__":
    main()
