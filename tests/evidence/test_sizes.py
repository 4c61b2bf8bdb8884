"""Each size and interval, beside that of a plain analysis."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from tasp import Data, Study
from tasp.budget import Budget
from tasp.evidence.associations import Scale
from tasp.evidence.source import View
from tasp.evidence.tester import Tester
from tasp.exact.settings import SMALLEST_EFFECT
from tasp.graphs.bits import mask_of
from tests.evidence.questions import people


def size_of(datasets, x, y, given=(), **options):
    study = Study(datasets, **options)
    at = study.variables.index
    question = (*sorted((at(x), at(y))), mask_of(map(at, given)))
    return Tester(study, View.SCORES).sizes([question], Budget())[0]


def scores(column):
    return stats.norm.ppf((column.rank() - 0.5) / len(column))


def test_an_interval_is_fishers():
    rows = people()
    expected = stats.pearsonr(scores(rows.age), scores(rows.weight)).confidence_interval()
    size = size_of(rows, "age", "weight")
    assert (size.interval, size.contrast) == (pytest.approx(tuple(expected)), None)


def test_imputations_give_rubins_mean_with_a_t_interval():
    rng = np.random.default_rng(0)
    x, noise = rng.normal(size=(2, 2000))
    copies = [pd.DataFrame({"x": x, "y": slope * x + noise}) for slope in (0.38, 0.41, 0.44, 0.47, 0.5)]
    z = np.arctanh([stats.pearsonr(scores(copy.x), scores(copy.y)).statistic for copy in copies])
    between = 1.2 * z.var(ddof=1)
    t = stats.t(4 * (1 + 1 / 1997 / between) ** 2, z.mean(), np.sqrt(1 / 1997 + between))
    size = size_of(Data(copies), "x", "y")
    assert [size.estimate, *size.interval, size.at_least] == pytest.approx(
        np.tanh(t.ppf([0.5, 0.025, 0.975, 0.05]))
    )


@pytest.mark.parametrize("given", [[], ["age"]])
def test_two_binary_ends_get_the_odds_ratio_of_a_logistic_regression(given):
    rows = people().assign(age=lambda rows: scores(rows.age))
    fit = sm.Logit(rows.smokes, sm.add_constant(rows[["drinks", *given]])).fit(disp=0)
    scale, *numbers = size_of(rows, "smokes", "drinks", given).contrast
    assert scale is Scale.ODDS
    assert numbers == pytest.approx([fit.params.drinks, *fit.conf_int().loc["drinks"]], abs=1e-3)


def test_one_binary_end_gets_the_difference_of_least_squares():
    rows = people().assign(age=lambda rows: scores(rows.age), weight=lambda rows: -scores(rows.weight))
    fit = sm.OLS(rows.weight, sm.add_constant(rows[["smokes", "age"]])).fit()
    expected = np.array([fit.params.smokes, *fit.conf_int().loc["smokes"]]) / np.sqrt(fit.scale)
    scale, *numbers = size_of(rows, "smokes", "weight", ["age"]).contrast
    assert (scale, numbers) == (Scale.DIFFERENCE, pytest.approx(expected, abs=2e-3))


def test_clusters_widen_an_odds_ratio_as_a_sandwich_does():
    rows = people(200)[["smokes", "drinks"]].assign(home=range(200)).loc[np.arange(200).repeat(4)]
    model = sm.Logit(rows.smokes, sm.add_constant(rows.drinks))
    fit = model.fit(disp=0, cov_type="cluster", cov_kwds={"groups": rows.home}, use_t=True)
    numbers = size_of(Data(rows, cluster="home"), "smokes", "drinks").contrast[1:]
    assert numbers == pytest.approx([fit.params.drinks, *fit.conf_int().loc["drinks"]], abs=5e-3)


@pytest.mark.parametrize(
    "rare", [["a", "b"] * 2970 + ["c"] * 60, [0.0] * 5940 + [*range(1, 61)]], ids=["level", "count"]
)
def test_a_rare_group_bounds_no_contrast_though_the_correlation_is_small(rare):
    size = size_of(pd.DataFrame({"x": rare, "y": np.random.default_rng(0).normal(size=6000)}), "x", "y")
    assert size.at_most < SMALLEST_EFFECT
    assert size.contrast.at_most > 1.96 / np.sqrt(60)
