"""Does a variable tell the hazard of an event, given others? The robust score test of a Cox model.

Given continuous variables enter as splines. The variable is first freed of them, so a hazard model that is
wrong does harm only as far as those terms also fail to predict the variable among those at risk.

The size is the log hazard ratio for each residual standard deviation, turned into a correlation. Its
precision is that of the events, however many the rows. The contrast is the log hazard ratio itself, on the
scale that a rare binary outcome has: between two groups, or for each residual standard deviation.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tasp.budget import Budget
from tasp.evidence.associations import Associations, Fault, Floats, Scale, Uncomputable
from tasp.evidence.design import Sampling, Verdict
from tasp.evidence.events.censoring import Censoring
from tasp.evidence.events.cohort import Cohort
from tasp.evidence.events.cox import Cox, Span
from tasp.evidence.question import Question
from tasp.evidence.rows.scores import normal_scores
from tasp.evidence.rows.table import Table
from tasp.graphs.bits import mask_of
from tasp.study.datasets import ColumnType

FEWEST_EVENTS, EVENTS_PER_TERM = 10, 3
_COLLINEAR = 1e-6


class HazardTest:
    """Answers the questions in one table that have one event for an end, and none among the given.

    The table has no design of its own, so that its rows are those of `times`, `weights` and `clusters`.
    A node beyond the table's stands for a square, and for an event that is the trend of the ratio in time.
    """

    def __init__(
        self,
        table: Table,
        times: Mapping[int, Floats],
        weights: Floats | None,
        clusters: NDArray[np.int64] | None,
        *,
        ranked: bool,
        sized: bool,
    ) -> None:
        self._table, self._clusters, self._ranked, self._sized = table, clusters, ranked, sized
        self._cohorts = {}
        for v, own in times.items():
            rows = np.argsort(-own, kind="stable")[: np.count_nonzero(own == own)]
            counts = np.ones(len(rows)) if weights is None else weights[rows] / weights[rows].mean()
            self._cohorts[v] = Cohort(table, rows, own[rows], table.values[v][rows] == 1, counts)
        others = mask_of(table.values.keys() - times.keys())
        self._censoring = {v: Censoring(cohort, others) for v, cohort in self._cohorts.items()}

    def __call__(self, questions: Sequence[Question], budget: Budget) -> Associations:
        found, size, sharing = Associations.blank(len(questions)), len(self._table.names), defaultdict(list)
        for index, (x, y, given) in enumerate(questions):
            x, event = (y, x) if x % size in self._cohorts else (x, y)
            given &= (1 << size) - 1
            asked = 1 << x % size | given
            key = self._censoring[event % size].key(asked)
            sharing[event % size, given, asked & self._table.gappy, key].append((index, x, event >= size))
        for (event, given, gaps, key), own in sharing.items():
            cohort = self._cohorts[event]
            kept = self._table.complete(gaps)[cohort.rows]
            cohort = cohort if kept.all() else cohort.within(kept)
            if cohort.came.sum() < FEWEST_EVENTS:
                found.fault[[index for index, _, _ in own]] = Fault.FEW_EVENTS
                continue
            fit = _Fit(cohort, self._censoring[event].spans(key, kept), given, self._clusters)
            for index, x, trend in own:
                budget.check()
                try:
                    self._enter(found, index, fit, x, trend)
                except Uncomputable as error:
                    found.fail(index, error.fault)
        return found

    def _enter(self, found: Associations, index: int, fit: "_Fit", x: int, trend: bool) -> None:
        table, rows = self._table, fit.cohort.rows
        squared, x = divmod(x, len(table.names))
        terms, kind = table.design[table.as_end[x]][:, rows], table.types[x]
        if self._ranked and kind is ColumnType.CONTINUOUS:
            terms = normal_scores(terms[0], fit.cohort.weights)[None]
        if squared:
            terms = (terms - terms.mean()) ** 2
        if not np.ptp(table.values[x][rows]):
            raise Uncomputable(Fault.CONSTANT)
        left = fit.freed(terms)
        verdict = fit.test(left, trend)
        found.enter(index, *verdict._replace(sign=verdict.sign * (kind is not ColumnType.CATEGORICAL)))
        if not self._sized:
            return
        groups = np.unique(table.values[x][rows], return_inverse=True)[1]
        shares = np.bincount(groups, fit.exposure + 1e-12)
        share = (shares.min() if kind is ColumnType.CATEGORICAL else shares.max()) / shares.sum()
        if kind is ColumnType.BINARY:
            found.enter_contrast(index, Scale.ODDS, *fit.log_ratio(left), verdict.freedom)
        elif kind is ColumnType.CATEGORICAL or share > 0.5:
            found.enter_spread(index, Scale.ODDS, np.sqrt(share * (1 - share)))
        else:
            left /= np.sqrt(np.average(left[0] ** 2, weights=fit.exposure))
            found.enter_contrast(index, Scale.DIFFERENCE, *fit.log_ratio(left), verdict.freedom)


class _Fit:
    """The model of the hazard on the given variables alone."""

    def __init__(
        self, cohort: Cohort, spans: Sequence[Span], given: int, clusters: NDArray[np.int64] | None
    ) -> None:
        self.cohort, self._spans, self._events = cohort, spans, int(cohort.came.sum())
        self._terms = cohort.terms(given, self._events)
        own = None if clusters is None else clusters[cohort.rows]
        self._order = slice(None) if own is None else np.argsort(own, kind="stable")
        # The residuals of a Cox model hold the weights already.
        self._sampling = Sampling(np.ones(len(cohort.rows)), None if own is None else own[self._order])

    @cached_property
    def _model(self) -> Cox:
        return Cox.fitted(self._spans, self._terms)[0]

    @cached_property
    def _inverse(self) -> Floats:
        return np.linalg.pinv(self._model.slopes(self._terms)[1], 1e-10, True).astype(float)

    @property
    def exposure(self) -> Floats:
        """The events that each person is expected to have."""
        return self._model.exposure

    @cached_property
    def _spare(self) -> float:
        rows = len(self.cohort.rows)
        return self._sampling.spare(np.vstack([np.ones(rows), self._terms])[:, self._order] / rows**0.5)

    def freed(self, terms: Floats) -> Floats:
        """Return what the given variables leave of some terms, among those at risk."""
        if self._events < EVENTS_PER_TERM * (len(self._terms) + len(terms)):
            raise Uncomputable(Fault.FEW_EVENTS)
        curvature = self._model.curvature(terms)
        left: Floats = terms - (curvature @ self._terms.T @ self._inverse) @ self._terms
        if not np.vdot(left, curvature) > _COLLINEAR * max(float(np.vdot(terms, curvature)), 1e-6):
            raise Uncomputable(Fault.COLLINEAR)
        return left - np.average(left, axis=1, weights=self.exposure)[:, None]

    def test(self, left: Floats, trend: bool) -> Verdict:
        """The variance is the larger of the sandwich and the model's, times the effect of any clusters.

        The sandwich alone is far too small where a rare group happens to have no event.
        """
        spread, axes = np.linalg.eigh(self._model.residuals(left, trend).information)
        if not (kept := spread > max(_COLLINEAR * spread[-1], 1e-12)).any():
            raise Uncomputable(Fault.COLLINEAR)
        axes = np.ones((1, 1)) if len(axes) == 1 else axes[:, kept]
        scores, expected, _ = self._model.residuals((axes / np.sqrt(spread[kept])).T @ left, trend)
        rows, events = scores.shape[1], float(self.exposure.sum())
        robust = self._sampling.test(scores[:, self._order], np.ones((1, rows)), self._spare)
        score = scores.sum(axis=1)
        widening = max(1.0, expected / (float(np.vdot(scores, scores)) - score @ score / rows))
        assert robust.error is not None
        error = robust.error * float(np.sqrt(widening * rows / events))
        slope = float(np.sqrt(score @ score / events))
        estimate = slope if len(score) > 1 else robust.sign * float(np.arcsinh(slope))
        return Verdict(
            robust.statistic / widening, robust.df, robust.sign, error**-2, error, estimate, robust.freedom
        )

    def log_ratio(self, left: Floats) -> tuple[float, float]:
        """Return the log hazard ratio for a unit of one term, and its error, from the model that has it."""
        unit = float(left.std())
        terms = np.vstack([self._terms, left / unit])
        model, beta = Cox.fitted(self._spans, terms)
        direction = np.linalg.pinv(model.slopes(terms)[1], 1e-12, True)[-1]
        scores, expected, _ = model.residuals((direction @ terms)[None])
        error = self._sampling.error(scores[0, self._order] * scores.shape[1], self._spare)
        widening = max(1.0, expected / float(np.vdot(scores, scores)))
        return float(beta[-1]) / unit, error * widening**0.5 / unit
