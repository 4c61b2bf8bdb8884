"""How often each test rejects an independence that is true, alone and pooled across cohorts.

Every row of the table is one situation. Each replicate draws new data in which x and y share a
continuous, a categorical and a binary cause, and asks whether they are independent given those.
The command exits with 1 if a test rejects too often beyond chance where its assumptions hold.
"""

import argparse
import zlib
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.stats import binom

from tasp.budget import Budget
from tasp.evidence.tester import Tester
from tasp.study.datasets import ColumnType, RowSet
from tasp.study.study import Study

LEVELS = (0.05, 0.01)
CATEGORIES = {"continuous": 0, "binary": 2, "categorical": 3, "ordinal": 4}
NAMES = ("a", "b", "c", "x", "y")
QUESTION = (3, 4, 0b111)
IMPUTATIONS = 5
FALSE_ALARM = 0.01


@dataclass(frozen=True)
class Situation:
    test: str
    x: str
    y: str
    causes: tuple[str, str, str] = ("continuous", "categorical", "binary")
    rows: tuple[int, ...] = (500,)
    """One size per cohort. Cohorts differ in their means, scales and shares of categories."""
    gaps: str | None = None
    """With "deleted", values of x and y go missing depending on a cause. With "imputed", whole rows do."""
    curved: bool = False
    """The first cause acts through its square as well, which no built-in test allows for."""

    def __str__(self) -> str:
        return f"`{self.test}` | {self.x}, {self.y}"


def _draw(kind: str, mean: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Draw from a linear, a multinomial logistic or, for an ordinal, a probit model."""
    if kind == "continuous":
        return mean + rng.standard_normal(len(mean))
    if kind == "ordinal":
        return np.digitize(mean + rng.standard_normal(len(mean)), [-0.7, 0.3, 1.2]).astype(float)
    scores = np.linspace(-0.6, 0.6, CATEGORIES[kind])
    return (mean[:, None] * scores + rng.gumbel(size=(len(mean), len(scores)))).argmax(axis=1).astype(float)


def _imputed(table: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Impute the last fifth of the rows by the approximate Bayesian bootstrap."""
    known = table[: len(table) * 4 // 5]
    return np.vstack([known, rng.choice(rng.choice(known, len(known)), len(table) - len(known))])


def _cohort(situation: Situation, number: int, rng: np.random.Generator) -> RowSet:
    rows, shift = situation.rows[number], (0, 0.8, -0.6)[number]
    a, b, c = (_draw(kind, np.full(rows, shift), rng) for kind in situation.causes)
    mean = shift + 0.6 * a + 0.5 * (b == 1) - 0.5 * c + 0.3 * (a**2 - 1) * situation.curved
    kinds = (*situation.causes, situation.x, situation.y)
    ends = [_draw(kind, mean, rng) * (1 if CATEGORIES[kind] else 1 + number) for kind in kinds[3:]]
    table = np.column_stack([a, b, c, *ends])
    if situation.gaps == "deleted":
        table[:, 3:][rng.random((rows, 2)) < np.where(a > np.median(a), 0.35, 0.1)[:, None]] = np.nan
    tables = [_imputed(table, rng) for _ in range(IMPUTATIONS)] if situation.gaps == "imputed" else [table]
    types = dict(zip(NAMES, map(ColumnType, kinds), strict=True))
    levels = {v: tuple(map(str, range(CATEGORIES[kind]))) for v, kind in types.items() if CATEGORIES[kind]}
    return RowSet(f"cohort{number}", NAMES, types, levels, tuple(tables))


def p_values(situation: Situation, replicates: int, seed: int) -> np.ndarray:
    """Return one p-value per replicate, or NaN where the test could not be computed."""
    rng = np.random.default_rng([seed, zlib.crc32(repr(situation).encode())])
    # Reading a table takes longer than testing it, so the study is made once and its rows are exchanged.
    study = Study(pd.DataFrame(rng.standard_normal((50, len(NAMES))), columns=NAMES), test=situation.test)
    found = []
    for _ in range(replicates):
        study.datasets = tuple(_cohort(situation, number, rng) for number in range(len(situation.rows)))
        found += Tester(study).p_values([QUESTION], Budget())
    return np.array(found, float)


def too_often(p: np.ndarray, level: float, false_alarm: float) -> bool:
    """Tell whether a test that holds its level would reject so often with a chance below `false_alarm`."""
    return bool(binom.sf(np.sum(p <= level) - 1, np.sum(~np.isnan(p)), level) < false_alarm)


TESTS = (
    Situation("fisherz", "continuous", "continuous", ("continuous",) * 3),
    Situation("g2", "binary", "categorical", ("binary", "categorical", "binary"), (2000,)),
    Situation("auto", "binary", "binary", ("binary", "categorical", "binary"), (2000,)),
    *(
        Situation("auto", x, y)
        for x, y in (
            ("continuous", "continuous"),
            ("continuous", "binary"),
            ("continuous", "categorical"),
            ("continuous", "ordinal"),
            ("binary", "binary"),
            ("binary", "categorical"),
            ("categorical", "categorical"),
            ("ordinal", "ordinal"),
        )
    ),
)
HARD_CASES = {
    "`g2` with 300 rows in 72 cells": replace(TESTS[1], rows=(300,)),
    "`auto` on the same table": replace(TESTS[1], test="auto", rows=(300,)),
    "`auto`, continuous ends, a cause that acts through its square": replace(TESTS[3], curved=True),
}


def variants(situation: Situation) -> dict[str, Situation]:
    (rows,) = situation.rows
    pooled = replace(situation, rows=(rows, rows, 2 * rows))
    return {
        "One dataset": situation,
        "Missing values": replace(situation, gaps="deleted"),
        "Imputed": replace(situation, gaps="imputed"),
        "Three shifted cohorts": pooled,
        "Shifted, with missing values": replace(pooled, gaps="deleted"),
    }


DESIGNS = {
    "Unequal weights": "weights",
    "Weights that depend on both ends": "selected",
    "50 people, 8 visits": "visits",
    "30 clusters, with weights": "survey",
    "Three such surveys": "surveys",
}
DESIGN_TESTS = (*TESTS[1:], replace(TESTS[3], test="rank"))


def _sampled(situation: Situation, design: str, number: int, rng: np.random.Generator) -> RowSet:
    """Draw a sample that is not simple, from a population in which the ends are independent as before."""
    rows = 400 if design == "visits" and situation.rows == (500,) else 2 * situation.rows[0]
    sizes = np.full(50, rows // 50) if design == "visits" else rng.multinomial(rows, rng.dirichlet([8] * 30))
    clusters = np.repeat(np.arange(len(sizes)), sizes) if design not in ("weights", "selected") else None
    rows *= 3 if design == "selected" else 1

    def shared(spread: float) -> np.ndarray:
        return np.zeros(rows) if clusters is None else rng.normal(0, spread, len(sizes))[clusters]

    spread = 1.5 if design == "visits" else 0.5
    a, b, c = (_draw(kind, shared(spread), rng) for kind in situation.causes)
    mean = 0.4 * a + 0.5 * (b == 1) - 0.5 * c
    x, y = (_draw(kind, mean + shared(spread), rng) for kind in (situation.x, situation.y))
    table, weights = np.column_stack([a, b, c, x, y]), rng.lognormal(0.3 * np.tanh(a), 0.7)
    if design == "selected":
        weights = np.where((x > x.mean()) & (y > y.mean()), 1.5, 4.0)
        kept = rng.random(rows) < 1 / weights
        table, weights = table[kept], weights[kept]
    plain = _cohort(replace(situation, rows=(1,)), 0, rng)
    return replace(
        plain,
        name=f"survey{number}",
        imputations=(table,),
        weights=None if design == "visits" else weights,
        clusters=clusters,
    )


def design_p_values(situation: Situation, design: str, replicates: int, seed: int) -> np.ndarray:
    """Return two rows of p-values: of the test that ignores the design, and of the one that is told it."""
    rng = np.random.default_rng([seed, zlib.crc32(f"{situation!r} {design}".encode())])
    study = Study(pd.DataFrame(rng.standard_normal((50, len(NAMES))), columns=NAMES), test=situation.test)
    found = []
    for _ in range(replicates):
        samples = [_sampled(situation, design, n, rng) for n in range(3 if design == "surveys" else 1)]
        for datasets in ([replace(sample, weights=None, clusters=None) for sample in samples], samples):
            study.datasets = tuple(datasets)
            found += Tester(study).p_values([QUESTION], Budget())
    return np.array(found, float).reshape(-1, 2).T


def _designs(replicates: int, seed: int) -> list[str]:
    """Print the table of designs, and return the cells that reject too often."""
    failed, false_alarm = [], FALSE_ALARM / (len(DESIGN_TESTS) * len(DESIGNS) * len(LEVELS))
    print("Percent rejected at the levels 5% and 1%, and in brackets at 1% if the design is ignored\n")
    print(f"| Test | Ends | {' | '.join(DESIGNS)} |\n{'|---' * (len(DESIGNS) + 2)}|")
    for test in DESIGN_TESTS:
        cells = []
        for name, design in DESIGNS.items():
            plain, told = design_p_values(test, design, replicates, seed)
            cells.append(f"{_cell(told)} ({100 * np.mean(plain <= LEVELS[1]):.0f})")
            failed += [f"{test} | {name}"] * any(too_often(told, level, false_alarm) for level in LEVELS)
        print(f"| {test} | {' | '.join(cells)} |", flush=True)
    return failed


def _cell(p: np.ndarray) -> str:
    computed = p[~np.isnan(p)]
    rates = ", ".join(f"{100 * np.mean(computed <= level):.1f}" for level in LEVELS)
    return rates + (f" ({len(p) - len(computed)} not computed)" if len(computed) < len(p) else "")


def _simple_samples(replicates: int, seed: int) -> list[str]:
    columns, failed = list(variants(TESTS[0])), []
    false_alarm = FALSE_ALARM / (len(TESTS) * len(columns) * len(LEVELS))
    print("Percent rejected at the levels 5% and 1%\n")
    print(f"| Test | Ends | {' | '.join(columns)} |\n{'|---' * (len(columns) + 2)}|")
    for test in TESTS:
        found = {name: p_values(s, replicates, seed) for name, s in variants(test).items()}
        print(f"| {test} | {' | '.join(map(_cell, found.values()))} |", flush=True)
        failed += [
            f"{test} | {name}"
            for name, p in found.items()
            if any(too_often(p, level, false_alarm) for level in LEVELS)
        ]
    print("\n| Situation | One dataset |\n|---|---|")
    for name, situation in HARD_CASES.items():
        print(f"| {name} | {_cell(p_values(situation, replicates, seed))} |")
    return failed


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments.levels", description=__doc__)
    parser.add_argument("--replicates", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--designs", action="store_true", help="simulate sampling weights and clusters")
    options = parser.parse_args()
    if failed := (_designs if options.designs else _simple_samples)(options.replicates, options.seed):
        raise SystemExit("These reject too often:\n" + "\n".join(failed))


if __name__ == "__main__":
    main()
