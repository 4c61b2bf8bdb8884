"""The level of the test of a time to an event: how often it rejects an independence that is true.

python -m experiments.events [--runs 500] [--rows 1000] [--seed 0]
"""

import argparse
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tasp import Data, Study
from tasp.budget import Budget
from tasp.evidence.tester import Tester
from tasp.graphs.bits import mask_of

Case = tuple[Data, Sequence[str]]
"""Rows in which x is independent of the time to death, and the variables that this is given."""


def followed(rng: np.random.Generator, hazard: Any, leaving: Any, **columns: Any) -> pd.DataFrame:
    """Draw the times of death and of leaving from their log hazards. The study ends at time 2."""
    death, left = (rng.exponential(size=len(columns["x"])) / np.exp(log) for log in (hazard, leaving))
    left = np.minimum(left, 2)
    return pd.DataFrame({**columns, "days": np.minimum(death, left), "death": 1 * (death <= left)})


def timed(table: Any, **options: Any) -> Data:
    return Data(table, follow_up={"death": "days"}, **options)


def censoring_by_the_question(rng: np.random.Generator, rows: int) -> Case:
    z, noise = rng.normal(size=(2, rows))
    x = 0.7 * z + noise
    return timed(followed(rng, 0.7 * z - 1, 0.7 * x - 0.5 * z - 1, x=x, z=z)), ["z"]


def censoring_by_another_variable(rng: np.random.Generator, rows: int) -> Case:
    x, w = rng.normal(size=(2, rows))
    return timed(followed(rng, 0.7 * w - 1, 0.7 * x + 0.7 * w - 1, x=x, w=w)), []


def censoring_by_an_unmeasured_variable(rng: np.random.Generator, rows: int) -> Case:
    """No test can allow for this."""
    data, given = censoring_by_another_variable(rng, rows)
    return timed(data.source, exclude=["w"]), given


def late_entry(rng: np.random.Generator, rows: int) -> Case:
    x, z = rng.uniform(0, 1.8, rows), rng.normal(size=rows)
    death = rng.exponential(size=rows) / np.exp(0.7 * z - 1)
    return timed(pd.DataFrame({"x": x, "z": z, "days": np.minimum(death, 2 - x), "death": death < 2 - x})), []


def u_shaped_confounder(rng: np.random.Generator, rows: int) -> Case:
    z, noise = rng.normal(size=(2, rows))
    return timed(followed(rng, 0.5 * z**2 - 1.5, 0.5 * z - 1, x=0.7 * z**2 + noise, z=z)), ["z"]


def wavy_confounder(rng: np.random.Generator, rows: int) -> Case:
    z, noise = rng.normal(size=(2, rows))
    return timed(followed(rng, np.sin(2 * z) - 1, -1, x=np.sin(2 * z) + noise, z=z)), ["z"]


def skewed_confounder(rng: np.random.Generator, rows: int) -> Case:
    z, noise = rng.normal(size=(2, rows))
    return timed(followed(rng, z - 1, -1, x=z + noise, z=np.exp(1.5 * z))), ["z"]


def hazards_not_proportional(rng: np.random.Generator, rows: int) -> Case:
    z, noise, chance = rng.normal(size=(3, rows))
    death, left = np.exp(z + 0.7 * chance + 0.5), rng.uniform(0, 4, rows)
    table = pd.DataFrame({"x": z + noise, "z": z, "days": np.minimum(death, left), "death": death < left})
    return timed(table), ["z"]


def interacting_confounders(rng: np.random.Generator, rows: int) -> Case:
    z, w, noise = rng.normal(size=(3, rows))
    return timed(followed(rng, 0.3 * z * w - 1, -1, x=0.3 * z * w + noise, z=z, w=w)), ["w", "z"]


def few_events_and_a_rare_exposure(rng: np.random.Generator, rows: int) -> Case:
    z = rng.normal(size=rows)
    x = rng.random(rows) < 0.05 * np.exp(0.3 * z)
    return timed(followed(rng, 0.5 * z + np.log(20 / rows), -1, x=x, z=z)), ["z"]


def four_categories(rng: np.random.Generator, rows: int) -> Case:
    z, noise = rng.normal(size=(2, rows))
    x = np.array(list("bdac"))[np.digitize(z + noise, [-1, 0, 1])]
    return timed(followed(rng, 0.7 * z - 1, (x == "a") - 1.0, x=x, z=z)), ["z"]


def four_tied_times(rng: np.random.Generator, rows: int) -> Case:
    z, noise = rng.normal(size=(2, rows))
    death, left = np.ceil(2 * rng.exponential(size=rows) / np.exp(0.7 * z - 1)), rng.integers(1, 5, rows)
    table = pd.DataFrame({"x": z + noise, "z": z, "days": np.minimum(death, left), "death": death <= left})
    return timed(table), ["z"]


def sampling_weights(rng: np.random.Generator, rows: int) -> Case:
    """People are sampled by x and by their outcome, so the rows alone show a link."""
    x, z = rng.normal(size=(2, 3 * rows))
    table = followed(rng, 0.7 * z - 1, -1, x=x, z=z)
    table["weight"] = np.where((x > 0) & (table["death"] == 1), 1.2, 4.5)
    return timed(table[rng.random(3 * rows) * table["weight"] < 1], weights="weight"), ["z"]


def thirty_clusters(rng: np.random.Generator, rows: int) -> Case:
    site, (z, noise) = np.arange(rows) % 30, rng.normal(size=(2, rows))
    frailty, habit = rng.normal(size=(2, 30))[:, site]
    table = followed(rng, 0.5 * z + 0.5 * frailty - 1, -1, x=habit + noise, z=z, site=site)
    return timed(table, cluster="site"), ["z"]


def five_imputations(rng: np.random.Generator, rows: int) -> Case:
    z, noise = rng.normal(size=(2, rows))
    table, gaps = followed(rng, 0.7 * z - 1, -1, x=z + noise, z=z), rng.random(rows) < 0.3
    terms = np.column_stack([np.ones(rows), z, table["death"], table["days"]])
    copies = []
    for _ in range(5):
        drawn = rng.choice(np.flatnonzero(~gaps), int(np.sum(~gaps)))
        slopes = np.linalg.lstsq(terms[drawn], (z + noise)[drawn])[0]
        copies.append(table.assign(x=np.where(gaps, terms @ slopes + rng.normal(size=rows), z + noise)))
    return timed(copies), ["z"]


CASES: list[Callable[[np.random.Generator, int], Case]] = [
    censoring_by_the_question,
    late_entry,
    censoring_by_another_variable,
    u_shaped_confounder,
    wavy_confounder,
    skewed_confounder,
    hazards_not_proportional,
    few_events_and_a_rare_exposure,
    four_categories,
    four_tied_times,
    sampling_weights,
    thirty_clusters,
    five_imputations,
    interacting_confounders,
    censoring_by_an_unmeasured_variable,
]


def p_value(data: Data, given: Sequence[str]) -> float:
    """Return NaN where the test has no answer."""
    study = Study({"cohort": data})
    at = study.variables.index
    p = Tester(study).p_values([(at("death"), at("x"), mask_of(map(at, given)))], Budget())[0]
    return np.nan if p is None else p


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for flag, default in (("--runs", 500), ("--rows", 1000), ("--seed", 0)):
        parser.add_argument(flag, type=int, default=default)
    options = parser.parse_args()
    print("| Case | Rejected at 5% | At 1% | No answer |\n|---|---|---|---|")
    for number, case in enumerate(CASES):
        rng = np.random.default_rng([options.seed, number])
        p = np.array([p_value(*case(rng, options.rows)) for _ in range(options.runs)])
        shares = " | ".join(f"{np.mean(counted):.1%}" for counted in (p <= 0.05, p <= 0.01, np.isnan(p)))
        print(f"| {case.__name__.replace('_', ' ').capitalize()} | {shares} |", flush=True)


if __name__ == "__main__":
    main()
