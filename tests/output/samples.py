"""Studies and graphs that the tests of pictures, exchange formats and the report share."""

import random
from itertools import combinations

import numpy as np
import pandas as pd

from tasp import PAG, Knowledge, Study

ODD_NAMES = ['say "hi"', "<script>alert(1)</script>", "=1+1", "$x_1$", "体重", "a&amp;b", "back\\N", "وزن"]
EVERY_KIND = PAG(["a --> b", "c --> a", "b <-> c", "c o-> d", "e o-> d", "e o-o f"], ["alone"])


def cohorts(names="ABCD"):
    """Two cohorts along the chain A, B, C, D. None measures A with D."""
    a, b, c, d = names
    return Study(
        {"early": [a, b, c], "late": [b, c, d]},
        oracle=[(a, "-->", b), (b, "-->", c), (c, "-->", d)],
        tiers={"birth": [a], "youth": [b, c], "adult": [d]},
    )


def fork(**options):
    """B and C share the cause A, and are never measured together, so an edge may join them."""
    return Study(
        {"one": ["A", "B"], "two": ["A", "C"]}, oracle=["A --> B", "A --> C"], tiers="A < B, C", **options
    )


def random_pag(seed, size, edges):
    rng = random.Random(seed)
    names = [f"{'v' * rng.randint(1, 12)}{at}" for at in range(size)]
    pairs = rng.sample(list(combinations(names, 2)), edges)
    return PAG([(x, rng.choice(["-->", "<->", "o->", "o-o"]), y) for x, y in pairs], names)


def measured(**options):
    """Rows with firm causes and denials, and a weak effect of `dose` on `faint` that is only suggested."""
    draws = np.random.default_rng(0).normal(size=(1500, 6))
    lot, other, middle, end, dose, faint = np.linalg.qr(draws - draws.mean(axis=0))[0].T
    middle += lot + other
    rows = {"lot": lot, "other": other, "middle": middle, "end": end + middle, "dose": dose}
    own = {
        "tiers": "lot, other, dose < middle, faint < end",
        "knowledge": Knowledge(exogenous=["lot", "dose"]),
    }
    return Study({"rows": pd.DataFrame(rows | {"faint": faint + 0.078 * dose})}, **own | options)
