"""Cox's partial likelihood with Breslow's rule for ties, and each person's part in its score.

A search fits thousands of models, needs residuals under the null (Lin and Wei 1989), and has weights that
change with time. So follow-up is cut into spans, in each of which a person has one weight.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tasp.evidence.associations import Floats

_RIDGE = 0.01
"""Keeps the coefficient of a group with no event finite. Terms have unit variance."""
_MOST_STEPS, _CONVERGED = 40, 1e-7


class Span:
    """Those at risk in a stretch of time, latest exit first, so that each risk set is a first part."""

    def __init__(self, times: Floats, came: NDArray[np.bool_], weights: Floats) -> None:
        self.people, self.came, self.weights = slice(len(times)), came, weights
        exits = -times
        moments, self.own = np.unique(exits[came], return_inverse=True)
        """For each person with an event, which of the `moments` it is."""
        self.moments: Floats = -moments
        self.events: Floats = np.bincount(self.own, weights[came], len(moments)).astype(float)
        self._cuts = np.append(0, np.searchsorted(exits, moments, side="right"))
        self._latest = np.searchsorted(moments, exits)

    def at_risk(self, values: Floats) -> Floats:
        """Add up a value of each person over those at risk at each moment."""
        return np.cumsum(np.add.reduceat(values[..., : self._cuts[-1]], self._cuts[:-1], axis=-1), axis=-1)

    def lived(self, values: Floats) -> Floats:
        """Add up a value of each moment over those at which each person was at risk."""
        padded = np.concatenate([values, np.zeros((*values.shape[:-1], 1))], axis=-1)
        return np.cumsum(padded[..., ::-1], axis=-1)[..., ::-1][..., self._latest]


class Residuals(NamedTuple):
    scores: Floats
    """Terms by people. They add up to the score."""
    expected: float
    """What the model expects of the sum of their squares."""
    information: Floats


class Cox:
    """The model at some coefficients. Terms are rows, and people are columns, latest exit first."""

    def __init__(self, spans: Sequence[Span], predictor: Floats) -> None:
        self.spans, self.risk = spans, np.exp(np.maximum(predictor - predictor.max(), -300))
        self._totals = [span.at_risk(span.weights * self.risk[span.people]) for span in spans]

    @classmethod
    def fitted(cls, spans: Sequence[Span], terms: Floats, ridge: float = _RIDGE) -> "tuple[Cox, Floats]":
        """Return the best fit and its coefficients, by Newton's method with halved steps."""
        beta = np.zeros(len(terms))
        model = cls(spans, beta @ terms)
        for _ in range(_MOST_STEPS if len(terms) else 0):
            score, information = model.slopes(terms)
            score -= ridge * beta
            step = np.linalg.solve(information + ridge * np.eye(len(beta)), score)
            least = model.likelihood - ridge * (beta @ beta) / 2
            while step @ score > _CONVERGED:
                moved = beta + step
                if (trial := cls(spans, moved @ terms)).likelihood - ridge * (moved @ moved) / 2 > least:
                    model, beta = trial, moved
                    break
                step /= 2
            else:
                break
        return model, beta

    @cached_property
    def likelihood(self) -> float:
        return sum(
            float(s.weights[s.came] @ np.log(self.risk[s.people][s.came]) - s.events @ np.log(total))
            for s, total in zip(self.spans, self._totals, strict=True)
        )

    @cached_property
    def exposure(self) -> Floats:
        """The weighted events that each person is expected to have."""
        exposure = np.zeros(len(self.risk))
        for span, total in zip(self.spans, self._totals, strict=True):
            exposure[span.people] += span.weights * self.risk[span.people] * span.lived(span.events / total)
        return exposure

    def slopes(self, terms: Floats) -> tuple[Floats, Floats]:
        """Return the score and the information of any terms."""
        score, information = np.zeros(len(terms)), np.zeros((len(terms), len(terms)))
        for span, own, _, _, means in self._parts(terms):
            score += own @ (span.weights * span.came)
            information -= (means * span.events) @ means.T
        return score - terms @ self.exposure, information + (terms * self.exposure) @ terms.T

    def curvature(self, terms: Floats) -> Floats:
        """Return what any other terms are multiplied by to give their information with these."""
        result = terms * self.exposure
        for span, _, risk, hazard, means in self._parts(terms):
            result[:, span.people] -= span.weights * risk * span.lived(means * hazard)
        return result

    def residuals(self, terms: Floats, trend: bool = False) -> Residuals:
        """With `trend`, each term is multiplied by the share of events so far, less one half."""
        scores, expected, information = np.zeros(terms.shape), 0.0, np.zeros((len(terms), len(terms)))
        total, before = sum(float(span.events.sum()) for span in self.spans), 0.0
        for span, own, risk, hazard, means in self._parts(terms):
            before += float(span.events.sum())
            share = (before - np.cumsum(span.events) + span.events / 2) / total
            factor = share - 0.5 if trend else np.ones(len(share))
            parts = risk * (span.lived(means * factor * hazard) - own * span.lived(factor * hazard))
            parts[:, span.came] += (own[:, span.came] - means[:, span.own]) * factor[span.own]
            scores[:, span.people] += span.weights * parts

            hazard = hazard * factor**2
            exposure = span.lived(hazard)
            squares = own**2 * exposure - 2 * own * span.lived(means * hazard) + span.lived(means**2 * hazard)
            expected += float(squares.sum(axis=0) @ (span.weights**2 * risk))
            information += (own * (span.weights * risk * exposure)) @ own.T
            information -= (means * (span.events * factor**2)) @ means.T
        return Residuals(scores, expected, information)

    def cumulative(self, times: Floats) -> Floats:
        """Return each person's cumulative hazard just before each of these times, as times by people."""
        baseline = sum(
            (span.moments < times[:, None]) @ (span.events / total)
            for span, total in zip(self.spans, self._totals, strict=True)
        )
        return np.outer(baseline, self.risk)

    def _parts(self, terms: Floats) -> Iterator[tuple[Span, Floats, Floats, Floats, Floats]]:
        """Yield each span, its people's terms and risks, and at each moment the hazard and the mean terms."""
        for span, total in zip(self.spans, self._totals, strict=True):
            own, risk = terms[:, span.people], self.risk[span.people]
            yield span, own, risk, span.events / total, span.at_risk(own * (span.weights * risk)) / total
