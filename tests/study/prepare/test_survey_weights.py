"""Undeclared sampling weights are found by their names and by their shape."""

import numpy as np
import pandas as pd
import pytest

from tasp import Data, Study
from tests.study.samples import noted

ROWS = 600


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def study(rng, columns, **options):
    frame = pd.DataFrame({"x": rng.normal(size=ROWS), "y": rng.normal(size=ROWS), **columns})
    return Study({"d": Data(frame, **options)})


def warning(study):
    return "".join(note for note in study.notes if "survey design" in note)


def weights(rng):
    return rng.lognormal(4.5, 0.6, ROWS).round()


@pytest.mark.parametrize(
    "name",
    "PWGTP WGTP HHWT MARSUPWT WTFA_A _LLCPWT PERWT19F v005 W_FSTUWT TOTWGT a_indinus_xw WTS_M DISCWT "  # noqa: SIM905
    "R10WTRESP ANALWT_C xyzwgt WT_Q4 gewicht_hr pondera fex_c".split(),
)
def test_the_weights_of_large_surveys(rng, name):
    assert f'weights = "{name}"' in warning(study(rng, {name: weights(rng) * 5}))


def test_a_mean_of_one_needs_no_name(rng):
    drawn = weights(rng)
    assert 'weights = "k7"' in warning(study(rng, {"k7": (drawn / drawn.mean()).round(4)}))


@pytest.mark.parametrize("method", ["differences", "halves", "fay", "jackknife", "bootstrap"])
def test_replicates_need_no_name_and_the_advice_works(rng, method):
    base, group = weights(rng), rng.integers(20, size=ROWS)
    factors = {
        "differences": lambda k: rng.choice([0.3, 1, 1, 1.7], ROWS),
        "halves": lambda k: rng.choice([0, 2], ROWS),
        "fay": lambda k: rng.choice([0.5, 1.5], ROWS),
        "jackknife": lambda k: (group != k - 1) * 20 / 19,
        "bootstrap": lambda k: rng.poisson(1, ROWS),
    }[method]
    columns = {"q": base} | {f"q{k}": (base * factors(k)).round() for k in range(1, 21)}
    undeclared = study(rng, columns)
    assert 'exclude = ["q", "q[0-9]*"]' in warning(undeclared) and 'weights = "q"' in warning(undeclared)
    assert len(undeclared.notes) == 1
    assert 'exclude = ["q[0-9]*"]' in warning(study(rng, columns, weights="q"))
    mended = study(rng, columns, weights="q", exclude=["q", "q[0-9]*"])
    assert mended.variables == ("x", "y") and not mended.notes


def test_measurements_are_no_weights(rng):
    level, children = rng.lognormal(8, 0.4, ROWS), rng.lognormal(3.4, 0.5, ROWS)
    days = {f"steps{k}": level * rng.lognormal(0, 0.3, ROWS) for k in range(1, 29)}
    for columns in (
        {
            "weight": children,
            "BMXWT": children + rng.normal(size=ROWS),
            "wt_7": children * rng.uniform(1, 2, ROWS),
        },
        {"bwt": rng.normal(3300, 550, ROWS), "wt82": rng.normal(75, 12, ROWS), "growth": children},
        {"income": weights(rng), "creatinine": rng.lognormal(0, 0.25, ROWS), "w": rng.exponential(size=ROWS)},
        {f"bmi{k}": level / 120 + rng.normal(size=ROWS) for k in range(20)},
        days | {"steps": np.mean(list(days.values()), axis=0)},
        days | {"baseline": level * rng.lognormal(0, 0.3, ROWS)},
    ):
        assert not noted(study(rng, columns), "survey design"), list(columns)
