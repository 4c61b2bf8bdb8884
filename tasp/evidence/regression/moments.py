"""Least squares from a dataset's moments alone, as a summary or a published table gives them.

The errors are the classical ones, for as many rows as the moments are worth. A risk difference is that of the
linear model. Nothing that needs the rows is checked.
"""

from collections.abc import Sequence

import numpy as np

from tasp.budget import Budget
from tasp.evidence.associations import Floats
from tasp.evidence.moments import Recoding
from tasp.evidence.regression.fit import (
    Fit,
    Measure,
    Model,
    Slope,
    Step,
    Unfit,
    inverted,
    noise_of,
    solved_for,
    strengths_of,
)
from tasp.evidence.regression.parts import Part, normal_errors, risk_ratio
from tasp.evidence.source import Source

_SPARE_ROWS = 5
_ERRORS = "there were no rows, so the fit was by least squares from the moments, with classical errors"
_UNCHECKED = "there are no rows, so the errors are not robust, and overlap and curves are not checked"


class MomentRegression:
    def __init__(self, source: Source) -> None:
        self.source, self._moments = source, source.moments(Recoding(), 1, Budget())

    def measure(self, y: str) -> Measure:
        column = self.source.columns.get(y)
        return "risk difference" if column and len(column.levels) == 2 else "mean difference"

    def has_unit(self, name: str) -> bool:
        return name in self._moments.spreads

    def usable(self, model: Model) -> Sequence[str]:
        """A variable with several levels has one score here, and so cannot stand for each of them."""
        moments = self._moments
        return [v for v in moments.variables if v not in moments.recoded and len(model.terms(v)) == 1]

    def complete(self, names: Sequence[str]) -> int:
        return self.source.rows

    def fit(self, model: Model, *, checked: bool = False) -> Fit:
        names = (model.x, *model.given)
        covariance, rows = self._covariance(model, (*names, model.y))
        precision, freedom = inverted(covariance), rows - len(names) - 1
        noise = noise_of(precision, 0)
        slope = Slope(float(-precision[0, -1] / precision[-1, -1]), noise / freedom**0.5, freedom)
        share, mean = (self._mean(model, name) for name in (model.x, model.y))
        ratio = None
        if model.measure == "risk difference":
            ratio = risk_ratio(slope, mean, share if model.x in model.levels else None)
        strengths = strengths_of(precision, 0, {name: [at] for at, name in enumerate(model.given, 1)})
        inverse, beta = inverted(covariance[:-1, :-1]), -precision[:-1, -1] / precision[-1, -1]
        for at, name in enumerate(model.given if ratio else (), 1):
            shift = float(-inverse[0, at] / inverse[at, at] * beta[at]) / mean
            strengths[name] = strengths[name]._replace(shift=shift)
        step = Step(slope, ratio, share, float(covariance[0, 0] ** 0.5), noise, strengths)
        return Fit(self.source.rows, (step,), mean, doubts=(_UNCHECKED,) * checked, errors=_ERRORS)

    def part(self, model: Model, names: tuple[str, ...]) -> Part:
        has_y, size = model.y in self.source.variables, len(names)
        if not model.standard and not all(map(self.has_unit, names)):
            raise Unfit("it gives no units")
        whole, rows = self._covariance(model, (*names, *[model.y] * has_y))
        covariance, coefficients, precision = whole[:size, :size], None, 0.0
        if has_y:
            coefficients = solved_for(covariance, whole[:size, -1])
            precision = (rows - size - 1) / float(whole[-1, -1] - coefficients @ whole[:size, -1])

        def noise(weights: Floats, form: Floats) -> Slope:
            variance = 2 * float(np.trace(form @ covariance @ form @ covariance)) / rows
            variance += float(weights @ solved_for(covariance, weights)) / precision if has_y else 0
            return Slope(0, variance**0.5, rows - size - 1)

        spreads = np.sqrt(np.diag(covariance))
        errors, terms = normal_errors(covariance / np.outer(spreads, spreads), rows), (*model.terms(*names),)
        return Part(self.source.name, terms, rows, covariance, errors, coefficients, precision, noise)

    def _flipped(self, model: Model, name: str) -> bool:
        """Tell whether the reference of the model is the level that counts as 1 here."""
        column = self.source.columns.get(name)
        return bool(name in model.levels and column and column.levels[:1] not in ((), model.levels[name][:1]))

    def _mean(self, model: Model, name: str) -> float:
        mean = self._moments.means.get(name, float("nan"))
        return 1 - mean if self._flipped(model, name) else mean

    def _covariance(self, model: Model, names: Sequence[str]) -> tuple[Floats, float]:
        """Return it in the user's units, with the rows that it is worth."""
        moments = self._moments
        for name in {model.x, model.y} & {*names}:
            if name not in self.usable(model) and (name == model.x or name not in moments.variables):
                raise Unfit(f"it holds {self.source.holds}, which cannot tell the levels of {name} apart")
            if name in moments.recoded or not (model.standard or self.has_unit(name)):
                raise Unfit(f"it does not give {name} in its units")
        if model.y in names and not model.standard and model.measure != self.measure(model.y):
            raise Unfit(f"it holds {self.source.holds}, from which no {model.measure} follows")
        places = [moments.variables.index(name) for name in names]
        correlations = moments.correlations[np.ix_(places, places)]
        rows = sum(block.rows for block in moments.blocks if {*names} <= {*block.variables})
        if rows < len(names) + _SPARE_ROWS or np.linalg.eigvalsh(correlations)[0] < 1e-6:
            raise Unfit("it has too few rows, or some of its variables determine another")
        units = [1.0 if model.standard else moments.spreads.get(name, 1.0) for name in names]
        scale = np.array(units) * [-1 if self._flipped(model, name) else 1 for name in names]
        return correlations * np.outer(scale, scale), rows
