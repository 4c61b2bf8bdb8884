"""The linear tests of `rows/linear.py`, in the groups of a summary that have all of a question."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tasp.budget import Budget
from tasp.evidence.associations import Associations, Fault, Floats, Integers, Scale
from tasp.evidence.design import as_chi_squared
from tasp.evidence.question import Question
from tasp.evidence.rows.linear import regress
from tasp.evidence.source import View
from tasp.evidence.sums.design import Design
from tasp.graphs.bits import members
from tasp.study.aggregates import CorrelationSet

_MOST_NUMBERS = 2_000_000
_MOST_SUMS = 200
_MISFIT = 1 / 3
"""Where a linear model misfits two risks, the misfits correlate, by about this times the product of the two
R². It is added to the error. `experiments/summaries.py` measures the level that results."""


class _Asked(NamedTuple):
    at: int
    x: int
    y: int
    parts: tuple[int, ...]
    layout: list[int]
    """The intercept, the columns that are given, those of x, and those of y."""
    bent: bool
    """Whether both ends are discrete, and the columns that are given may not fit their risks."""


class SumsTest:
    def __init__(
        self, design: Design, curved: Sequence[str], names: Sequence[str], view: View, method: str
    ) -> None:
        self._design, self._view, self._names = design, view, (*names, *names)
        columns, scored = [design.one], method == "rank" or view is not View.VALUES
        self._as_end: dict[int, list[int]] = {}
        self._as_given: dict[int, list[int]] = {}
        self._as_curve: dict[int, list[int]] = {}
        """Between two discrete ends, what adjusts for a continuous variable: its score, and the square.

        Both risks are curved in it, so a straight line would leave them dependent.
        """
        linear = method == "fisherz" or view not in (View.VALUES, View.SCORES)
        self._discrete = {names.index(name) for name in design.dataset.levels if not linear}

        def added(new: list[Floats]) -> list[int]:
            columns.extend(new)
            return list(range(len(columns) - len(new), len(columns)))

        for name in design.dataset.variables:
            v, contrasts = names.index(name), design.contrasts(name, scored=scored)
            self._as_end[v] = added(contrasts if self._unordered(v) else [design.number(name, scored=scored)])
            by_category = len(contrasts) > 1 and view in (View.VALUES, View.SCORES) and not self._unordered(v)
            self._as_given[v] = added(contrasts) if by_category else self._as_end[v]
            if view is View.SQUARES and name in curved:
                self._as_end[v + len(names)] = self._as_given[v + len(names)] = added([design.square(name)])
            elif self._discrete and name in curved and v not in self._discrete:
                self._as_curve[v] = added([design.number(name, scored=True), design.square(name)])
        self._columns = np.array(columns)
        self._sums: dict[tuple[int, ...], Floats] = {}

    def _unordered(self, v: int) -> bool:
        return self._design.is_unordered(self._names[v])

    def __call__(self, questions: Sequence[Question], budget: Budget) -> Associations:
        found, shapes = Associations.blank(len(questions)), defaultdict(list)
        for at, (x, y, given) in enumerate(questions):
            if self._unordered(y):
                x, y = y, x
            names = frozenset(self._names[v] for v in (x, y, *members(given)))
            if not (parts := tuple(i for i, part in enumerate(self._design.parts) if part.answers(names))):
                found.fault[at] = Fault.FEW_ROWS
                continue
            discrete = {x, y} <= self._discrete
            curves = self._as_curve if discrete else {}
            bent = discrete and (given.bit_count() > 1 or not self._discrete.issuperset(members(given)))
            layout = [0, *(c for v in members(given) for c in curves.get(v, self._as_given[v]))]
            layout += self._as_end[x] + self._as_end[y]
            shape = len(layout), len(self._as_end[x]), len(self._as_end[y]), not self._unordered(x)
            shapes[shape].append(_Asked(at, x, y, parts, layout, bent))
        for (size, width, last, signed), alike in shapes.items():
            step = max(1, _MOST_NUMBERS // size**2)
            for start in range(0, len(alike), step):
                budget.check()
                self._answer(alike[start : start + step], width, last, signed, found)
        return found

    def _sum(self, parts: tuple[int, ...]) -> Floats:
        """Return the products of all columns in these groups, scaled to their number of rows."""
        if parts not in self._sums:
            if len(self._sums) > _MOST_SUMS:
                self._sums.clear()
            own = [self._design.parts[at] for at in parts]
            total = np.sum([part.products for part in own], axis=0)
            total = self._columns @ total @ self._columns.T * sum(part.rows for part in own) / total[0, 0]
            total[0, 0] = round(total[0, 0])
            self._sums[parts] = total
        return self._sums[parts]

    def _answer(self, asked: list[_Asked], width: int, last: int, signed: bool, found: Associations) -> None:
        products = np.array([self._sum(q.parts)[np.ix_(q.layout, q.layout)] for q in asked])
        own = _regressed(products, width, last, signed)
        fine = np.flatnonzero(own.fault == 0)
        asked_fine, fits = [asked[at] for at in fine], _Fits(products[fine])
        self._inflate(own, fine, asked_fine, fits)
        if self._view is View.SCORES:
            self._add_contrasts(own, fine, asked_fine, fits)
        found.insert(np.array([question.at for question in asked]), own)

    def _inflate(self, found: Associations, fine: Integers, asked: list[_Asked], fits: "_Fits") -> None:
        """Widen the errors for the rounding of a printed table, for curved risks, and for the design."""
        dataset = self._design.dataset
        if isinstance(dataset, CorrelationSet) and dataset.steps.any() and asked:
            at = self._columns[:, 1:].argmax(axis=1)[[question.layout[1:] for question in asked]]
            _widen(found, fine, fits.rounding_variance(dataset.steps[at[:, :, None], at[:, None, :]]))
        if (bent := np.flatnonzero(found.sign[fine] * [question.bent for question in asked])).size:
            _widen(found, fine[bent], (fits.explained[bent].prod(axis=1) * _MISFIT) ** 2)
        for index, question in zip(fine.tolist(), asked, strict=True) if dataset.inflations else ():
            x, y = sorted((self._names[question.x], self._names[question.y]))
            factor, freedom = dataset.inflations.get((x, y)) or max(dataset.inflations.values())
            df, freedom = int(found.df[index]), min(freedom, 1e7)
            found.enter(
                index,
                as_chi_squared(found.statistic[index] / factor / df, df, df * freedom, df),
                df,
                found.sign[index],
                found.rows[index] / factor,
                found.error[index] * factor**0.5,
                found.estimate[index],
                freedom,
            )

    @cached_property
    def _spreads(self) -> dict[int, float]:
        """Return sqrt(p (1 - p)) for each variable that forms groups, as `rows/contrasts.py` has it."""
        design, shares = self._design, {}
        for v in self._as_end:
            name = self._names[v]
            if design.categories(name):
                own = design.shares(name)
                if self._unordered(v) or own.max() > 0.5 or len(own) == 2:
                    shares[v] = own.min() if self._unordered(v) else own.max()
            elif name in design.dataset.commonest:
                shares[v] = design.dataset.commonest[name]
        return {v: float(np.sqrt(share * (1 - share))) for v, share in shares.items()}

    @cached_property
    def _steps(self) -> dict[int, float]:
        """Return, for each variable with an order and two categories, how far apart their numbers are."""
        codes = {v: list(self._design.codes(self._names[v]).values()) for v in self._as_end}
        return {
            v: abs(own[1] - own[0]) for v, own in codes.items() if len(own) == 2 and not self._unordered(v)
        }

    def _add_contrasts(self, found: Associations, fine: Integers, asked: list[_Asked], fits: "_Fits") -> None:
        """A difference of means is exact, and so is a crude odds ratio. Other contrasts are bounded."""
        for index, (at, question) in enumerate(zip(fine.tolist(), asked, strict=True)):
            ends, freedom = (question.x, question.y), found.freedom[at]
            spreads = {v: self._spreads[v] for v in ends if v in self._spreads}
            binary = [v for v in spreads if v in self._steps and found.sign[at]]
            for v in binary:
                spreads[v] = fits.spreads[index, ends.index(v)] / self._steps[v]
            spread = float(np.prod(list(spreads.values())))
            if len(spreads) == len(binary) == 1:
                slope = np.sinh(found.estimate[at])
                error = found.error[at] * np.sqrt(1 + slope**2 / 2)
                found.enter_contrast(at, Scale.DIFFERENCE, slope / spread, error / spread, freedom)
            elif len(binary) == 2 and len(question.layout) == 3:
                cells = self._cells(question)
                error = np.sqrt((1 / cells).sum() * cells.sum() / found.rows[at])
                found.enter_contrast(at, Scale.ODDS, np.log(cells) @ [1, -1, -1, 1], error, freedom)
            elif spreads:
                found.enter_spread(at, Scale.ODDS if len(spreads) == 2 else Scale.DIFFERENCE, spread)

    def _cells(self, question: _Asked) -> Floats:
        design = self._design
        first, second = (
            np.array([design.categories(name)[level] for level in sorted(codes, key=codes.__getitem__)])
            for name in (self._names[question.x], self._names[question.y])
            for codes in [design.codes(name)]
        )
        total = np.sum([design.parts[at].products for at in question.parts], axis=0)
        return np.asarray(np.maximum(first @ total @ second.T, 0.5).ravel())


def _widen(found: Associations, at: Integers, variance: Floats) -> None:
    factors = 1 + variance / found.error[at] ** 2
    statistic, rows = found.statistic[at] / factors, found.rows[at] / factors
    found.enter(at, statistic, 1, found.sign[at], rows, found.error[at] * factors**0.5)


def _regressed(products: Floats, width: int, last: int, signed: bool) -> Associations:
    """Test `width` columns against the `last` ones. Wilks' statistic is the sum over those, taken in turn."""
    count, size = products.shape[:2]
    at, start, steps = np.arange(count), size - last - width, []
    for done in range(last):
        order = [*range(start), *range(size - last, size - last + done), *range(start, start + width)]
        order.append(size - last + done)
        steps.append(Associations.blank(count))
        regress(products[:, order][:, :, order], width, signed, steps[-1], at)
    found = steps[0]
    if last > 1:
        # A category that these groups lack, or that the set determines, has no contrast.
        faults = np.array([step.fault for step in steps])
        fine = (faults == 0).any(axis=0) & (faults != Fault.FEW_ROWS).all(axis=0)
        statistic, df, rows = np.array([[s.statistic, s.df, s.rows] for s in steps]).swapaxes(0, 1)[
            :, :, fine
        ]
        found = Associations.blank(count)
        found.fault[~fine] = np.where(faults == 0, Fault.FEW_ROWS, faults).min(axis=0)[~fine]
        found.enter(at[fine], statistic.sum(axis=0), df.sum(axis=0), 0, rows.max(axis=0))
    return found


class _Fits:
    """The regressions of the last two columns on those before, for a stack of sums of products."""

    def __init__(self, products: Floats) -> None:
        self._moments = products / products[:, :1, :1]

    @cached_property
    def _residuals(self) -> Floats:
        """Return the two residuals as combinations of the columns."""
        moments = self._moments
        slopes = np.linalg.pinv(moments[:, :-2, :-2], hermitian=True) @ moments[:, :-2, -2:]
        return np.concatenate([-slopes, np.broadcast_to(np.eye(2), (len(moments), 2, 2))], axis=1)

    @cached_property
    def _covariances(self) -> Floats:
        return self._residuals.swapaxes(1, 2) @ self._moments @ self._residuals

    @cached_property
    def spreads(self) -> Floats:
        return np.asarray(np.sqrt(np.maximum(np.einsum("qii->qi", self._covariances), 1e-300)))

    @property
    def explained(self) -> Floats:
        """The two R²."""
        variances = np.einsum("qii->qi", self._moments)[:, -2:] - self._moments[:, 0, -2:] ** 2
        return np.asarray(1 - self.spreads**2 / variances)

    def rounding_variance(self, steps: Floats) -> Floats:
        """Return the variance of Fisher's z, if each correlation errs evenly within its step."""
        a, b = (self._residuals[:, 1:] / self.spreads[:, None]).transpose(2, 0, 1)[:, :, :, None]
        r = (self._covariances[:, 0, 1] / self.spreads.prod(axis=1))[:, None, None]
        a_, b_ = a.swapaxes(1, 2), b.swapaxes(1, 2)
        gradient = (a * b_ + b * a_ - r * (a * a_ + b * b_)) / (1 - r**2)
        return np.asarray(((gradient * steps) ** 2).sum(axis=(1, 2)) / 24)  # Each pair stands twice.
