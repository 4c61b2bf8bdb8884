"""Each built-in test gives the p-value that scipy or statsmodels gives on the same rows."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats

from tasp import InputError
from tests.evidence.questions import p_value, people

ROWS = people()
GIVEN = [(), ("age",), ("age", "job"), ("age", "drinks", "grade")]


def formula(target, terms):
    return f"{target} ~ {' + '.join(['1', *terms])}"


def fisher_z(rows, x, y, given):
    first, second = (smf.ols(formula(v, given), rows).fit() for v in (x, y))
    r = stats.pearsonr(first.resid, second.resid).statistic
    return 2 * stats.norm.sf(abs(np.arctanh(r)) * np.sqrt(len(rows) - first.df_model - 3))


@pytest.mark.parametrize("given", GIVEN)
@pytest.mark.parametrize("x", ["weight", "smokes"])
@pytest.mark.parametrize("test", ["auto", "mixed"])
def test_a_continuous_end_gets_fisher_z_of_the_partial_correlation(test, x, given):
    assert p_value(ROWS, x, "height", given, test=test) == pytest.approx(fisher_z(ROWS, x, "height", given))


def test_fisherz_takes_two_binary_ends_as_numbers():
    rows = ROWS[["smokes", "drinks", "age"]]
    expected = fisher_z(rows, "smokes", "drinks", ["age"])
    assert p_value(rows, "smokes", "drinks", ["age"], test="fisherz") == pytest.approx(expected)


@pytest.mark.parametrize("given", GIVEN)
def test_a_categorical_and_a_continuous_end_match_the_f_test(given):
    small, large = (smf.ols(formula("height", [*given, *more]), ROWS).fit() for more in ([], ["region"]))
    assert p_value(ROWS, "region", "height", given) == pytest.approx(large.compare_f_test(small)[1], rel=1e-4)


@pytest.mark.parametrize("given", [(), ("drinks",), ("drinks", "job")])
def test_g_squared_is_the_sum_over_strata(given):
    rows = people(2000)[["smokes", "region", "drinks", "job"]]
    strata = [part for _, part in rows.groupby(list(given))] if given else [rows]
    tests = [
        stats.chi2_contingency(pd.crosstab(s.smokes, s.region), correction=False, lambda_="log-likelihood")
        for s in strata
    ]
    expected = stats.chi2.sf(sum(t.statistic for t in tests), sum(t.dof for t in tests))
    assert p_value(rows, "smokes", "region", given, test="g2") == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_thin_table_gets_williams_correction():
    rows = pd.DataFrame({"x": [0] * 10 + [1] * 20, "y": [0] * 5 + [1] * 5 + [0] * 3 + [1] * 17})
    plain = stats.chi2_contingency([[5, 5], [3, 17]], correction=False, lambda_="log-likelihood").statistic
    factor = 1 + (30 / 10 + 30 / 20 - 1) * (30 / 8 + 30 / 22 - 1) / (6 * 30)
    assert p_value(rows, "x", "y", test="g2") == pytest.approx(stats.chi2.sf(plain / factor, 1))


def test_auto_takes_g_squared_only_for_a_well_filled_table():
    rows = ROWS[["smokes", "region", "drinks", "job"]]
    for given, chosen, other in ((["drinks"], "g2", "mixed"), (["drinks", "job"], "mixed", "g2")):
        p = {test: p_value(rows, "smokes", "region", given, test=test) for test in ("auto", chosen, other)}
        assert p["auto"] == p[chosen] != p[other]


def test_two_categorical_ends_with_nothing_given_get_pearsons_test():
    pearson = stats.chi2_contingency(pd.crosstab(ROWS.region, ROWS.job), correction=False)
    expected = stats.chi2.sf(pearson.statistic * (len(ROWS) - 1) / len(ROWS), pearson.dof)
    assert p_value(ROWS, "region", "job", test="mixed") == pytest.approx(expected, rel=1e-6, abs=0)


def test_two_binary_ends_match_the_score_test_of_a_logistic_regression():
    given = pd.get_dummies(ROWS[["job"]]).to_numpy(float)
    fit = sm.GLM(ROWS.smokes, given, sm.families.Binomial()).fit()
    ours = stats.chi2.isf(p_value(ROWS, "smokes", "drinks", ["job"], test="mixed"), 1)
    theirs = fit.score_test(exog_extra=ROWS[["drinks"]].to_numpy(float), observed=False)
    assert ours == pytest.approx(float(np.squeeze(theirs.statistic)), rel=0.02)


def test_two_binary_ends_compare_the_residuals_of_logistic_regressions():
    given = ["age", "job"]
    x, y = (smf.logit(formula(v, given), ROWS).fit(disp=0).predict() for v in ("smokes", "drinks"))
    score = ((ROWS.smokes - x) * (ROWS.drinks - y)).sum()
    statistic = score**2 / (x * (1 - x) * y * (1 - y)).sum() * (1 - 4 / len(ROWS))
    assert p_value(ROWS, "smokes", "drinks", given) == pytest.approx(stats.chi2.sf(statistic, 1), rel=1e-3)


def test_an_ordinal_end_gets_the_test_for_trend():
    table = pd.crosstab(ROWS.grade, ROWS.smokes).to_numpy()
    trend = sm.stats.Table(table, shift_zeros=False).test_ordinal_association()
    assert p_value(ROWS, "grade", "smokes") == pytest.approx(
        2 * stats.norm.sf(abs(trend.zscore)), rel=1e-6, abs=0
    )
    scored = ROWS.assign(grade=ROWS.grade.cat.codes)
    assert p_value(ROWS, "grade", "height", ["age"]) == pytest.approx(
        fisher_z(scored, "grade", "height", ["age"])
    )


@pytest.mark.parametrize(("x", "y"), [("weight", "height"), ("region", "height"), ("smokes", "job")])
def test_a_test_leaves_out_only_the_rows_that_it_lacks(x, y):
    gappy = ROWS.mask(np.random.default_rng(1).random(ROWS.shape) < 0.15)
    complete = gappy[[x, y, "age", "drinks"]].dropna()
    assert len(gappy.dropna()) < len(complete) < len(gappy)
    assert p_value(gappy, x, y, ["age", "drinks"]) == pytest.approx(
        p_value(complete, x, y, ["age", "drinks"]), rel=1e-4
    )


@pytest.mark.parametrize(("scale", "shift"), [(1e60, 0), (1e-60, 0), (-3, 1e7)])
def test_units_do_not_matter(scale, shift):
    rows = ROWS.assign(age=ROWS.age * scale + shift, height=ROWS.height * scale + shift)
    for x, y in (("weight", "height"), ("smokes", "drinks")):
        assert p_value(rows, x, y, ["age"]) == pytest.approx(p_value(ROWS, x, y, ["age"]), rel=1e-5)


@pytest.mark.parametrize(
    ("test", "column", "kind"), [("fisherz", "region", "categorical"), ("g2", "age", "continuous")]
)
def test_a_test_refuses_a_column_that_it_cannot_use(test, column, kind):
    with pytest.raises(InputError, match=f"'{test}' cannot use '{column}', which is {kind}"):
        p_value(ROWS[["smokes", "drinks", column]], "smokes", "drinks", test=test)
