"""Two small cohorts with a known graph: a --> c <-- b, c --> d --> e."""

import numpy as np
import pandas as pd


def cohorts(rows=400, seed=0):
    rng = np.random.default_rng(seed)

    def draw():
        a, b = rng.normal(size=(2, rows))
        c = a + b + rng.normal(size=rows)
        d = c + rng.normal(size=rows)
        return pd.DataFrame({"a": a, "b": b, "c": c, "d": d, "e": 0.17 * d + rng.normal(size=rows)}).round(4)

    return {"first": draw()[["a", "b", "c", "d"]], "second": draw()[["b", "c", "d", "e"]]}


def cohort_files(folder, **options):
    for name, frame in cohorts(**options).items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    return [folder / "first.csv", folder / "second.csv"]
