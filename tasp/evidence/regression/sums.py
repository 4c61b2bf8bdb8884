"""Least squares from the cross-products of a summary, or of a published table.

The estimate is that of the rows which have all the model's variables, and a risk difference is that of the
linear model. The error is the classical one, times what the site measured of its weights, clusters and
imputations. Nothing that needs the rows is checked.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tasp.evidence.associations import Floats
from tasp.evidence.regression.fit import (
    Doubt,
    Fit,
    Measure,
    Model,
    Slope,
    Step,
    Term,
    Unfit,
    independent,
    inverted,
    noise_of,
    shifts_of,
    solved_for,
    strengths_of,
)
from tasp.evidence.regression.parts import Part, normal_errors, risk_ratios
from tasp.evidence.source import Source
from tasp.evidence.sums.design import Design
from tasp.numerals import counted
from tasp.study import aggregates
from tasp.study.aggregates import Form, Inflation, SummarySet
from tasp.study.datasets import ColumnType

_SPARE_ROWS = 5
_HOW = "least squares on cross-products, and classical standard errors times any design effect"
_UNCHECKED = Doubt(
    "There are no rows", "", "So overlap and curves are not checked, and the errors are not robust."
)


class _Moments(NamedTuple):
    terms: list[Term]
    means: Floats
    covariance: Floats
    rows: int

    def keeping(self, places: list[int]) -> "_Moments":
        terms = [self.terms[at] for at in places]
        return _Moments(terms, self.means[places], self.covariance[np.ix_(places, places)], self.rows)


class SumsRegression:
    def __init__(self, source: Source, dataset: SummarySet) -> None:
        self.source, self.dataset, self._design = source, dataset, Design(dataset)

    def measure(self, y: str) -> Measure:
        return "risk difference" if self.dataset.types[y] is ColumnType.BINARY else "mean difference"

    def has_unit(self, name: str) -> bool:
        value = aggregates.Term(name, Form.VALUE)
        spreads = [own.spreads[own.terms.index(value)] for own in self.dataset.groups if value in own.terms]
        return bool(self._design.categories(name) or np.isfinite(spreads).any())

    def complete(self, names: Sequence[str]) -> int:
        return sum(part.rows for part in self._design.parts if part.answers(frozenset(names)))

    def fit(self, model: Model, *, checked: bool = False) -> Fit:
        self._check_ends(model)
        wanted = model.terms(model.x)
        whole = self._moments(model, (model.x, *model.given), outcome=True)
        own = independent(whole.covariance, list(range(len(wanted))))
        if model.x in model.levels and whole.means[: len(wanted)].sum() > 1 - 1e-9:
            raise Unfit(f"it has no rows where {model.x} is {model.levels[model.x][0]}")
        last = len(whole.terms) - 1
        kept = independent(whole.covariance, [*range(len(wanted), last), *own, last])
        if not own or not {*own, last} <= {*kept}:
            raise Unfit(f"the other variables determine {model.x} or {model.y}")
        terms, means, covariance, rows = whole.keeping(sorted(kept))
        precision, inflation = inverted(covariance), self._inflation(model.x, model.y)
        beta, freedom = -precision[:-1, -1] / precision[-1, -1], rows - len(terms)
        places, risks, slopes = list(range(len(own))), model.measure == "risk difference", []
        for at in places:
            factor = inflation.factor * (_uneven(means, beta, places, at) if risks and terms[at][1] else 1)
            error = noise_of(precision, at) * (factor / freedom) ** 0.5
            slopes.append(Slope(float(beta[at]), error, min(freedom, inflation.freedom)))
        shares = means[places].tolist() if model.x in model.levels else None
        ratios = risk_ratios(slopes, float(means[-1]), shares) if risks else [None] * len(slopes)
        blocks = {v: block for v in model.given if (block := [i for i, t in enumerate(terms) if t[0] == v])}
        steps = {}
        for at, slope, ratio in zip(places, slopes, ratios, strict=True):
            strengths = strengths_of(precision, at, blocks)
            if ratio:
                strengths = shifts_of(strengths, inverted(covariance[:-1, :-1]), beta / means[-1], at, blocks)
            spread = float(covariance[at, at] ** 0.5)
            steps[terms[at]] = Step(
                slope, ratio, float(means[at]), spread, noise_of(precision, at), strengths
            )
        found = tuple(map(steps.get, wanted))
        return Fit(rows, found, float(means[-1]), doubts=(_UNCHECKED,) * checked, how=_HOW)

    def part(self, model: Model, names: tuple[str, ...]) -> Part:
        if has_y := model.y in self.dataset.variables:
            self._check_ends(model)
        names = tuple(name for name in names if model.standard or self.has_unit(name))
        whole = self._moments(model, names, outcome=has_y)
        every = list(range(len(whole.terms)))
        flawed = {whole.terms[at][0] for at in {*every} - {*independent(whole.covariance, every)}}
        terms, _, moments, rows = whole.keeping([at for at in every if whole.terms[at][0] not in flawed])
        if model.y in flawed or not (size := len(terms) - has_y):
            raise Unfit("its variables determine each other")
        pairs = [own for pair, own in self.dataset.inflations.items() if {*pair} <= {*names, model.y}]
        worth = rows / max([1, *(own.factor for own in pairs)])
        freedom = min([rows - size - 1, *(own.freedom for own in pairs)])
        covariance, coefficients, precision = moments[:size, :size], None, 0.0
        if has_y:
            coefficients = solved_for(covariance, moments[:size, -1])
            precision = worth / float(moments[-1, -1] - coefficients @ moments[:size, -1])

        def noise(weights: Floats, form: Floats) -> Slope:
            variance = 2 * float(np.trace(form @ covariance @ form @ covariance)) / worth
            variance += float(weights @ solved_for(covariance, weights)) / precision if has_y else 0
            return Slope(0, max(variance, 0) ** 0.5, freedom)

        spreads = np.sqrt(np.diag(covariance))
        errors = normal_errors(covariance / np.outer(spreads, spreads), worth)
        return Part(
            self.source.name, (*terms[:size],), worth, covariance, errors, coefficients, precision, noise
        )

    def _check_ends(self, model: Model) -> None:
        for name in () if model.standard else (model.x, model.y):
            if name in self.dataset.variables and not self.has_unit(name):
                raise Unfit(f"it does not give {name} in its units")
        if not model.standard and model.measure != self.measure(model.y):
            raise Unfit(f"it holds {self.source.holds}, from which no {model.measure} follows")

    def _inflation(self, x: str, y: str) -> Inflation:
        return self.dataset.inflations.get((min(x, y), max(x, y)), Inflation(1.0, np.inf))

    def _moments(self, model: Model, names: tuple[str, ...], *, outcome: bool) -> _Moments:
        """Return those of the terms in the user's units, with the outcome last."""
        design, asked = self._design, frozenset((*names, *[model.y] * outcome))
        terms = [*model.terms(*names), *[(model.y, None)] * outcome]
        if (rows := self.complete([*asked])) < len(terms) + _SPARE_ROWS:
            raise Unfit(f"it gives the moments of {counted(rows, 'complete row')}")
        total = np.sum([part.products for part in design.parts if part.answers(asked)], axis=0)
        columns, centres, units = map(
            np.array, zip(*(self._column(model, *term) for term in terms), strict=True)
        )
        means = columns @ total[0] / total[0, 0]
        covariance = columns @ total @ columns.T / total[0, 0] - np.outer(means, means)
        varies = covariance.diagonal() > 1e-12
        if model.standard:
            units = 1 / np.sqrt(np.where(varies, covariance.diagonal(), 1))
        return _Moments(
            terms, centres + means * units, covariance * np.outer(units * varies, units * varies), rows
        )

    def _column(self, model: Model, name: str, level: str | None) -> tuple[Floats, float, float]:
        """Return a term's loadings, with the centre and the unit that turn it into the user's numbers."""
        design, order = self._design, model.levels.get(name)
        if categories := design.categories(name):
            if level is not None:
                return categories.get(level, 0 * design.one), 0, 1
            return (
                design.scored(
                    name, [*map(order.index, categories)] if order else [*design.codes(name).values()]
                ),
                0,
                1,
            )
        term = design.term(name, scored=False)
        assert term is not None, "a variable has categories or a number"
        return design.number(name, scored=False), *design.scales[term]


def _uneven(means: Floats, beta: Floats, places: list[int], at: int) -> float:
    """Return the factor on the variance of a risk difference, since each group's variance is its risk's."""
    base = means[-1] - means[places] @ beta[places]
    risks = np.clip([base, base + beta[at], means[-1]], 1e-6, 1 - 1e-6)
    shares, variances = np.array([1 - means[places].sum(), means[at]]), risks * (1 - risks)
    within = variances[2] - (shares.prod() / shares.sum()) * beta[at] ** 2
    return float(variances[:2] @ (1 / shares) / (1 / shares).sum() / max(within, variances[:2].min()))
