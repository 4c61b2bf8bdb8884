"""The people of one table who have a time to an event, and the terms that stand for their variables."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import comb

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from tasp.evidence.associations import Floats, Integers
from tasp.evidence.design import orthonormal
from tasp.evidence.rows.scores import normal_scores
from tasp.evidence.rows.table import Table
from tasp.graphs.bits import members

EVENTS_PER_BEND, MOST_KNOTS = 10, 7
EVENTS_PER_PRODUCT, MOST_INTERACTING = 50, 5
_NORMAL = 0.97
"""A variable that correlates less with its normal scores is skewed, and has those as a term too."""


@dataclass(frozen=True, eq=False)
class Cohort:
    """Some rows of a table, latest exit first."""

    table: Table
    rows: Integers
    times: Floats
    came: NDArray[np.bool_]
    weights: Floats

    def within(self, kept: NDArray[np.bool_]) -> "Cohort":
        return Cohort(self.table, self.rows[kept], self.times[kept], self.came[kept], self.weights[kept])

    def terms(self, nodes: int, events: int) -> Floats:
        """Return uncorrelated terms of unit variance, as flexible as so many events can bear."""
        knots = min(max(events // (EVENTS_PER_BEND * max(nodes.bit_count(), 1)) + 1, 3), MOST_KNOTS)
        if not nodes:
            return np.zeros((0, len(self.rows)))
        own = [self._terms_of(v, knots) for v in members(nodes)]
        if events >= EVENTS_PER_PRODUCT * comb(len(own), 2) and len(own) <= MOST_INTERACTING:
            own += [(a[0] * b[0])[None] for a, b in combinations(own, 2)]
        return standardised(np.vstack(own))

    def _terms_of(self, v: int, knots: int) -> Floats:
        if (v, knots) not in self._known:
            terms = self.table.design[self.table.as_given[v]][:, self.rows]
            self._known[v, knots] = terms if v in self.table.codes else _curve(terms[0], knots)
        return self._known[v, knots]

    @cached_property
    def _known(self) -> dict[tuple[int, int], Floats]:
        return {}


def standardised(terms: Floats) -> Floats:
    """Return a basis of what varies in the terms."""
    centred = terms - terms.mean(axis=1, keepdims=True)
    spread = centred.std(axis=1, keepdims=True)
    varying = spread[:, 0] > 1e-9
    if not varying.any():
        return terms[:0]
    return orthonormal(centred[varying] / spread[varying], np.full(terms.shape[1], 1 / terms.shape[1]))


def _curve(values: Floats, count: int) -> Floats:
    """Return a restricted cubic spline with knots at equal steps of the normal scores.

    At equal steps of rank they would leave a bend in the tails unfitted, which passes for a dependence.
    """
    if len(distinct := np.unique(values)) <= count:
        return np.vstack([values, values == distinct[2:, None]])
    shares = ndtr(np.linspace(-1, 1, count) * (count + 1) / 3)
    if len(knots := np.unique(np.quantile(values, shares))) < 3:
        knots = np.quantile(distinct, shares)
    cubes = np.maximum((values - knots[:, None]) / (knots[-1] - knots[0]), 0) ** 3
    slopes = (cubes[:-1] - cubes[-1]) / (knots[-1] - knots[:-1, None]) * (knots[-1] - knots[0])
    scores = normal_scores(values)
    skewed = np.corrcoef(values, scores)[0, 1] < _NORMAL
    return np.vstack([values, slopes[:-1] - slopes[-1], *[scores] * bool(skewed)])
