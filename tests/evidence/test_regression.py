"""Each dataset's regression against statsmodels, and borrowing against what it must equal."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from experiments.effect import people, with_events, with_times
from tasp import Data, Study
from tasp.evidence.choice import choose
from tasp.evidence.regression.borrowing import Joint
from tasp.evidence.regression.covariance import Covariance
from tasp.evidence.regression.fit import Slope, Unfit, over_datasets


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def fit_of(frame, given=("a", "b"), checked=False, **options):
    choice = choose(Study({"d": Data(frame, **options)}), "x", "y")
    model = type(choice.model)(**vars(choice.model) | {"given": given})
    return choice.with_both[0].fit(model, checked=checked)


def test_a_mean_difference_is_that_of_least_squares_with_hc3(rng):
    frame = people(rng, 200, exposed=-1).assign(b=lambda f: pd.cut(f.b, 3, labels=list("uvw")).astype(str))
    frame.loc[:9, "a"] = np.nan
    fit, own = fit_of(frame), smf.ols("y ~ x + a + b", frame).fit(cov_type="HC3")
    assert fit.rows == 190
    assert fit.steps[0].slope[:2] == pytest.approx((own.params["x"], own.bse["x"]))


def test_with_weights_and_clusters_the_error_is_the_jackknife_over_clusters(rng):
    frame = people(rng, 240).assign(w=rng.uniform(1, 9, 240), site=rng.integers(0, 12, 240))

    def estimate(rows):
        return smf.wls("y ~ x + a + b", rows, weights=rows.w).fit().params["x"]

    moves = [estimate(frame[frame.site != site]) - estimate(frame) for site in range(12)]
    slope = fit_of(frame, weights="w", cluster="site").steps[0].slope
    assert slope[:2] == pytest.approx((estimate(frame), np.linalg.norm(moves) * (11 / 12) ** 0.5))
    assert slope.freedom < 12


@pytest.mark.parametrize("exposed", [0, None])
def test_a_risk_difference_is_the_average_marginal_effect(rng, exposed):
    frame = with_events(rng, people(rng, 1500, exposed=exposed), -1, 0.7)
    own = smf.logit("y ~ x + a + b", frame).fit(disp=False)
    margins, step = own.get_margeff(dummy=exposed is not None), fit_of(frame).steps[0]
    assert step.slope.estimate == pytest.approx(margins.margeff[0])
    assert step.slope.error == pytest.approx(margins.margeff_se[0], rel=0.04)
    high, low = (1, 0) if exposed == 0 else (frame.x + 5e-5, frame.x - 5e-5)
    ratio = np.log(own.predict(frame.assign(x=high)).mean() / own.predict(frame.assign(x=low)).mean())
    assert step.ratio.estimate == pytest.approx(ratio / np.mean(high - low), rel=1e-5)


def test_a_hazard_ratio_is_that_of_cox_regression(rng):
    frame = with_times(rng, people(rng, 300, exposed=0))
    own = sm.PHReg(frame.days, frame[["x", "a", "b"]], frame.y).fit()
    slope = fit_of(frame, follow_up={"y": "days"}).steps[0].slope
    assert slope[:2] == pytest.approx((own.params[0], own.bse[0]), rel=1e-4)


def test_a_weight_in_cox_regression_counts_as_copies_of_the_row(rng):
    frame = with_times(rng, people(rng, 200, exposed=0)).assign(w=rng.integers(1, 4, 200))
    copies = frame.loc[frame.index.repeat(frame.w)]
    own = sm.PHReg(copies.days.to_numpy(), copies[["x", "a", "b"]].to_numpy(), copies.y.to_numpy()).fit()
    slope = fit_of(frame, follow_up={"y": "days"}, weights="w").steps[0].slope
    assert slope.estimate == pytest.approx(own.params[0], rel=1e-4)
    assert slope.error > 1.3 * own.bse[0]


def test_imputations_follow_rubins_rules(rng):
    frame = people(rng, 150)
    copies = [frame.assign(a=frame.a + (frame.index < 60) * rng.normal(size=150)) for _ in range(4)]
    fits = [smf.ols("y ~ x + a + b", copy).fit(cov_type="HC3") for copy in copies]
    estimates, errors = np.array([(fit.params["x"], fit.bse["x"]) for fit in fits]).T
    expected = estimates.mean(), np.sqrt((errors**2).mean() + 1.25 * estimates.var(ddof=1))
    assert fit_of(copies).steps[0].slope[:2] == pytest.approx(expected, rel=1e-4)


def test_partial_r2_of_a_confounder(rng):
    frame = people(rng, 300)
    strength = fit_of(frame).steps[0].strengths["a"]
    for found, formula in ((strength.of_x, "x ~ a + b"), (strength.of_y, "y ~ x + a + b")):
        own = smf.ols(formula, frame).fit()
        assert found == pytest.approx(own.tvalues["a"] ** 2 / (own.tvalues["a"] ** 2 + own.df_resid))


def test_a_group_with_no_event_has_no_ratio_and_no_narrow_interval():
    frame = pd.DataFrame({"x": [0] * 2000 + [1] * 20, "y": [1] * 40 + [0] * 1980})
    step = fit_of(frame, given=()).steps[0]
    assert step.ratio is None
    assert step.slope.estimate + step.slope.reach > 0.05


@pytest.mark.parametrize(
    ("change", "options", "reason"),
    [
        (lambda f: f.assign(y=1.0 * (f.index < 3)), {}, "3 events"),
        (lambda f: f.assign(x=f.x / 1e5, y=f.y > 0), {}, "a ratio per unit means nothing"),
        (lambda f: f.assign(x=f.a + f.b), {}, "does not vary among those"),
        (lambda f: f.assign(y=f.x + f.a), {}, "determine y exactly"),
        (lambda f: f.assign(y=1.0 * (f.x + f.a > 0)), {}, "without fail"),
        (lambda f: f.assign(x=1.0 * (f.index < 2)), {}, "2 complete rows where x is 1"),
        (lambda f: f.assign(x=f.index < 9, site=f.index // 10), {"cluster": "site"}, "only one cluster"),
        (
            lambda f: f.assign(site=f.index % 5, y=f.y.where(f.index % 5 > 0)),
            {"cluster": "site"},
            "4 clusters",
        ),
    ],
)
def test_there_is_no_fit_where_none_is_honest(rng, change, options, reason):
    with pytest.raises(Unfit, match=reason):
        fit_of(change(people(rng, 100)), **options)


def waning(rng, frame):
    early = rng.exponential(np.exp(-1.2 * frame.x))
    return frame.assign(
        days=np.where(early < 0.3, early, 0.3 + rng.exponential(size=len(frame))), y=frame.b < 1
    )


@pytest.mark.parametrize(
    ("exposed", "change", "what"),
    [
        (0, lambda rng, f: f, None),
        (None, lambda rng, f: f, None),
        (-3.5, lambda rng, f: f, None),
        (0, with_times, None),
        (0, lambda rng, f: f.assign(x=f.a + 0.25 * rng.normal(size=len(f)) > 0), "Overlap is poor"),
        (None, lambda rng, f: f.assign(x=f.a + 0.2 * rng.normal(size=len(f))), "Overlap is poor"),
        (None, lambda rng, f: f.assign(y=f.y + 0.3 * f.x**2), "The effect is curved"),
        (
            0,
            lambda rng, f: f.assign(x=f.a**2 > rng.exponential(size=len(f)), y=f.y + f.a**2),
            "A straight line",
        ),
        (0, waning, "The hazards are not proportional"),
    ],
)
def test_each_check_speaks_only_where_it_should(rng, exposed, change, what):
    frame = change(rng, people(rng, 1200, exposed=exposed))
    fit = fit_of(frame, checked=True, **{"follow_up": {"y": "days"}} if "days" in frame else {})
    assert [doubt.what[: len(what or "")] for doubt in fit.doubts] == [what] * bool(what)


def test_pooling_is_by_inverse_variance():
    pool = over_datasets([Slope(1, 1), Slope(3, 0.5)])
    assert (*pool.slope[:2], pool.heterogeneity) == pytest.approx((2.6, 0.2**0.5, 3.2))


def joint_of(*frames):
    choice = choose(Study(list(frames)), "x", "y")
    parts = [
        own.part(choice.model, tuple(v for v in "xab" if v in own.source.variables))
        for own in choice.regressions
    ]
    return Joint(parts, choice.model.terms(*"xab"))


def test_borrowing_from_the_same_rows_gives_the_full_regression(rng):
    frame = people(rng, 300) * [1, 1000, 0.01, 1]
    slope = joint_of(*(frame[list(columns)] for columns in ("axy", "bxy", "abx"))).slope(0)
    assert slope.estimate == pytest.approx(smf.ols("y ~ x + a + b", frame).fit().params["x"], rel=1e-5)


@pytest.mark.parametrize("cohorts", [("axy", "bxy", "abx"), ("axy", "bxy")])
def test_the_error_of_borrowing_is_that_of_the_jackknife(rng, cohorts):
    frames = [people(rng, 600)[list(columns)].assign(site=np.arange(600) % 30) for columns in cohorts]

    def slope(tables):
        return joint_of(*(Data(table, cluster="site") for table in tables)).slope(0)

    whole = slope(frames)
    moves = [
        slope([f[f.site != site] if f is frame else f for f in frames]).estimate - whole.estimate
        for frame in frames
        for site in range(30)
    ]
    assert whole.error == pytest.approx(np.linalg.norm(moves), rel=0.06)


def test_a_pair_never_measured_together_moves_by_its_partial_correlation():
    block = np.array([[1, 0.6], [0.6, 1]])
    covariance = Covariance(3, [np.array([0, 1]), np.array([0, 2])], [block, block], [100, 100])
    assert covariance.matrix[1, 2] == pytest.approx(0.36, abs=1e-5)
    inverse = np.linalg.inv(covariance.moved(np.ones((3, 3)), 0.5))
    assert -inverse[1, 2] / np.sqrt(inverse[1, 1] * inverse[2, 2]) == pytest.approx(0.5)
