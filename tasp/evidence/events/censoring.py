"""Weights for censoring that depends on variables outside a question (Robins and Finkelstein 2000).

A Cox model allows for censoring that depends on its own terms. If another variable predicts who leaves,
those who stay stand in for those like them who left: each counts by the chance of still being followed
given the question's variables, over that chance given all that predict it.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from tasp.evidence.associations import Floats
from tasp.evidence.events.cohort import Cohort
from tasp.evidence.events.cox import Cox, Span
from tasp.graphs.bits import mask_of, members

_ENTERS = 0.01
"""The p-value below which a variable is taken to predict censoring."""
_FEWEST_CENSORED, _MOST_GAPS = 30, 0.05
_SPANS, _HEAVIEST = 10, 20.0
_RIDGE = 2.0
"""The date of entry can tell without fail when a person is censored, and then no coefficient is finite."""


class Censoring:
    """`candidates` may predict censoring. Those with many gaps are passed over."""

    def __init__(self, cohort: Cohort, candidates: int) -> None:
        self._cohort, values = cohort, cohort.table.values
        self._candidates = [
            v for v in members(candidates) if np.isnan(values[v][cohort.rows]).mean() <= _MOST_GAPS
        ]
        # Who leaves after the last event is missed at no event, as when a study ends on one day.
        last = cohort.times[cohort.came].max(initial=0)
        left = ~cohort.came & (cohort.times < last)
        self._spans, self._count = [Span(cohort.times, left, cohort.weights)], int(left.sum())
        self._hazards: dict[int, Floats] = {}

    @cached_property
    def predictors(self) -> int:
        """Chosen one at a time, by score tests."""
        chosen, cohort = 0, self._cohort
        own = {v: cohort.terms(1 << v, 0) for v in self._candidates}
        effect = float(np.mean(cohort.weights**2) / np.mean(cohort.weights))
        while self._count >= _FEWEST_CENSORED * (1 + chosen.bit_count() / 3):
            terms = cohort.terms(chosen, 0)
            model = Cox.fitted(self._spans, terms, _RIDGE)[0]
            tests = []
            for v in members(mask_of(own) & ~chosen):
                score, information = model.slopes(np.vstack([terms, own[v]]))
                statistic = float(score @ np.linalg.pinv(information, 1e-9, True) @ score) / effect
                tests.append((float(chdtrc(max(len(own[v]), 1), statistic)), -statistic, v))
            if not tests or min(tests)[0] > _ENTERS:
                break
            chosen |= 1 << min(tests)[2]
        return chosen

    def key(self, question: int) -> int | None:
        """Return the predictors among a question's variables, or None if it needs no weights."""
        if mask_of(self._candidates) & ~question and self.predictors & ~question:
            return question & self.predictors
        return None

    def spans(self, key: int | None, kept: NDArray[np.bool_]) -> list[Span]:
        """Return the follow-up of some of the cohort, under its sampling weights and those for censoring."""
        cohort = self._cohort.within(kept)
        times, came, weights = cohort.times, cohort.came, cohort.weights / cohort.weights.mean()
        if key is None:
            return [Span(times, came, weights)]
        exponents = (self._hazard(self.predictors) - self._hazard(key))[:, kept]
        spans = []
        for start, end, exponent in zip(self._cuts, [*self._cuts[1:], np.inf], exponents, strict=True):
            at_risk = int(np.count_nonzero(times >= start))
            if (here := (came & (times < end))[:at_risk]).any():
                factor = np.exp(np.clip(exponent[:at_risk], -30, np.log(_HEAVIEST)))
                spans.append(Span(times[:at_risk], here, weights[:at_risk] * factor))
        return spans

    @cached_property
    def _cuts(self) -> Floats:
        """The start of each span. They have about as many events each."""
        moments = self._cohort.times[self._cohort.came]
        return np.unique(np.quantile(moments, np.arange(_SPANS) / _SPANS, method="lower"))

    def _hazard(self, nodes: int) -> Floats:
        """Return each person's cumulative hazard of censoring, at the middle event of each span."""
        if nodes not in self._hazards:
            moments = self._cohort.times[self._cohort.came]
            span = np.searchsorted(self._cuts, moments, side="right") - 1
            middles = np.array([np.median(moments[span == at]) for at in range(len(self._cuts))])
            model = Cox.fitted(self._spans, self._cohort.terms(nodes, self._count // 3), _RIDGE)[0]
            if len(self._hazards) > 8:
                self._hazards = {self.predictors: self._hazards[self.predictors]}
            self._hazards[nodes] = model.cumulative(middles)
        return self._hazards[nodes]
