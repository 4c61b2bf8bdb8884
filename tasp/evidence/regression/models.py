"""Least squares, logistic regression and Cox's model, each with the influence of every unit on its fit.

A unit is a cluster, or else a row. Its influence is how far the coefficients move when it is left out, by one
step of Newton's method. The sum of their squares is the sandwich variance HC3, or with clusters CR3, which
holds its level in small samples (MacKinnon and White 1985).

statsmodels makes the first two fits. Its Cox model takes no weights, and its robust variance is quadratic in
the rows, so that fit is the one of `events/cox.py`.
"""

import warnings
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from tasp.evidence.associations import Floats
from tasp.evidence.events.cox import Cox, Span
from tasp.evidence.regression.fit import Measure, Slope, Unfit
from tasp.evidence.regression.sample import Sample

_MANY_CLUSTERS = 300
"""Beyond this, no cluster has much leverage, and the correction is made row by row."""
_NO_RIDGE = 100.0
"""Terms of this spread make the ridge of the Cox fit negligible."""


class Function(NamedTuple):
    """A function of a fit's coefficients, on which each row may also have a `direct` influence."""

    value: float
    gradient: Floats
    direct: Floats | None = None

    def plus(self, other: "Function", times: float) -> "Function":
        assert self.direct is not None and other.direct is not None
        value, gradient = self.value + times * other.value, self.gradient + times * other.gradient
        return Function(value, gradient, self.direct + times * other.direct)

    def over(self, divisor: float) -> "Function":
        assert self.direct is not None
        return Function(self.value / divisor, self.gradient / divisor, self.direct / divisor)


class Solved(NamedTuple):
    """A fit to the standardised terms of a sample. The intercept, if there is one, comes last."""

    sample: Sample
    design: Floats
    coefficients: Floats
    bread: Floats
    """The inverse of the information."""
    influence: Floats
    """Units by coefficients."""
    variances: Floats
    """Of each row's weighted residual under the model, up to a factor."""
    robust: bool = True

    def moves(self, function: Function) -> Floats:
        """Return the influence of each unit."""
        direct = 0 if function.direct is None else self.sample.totals(function.direct)
        return self.influence @ function.gradient + direct

    def slope(self, function: Function) -> Slope:
        """The degrees of freedom are the effective number of units (Carter and others 2017).

        They are fewer still where a few units carry the variance, as with a skewed or a rare outcome.
        """
        value, gradient, _ = function
        if not self.robust:
            return Slope(value, float(np.sqrt(gradient @ self.bread @ gradient)))
        if not 0 < (error := float(np.linalg.norm(moves := self.moves(function)))) < np.inf:
            raise Unfit("the model cannot be fitted to it")
        loads = self.sample.totals(self.variances * (self.design @ (self.bread @ gradient)) ** 2)
        units = min(1 / float(((loads / loads.sum()) ** 2).sum()), 3 / float(((moves / error) ** 4).sum()))
        return Slope(value, error, max(units - 1, 1.0))

    def term(self, *places: int) -> Function:
        """Return the coefficient of a term in its own units, or the sum of several."""
        gradient = np.zeros(len(self.coefficients))
        gradient[list(places)] = 1 / self.sample.spreads[list(places)]
        return Function(float(gradient @ self.coefficients), gradient)

    def coefficient(self, *places: int) -> Slope:
        return self.slope(self.term(*places))


def solve(sample: Sample, measure: Measure) -> Solved:
    """The terms must be independent."""
    return {"mean difference": linear, "risk difference": logistic, "hazard ratio": cox}[measure](sample)


def linear(sample: Sample) -> Solved:
    from statsmodels.regression.linear_model import WLS

    design, weights = _with_intercept(sample), sample.shares * len(sample)
    fit = WLS(sample.outcome, design, weights, hasconst=True).fit()
    return _solved(sample, design, fit.params, fit.resid, np.ones(len(sample)))


def logistic(sample: Sample) -> Solved:
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    design, weights = _with_intercept(sample), sample.shares * len(sample)
    with warnings.catch_warnings():
        # A category with no event sends its coefficient far out, and leaves the fitted risks sound.
        warnings.simplefilter("ignore")
        model = GLM(sample.outcome, design, Binomial(), var_weights=weights, hasconst=True)
        coefficients = model.fit(maxiter=25, tol=1e-7).params
    risks = expit(design @ coefficients)
    if np.abs(sample.outcome - risks).max() < 1e-3:
        raise Unfit("the variables of the model tell the outcome without fail")
    return _solved(sample, design, coefficients, sample.outcome - risks, risks * (1 - risks))


def cox(sample: Sample) -> Solved:
    """Ties go by Breslow's rule. A simple sample has the usual errors, and others those of Lin and Wei."""
    assert sample.times is not None
    order, weights = np.argsort(-sample.times, kind="stable"), sample.shares * len(sample)
    terms, span = (
        sample.standard[order].T,
        Span(sample.times[order], sample.outcome[order] > 0, weights[order]),
    )
    model, coefficients = Cox.fitted([span], terms * _NO_RIDGE)
    scores, expected = np.empty(sample.standard.shape), np.empty(len(sample))
    scores[order] = model.residuals(terms).scores.T
    expected[order] = model.risk * span.lived(span.events / span.at_risk(span.weights * model.risk))
    # Leverage is that of the Poisson model with the same expected counts.
    design = sample.standard - (weights * expected) @ sample.standard / (weights @ expected)
    bread = _inverse(model.slopes(terms)[1])
    influence = _influence(
        sample, design, scores, weights * expected, bread, _gram(design, weights * expected)
    )
    variances = weights**2 * expected
    return Solved(sample, design, coefficients * _NO_RIDGE, bread, influence, variances, sample.designed)


def standardised(solved: Solved, at: int, levels: list[int]) -> tuple[Function, Function]:
    """Return the risk difference and the log risk ratio of a logistic fit, averaged over its own rows.

    With `levels`, the terms of one variable, they compare all rows at one level with all at the reference.
    Without, they are the derivatives of the mean risk and of its logarithm.
    """
    sample, beta, shares = solved.sample, solved.coefficients, solved.sample.shares

    def mean_of(values: Floats, gradient: Floats) -> Function:
        return Function(mean := float(shares @ values), gradient, shares * (values - mean))

    def risk(design: Floats) -> Function:
        risks = np.maximum(expit(design @ beta), 1e-100)
        return mean_of(risks, (shares * risks * (1 - risks)) @ design)

    if levels:
        design = solved.design.copy()
        design[:, levels] = -sample.means[levels] / sample.spreads[levels]
        base = risk(design)
        design[:, at] += 1 / sample.spreads[at]
        other = risk(design)
        ratio = other.over(other.value).plus(base, -1 / base.value)
        return other.plus(base, -1), ratio._replace(value=float(np.log(other.value / base.value)))
    risks, unit = expit(solved.design @ beta), 1 / sample.spreads[at]
    steep = risks * (1 - risks)
    gradient = beta[at] * unit * ((shares * steep * (1 - 2 * risks)) @ solved.design)
    gradient[at] += unit * (shares @ steep)
    rise, base = mean_of(beta[at] * unit * steep, gradient), risk(solved.design)
    ratio = rise.plus(base, -rise.value / base.value).over(base.value)
    return rise, ratio._replace(value=rise.value / base.value)


def _with_intercept(sample: Sample) -> Floats:
    return np.column_stack([sample.standard, np.ones(len(sample))])


def _inverse(information: Floats) -> Floats:
    return np.asarray(np.linalg.pinv(information, 1e-12, hermitian=True), float)


def _gram(design: Floats, weights: Floats) -> Floats:
    return (design.T * weights) @ design


def _solved(sample: Sample, design: Floats, coefficients: Floats, residuals: Floats, steep: Floats) -> Solved:
    weights = sample.shares * len(sample)
    information = _gram(design, weights * steep)
    bread = _inverse(information)
    scores = design * (weights * residuals)[:, None]
    influence = _influence(sample, design, scores, weights * steep, bread, information)
    return Solved(sample, design, coefficients, bread, influence, weights**2 * steep)


def _influence(
    sample: Sample, design: Floats, scores: Floats, masses: Floats, bread: Floats, whole: Floats
) -> Floats:
    """A row's part in the information `whole` is its mass times the square of its terms."""
    inverse = _inverse(whole)
    if sample.clusters is None or sample.units.max() >= _MANY_CLUSTERS:
        leverage = masses * ((design @ inverse) * design).sum(axis=1)
        return sample.totals(scores / np.maximum(1 - leverage, 1e-6)[:, None]) @ bread
    order = np.argsort(sample.units, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(sample.units[order])) + 1)
    left = np.array([whole - _gram(design[rows], masses[rows]) for rows in groups])
    moves = np.linalg.pinv(left, 1e-10, hermitian=True) @ sample.totals(scores)[:, :, None]
    influence: Floats = moves[:, :, 0] @ whole @ bread * np.sqrt(1 - 1 / len(groups))
    return influence
