"""Fixed data of every column type, and a way to put one question to it."""

import numpy as np
import pandas as pd

from tasp import Study
from tasp.budget import Budget
from tasp.evidence.tester import Tester
from tasp.findings.collect import collect_findings
from tasp.graphs.bits import mask_of

GRADES = ["low", "middle", "high", "top"]


def people(rows=600, seed=0):
    """`age` causes all the other columns, and `height` has a weak effect on each of them too."""
    rng = np.random.default_rng(seed)
    age, height = rng.standard_normal((2, rows))

    def noisy():
        return 0.6 * age + 0.1 * height + rng.standard_normal(rows)

    return pd.DataFrame(
        {
            "age": age,
            "height": height,
            "weight": noisy(),
            "smokes": (noisy() > 0.3).astype(int),
            "drinks": (noisy() > 0).astype(int),
            "region": np.array(["east", "north", "west"])[np.digitize(noisy(), [-0.5, 0.5])],
            "job": np.array(["desk", "farm", "mill"])[np.digitize(noisy(), [-0.4, 0.6])],
            "grade": pd.Categorical.from_codes(np.digitize(noisy(), [-0.8, 0, 0.8]), GRADES, ordered=True),
        }
    )


def p_value(datasets, x, y, given=(), **options):
    study = Study(datasets, **options)
    at = study.variables.index
    question = (*sorted((at(x), at(y))), mask_of(map(at, given)))
    return Tester(study).p_values([question], Budget())[0]


def findings(datasets, **options):
    return collect_findings(Study(datasets, **options), Budget())
