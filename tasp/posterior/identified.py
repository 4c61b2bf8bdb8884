"""The effects that the knowledge identifies, by least squares.

If nothing confounds x, or all that may cause it is measured and adjusted for, then one regression is valid
in every graph that the study allows. It needs no normal noise and no model of the other variables.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import chdtrc, expit, logsumexp, ndtr, ndtri, stdtr, stdtrit

from tasp.budget import Budget
from tasp.evidence.joint import Joint
from tasp.evidence.moments import Moments, Regression, Slope
from tasp.evidence.pooling import common
from tasp.evidence.source import Source
from tasp.posterior.cohorts import Spread
from tasp.posterior.result import Interval
from tasp.study.knowledge import NO_HIDDEN_CAUSE, BeliefKind
from tasp.study.names import listed
from tasp.study.notes import Grave
from tasp.study.study import Study

Settled: TypeAlias = Callable[[str, str], str | None]
"""Tells whether the tiers and the knowledge say "always" or "never" of a cause."""

_Z = float(ndtri(0.975))
_PLAIN_CORRELATION, _PLAIN_Z = 0.1, 5.0
_ODDS, _SIZES = 1 / 20, np.array([4, 16, 64])
"""A sceptic's prior odds of a cause, and the standard deviations of its effect in standard errors."""


class Identified(NamedTuple):
    """In standard deviations, pooled over the datasets by precision."""

    estimate: float
    error: float
    """Widened for few degrees of freedom, so that it goes with the normal distribution."""
    z: float
    adjusted_for: tuple[str, ...]
    """In any of the datasets."""
    agreement: float
    """The p-value of Cochran's Q."""

    @property
    def interval(self) -> Interval:
        return Interval(self.estimate, self.estimate - _Z * self.error, self.estimate + _Z * self.error)

    @property
    def least_probability(self) -> float:
        """That of a cause, from this regression alone and for a sceptic."""
        evidence = (self.z**2 * _SIZES**2 / (1 + _SIZES**2) - np.log1p(_SIZES**2)) / 2
        return float(expit(logsumexp(evidence) + np.log(_ODDS / len(_SIZES))))

    def beyond(self, size: float) -> float:
        """Return the probability that the effect is at least so large, either way."""
        return float(ndtr((self.estimate - size) / self.error) + ndtr((-size - self.estimate) / self.error))


def identified(
    study: Study, joint: Joint, spreads: Mapping[str, Spread], settled: Settled, budget: Budget
) -> dict[tuple[str, str], Identified]:
    found = defaultdict(list)
    for source, moments in joint.parts:
        for x in moments.variables:
            if regression := _regression(study, source, moments, x, settled):
                budget.check()
                for y, slope in source.slopes(regression, moments).items():
                    factor = _size(x, source, moments, spreads) / _size(y, source, moments, spreads)
                    found[x, y].append(slope._replace(estimate=slope[0] * factor, error=slope[1] * factor))
    return {pair: _pooled(slopes) for pair, slopes in found.items()}


def refuted(study: Study, joint: Joint, settled: Settled) -> list[str]:
    """Warn of a variable that nothing should cause, but that goes with one that it cannot cause."""
    exogenous, clashes = {b.x for b in study.beliefs if b.kind is BeliefKind.EXOGENOUS}, {}
    for source, moments in joint.parts:
        for x in sorted({*exogenous, *source.randomised}.intersection(moments.variables)):
            if any(settled(x, name) != "never" for name in source.fixed):
                continue
            for other in (name for name in moments.variables if name != x and settled(x, name) == "never"):
                rows = sum(block.rows for block in moments.blocks if {x, other} <= {*block.variables})
                r = moments.correlations[moments.variables.index(x), moments.variables.index(other)]
                if abs(r) > _PLAIN_CORRELATION and abs(r) * rows**0.5 > _PLAIN_Z:
                    clashes[frozenset((x, other))] = f"{x} goes with {other} in {source.name!r} (r = {r:.2f})"
    note = (
        f"The data contradict the knowledge: {listed(clashes.values(), 3, str)}. What is exogenous or "
        "randomised is unrelated to all that it cannot cause. Do not rely on these numbers."
    )
    return [Grave(note)] if clashes else []


def _regression(
    study: Study, source: Source, moments: Moments, x: str, settled: Settled
) -> Regression | None:
    """Return the regression that gives total effects of x in this dataset, if there is one."""

    def may_cause(a: str, b: str) -> bool:
        return a != b and settled(a, b) != "never"

    def ordered(name: str) -> bool:
        return name not in source.columns or name in source.curved or source.columns[name].contrast != ()

    causes = [name for name in study.variables if may_cause(name, x) and x not in source.randomised]
    confounders = tuple(name for name in causes if name not in source.fixed)
    alone = x in source.randomised or any(b.x == x and b.kind in NO_HIDDEN_CAUSE for b in study.beliefs)
    selected = any(may_cause(x, name) for name in (*causes, *source.fixed))
    if not (alone and ordered(x) and set(confounders) <= set(moments.variables)) or selected:
        return None
    # Where another variable was set at random, what x does through it is cut off.
    cut = [name for name in source.randomised if may_cause(x, name)]
    outcomes = tuple(
        y
        for y in moments.variables
        if may_cause(x, y) and ordered(y) and not any(name == y or may_cause(name, y) for name in cut)
    )
    covariates = tuple(v for v in moments.variables if v not in (x, *confounders) and not may_cause(x, v))
    return Regression(x, outcomes, confounders, covariates) if outcomes else None


def _size(name: str, source: Source, moments: Moments, spreads: Mapping[str, Spread]) -> float:
    """Return the standard deviation to count in: the pooled one, unless the datasets' units differ."""
    if name not in moments.spreads:
        return 1.0
    binary = name in source.columns and source.columns[name].contrast
    return spreads[name].size if binary or spreads[name].alike else moments.spreads[name]


def _pooled(slopes: Sequence[Slope]) -> Identified:
    estimates, errors, freedom = np.transpose([slope[:3] for slope in slopes])
    widened = errors * stdtrit(freedom, 0.975) / _Z
    # Far out, Student's t has much heavier tails than that widening allows for.
    deviates = -np.sign(estimates) * ndtri(np.maximum(stdtr(freedom, -np.abs(estimates / errors)), 1e-300))
    pooled = common(estimates / widened, widened**-2)
    return Identified(
        float(pooled.estimate),
        float(pooled.error),
        float(common(deviates, widened**-2).z),
        tuple(sorted({name for slope in slopes for name in slope.adjusted_for})),
        float(chdtrc(len(slopes) - 1, pooled.heterogeneity)) if len(slopes) > 1 else 1.0,
    )
