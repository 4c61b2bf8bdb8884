"""The datasets on one scale, and how far they differ beyond chance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from tasp.evidence.moments import Block, Moments
from tasp.evidence.source import Source
from tasp.posterior.layout import Reals

_MOST_RATIO = 1.5
"""Standard deviations that differ by more than this factor, beyond chance, tell of different units."""
_MOST_NARROWING = 3.0
"""The same for a dataset that restricts or randomises, which changes the spread of all that follows."""
_CHANCE = 2.5
"""The logarithm of a standard deviation from n rows is off by less than this over the root of n."""
_USUAL_MISFIT, _MISFIT_SPREAD = 0.01, 0.8
"""The median of the misfit's prior, and the standard deviation of its logarithm."""


@dataclass(frozen=True)
class Cohort:
    """A dataset as the sampler sees it."""

    variables: tuple[str, ...]
    covariances: Reals
    blocks: tuple[Block, ...]
    fixed: tuple[str, ...] = ()
    randomised: tuple[str, ...] = ()

    @property
    def rows(self) -> float:
        return sum(block.rows for block in self.blocks)

    def among(self, names: Sequence[str]) -> Reals:
        at = [self.variables.index(name) for name in names]
        return self.covariances[np.ix_(at, at)]


class Spread(NamedTuple):
    size: float
    """A variable's standard deviation in its own units."""
    mean: float
    alike: bool
    """Whether all datasets have about that one."""


def spreads_of(parts: Sequence[tuple[Source, Moments]]) -> dict[str, Spread]:
    """Pool each variable's standard deviation, over the unrestricted cohorts if any measures it."""
    found = {}
    for name in {name for _, moments in parts for name in moments.spreads}:
        homes = [(source, moments) for source, moments in parts if name in moments.spreads]
        sizes, means, rows = np.transpose([(m.spreads[name], m.means.get(name, 0), s.rows) for s, m in homes])
        plain = np.array([not _altered(source) for source, _ in homes])
        shares = rows * plain if plain.any() else rows
        size, chance = float(np.average(sizes, weights=shares)), np.exp(_CHANCE / np.sqrt(rows))
        allowed = np.where(plain, 1, _MOST_NARROWING / _MOST_RATIO) * chance
        alike = (sizes / allowed).max() <= _MOST_RATIO * (sizes * allowed).min()
        found[name] = Spread(size, float(np.average(means, weights=shares)), bool(alike))
    return found


def cohort_of(source: Source, moments: Moments, spreads: dict[str, Spread]) -> Cohort:
    """Standardise by the pooled spread where chance or the design explains the gap, else by its own."""
    factors = dict.fromkeys(moments.variables, 1.0)
    for name in moments.spreads.keys() - moments.recoded:
        ratio = moments.spreads[name] / spreads[name].size
        if spreads[name].alike and (_altered(source) or abs(np.log(ratio)) * source.rows**0.5 < _CHANCE):
            factors[name] = ratio

    def scaled(names: Sequence[str], products: Reals) -> Reals:
        own = [factors[name] for name in names]
        return products * np.outer(own, own)

    blocks = tuple(b._replace(products=scaled(b.variables, b.products)) for b in moments.blocks)
    covariances = scaled(moments.variables, moments.correlations)
    return Cohort(moments.variables, covariances, blocks, source.fixed, source.randomised)


def _altered(source: Source) -> bool:
    return bool(source.fixed or source.randomised)


def misfit_of(cohorts: Sequence[Cohort], blur: float) -> float:
    """Return the standard deviation, beyond chance, of a partial correlation between like datasets.

    It is the posterior mode of a random-effects model, in which each shared pair of variables is one
    comparison. The prior keeps a handful of rows from discrediting a large dataset.
    """
    misfits = np.geomspace(1e-3, 1, 200)
    density, compared = -((np.log(misfits / _USUAL_MISFIT) / _MISFIT_SPREAD) ** 2) / 2, False
    for one, other in combinations(cohorts, 2):
        shared = [name for name in one.variables if name in other.variables]
        if len(shared) > 1 and (one.fixed, one.randomised) == (other.fixed, other.randomised):
            rows = np.array([_rows_with(cohort, shared) for cohort in (one, other)])
            own = [cohort.among(shared) for cohort in (one, other)]
            values, axes = np.linalg.eigh(np.average(own, 0, rows) + blur * np.eye(len(shared)))
            whitening = axes / np.sqrt(values) @ axes.T
            gaps = (whitening @ (own[0] - own[1]) @ whitening)[np.triu_indices(len(shared), 1)]
            variance = (1 / rows).sum() + 2 * misfits**2
            # Of the comparisons among k datasets, only k - 1 are independent.
            density -= (len(gaps) * np.log(variance) + gaps @ gaps / variance) / len(cohorts)
            compared = True
    return float(misfits[density.argmax()]) if compared else 0.0


def _rows_with(cohort: Cohort, names: Sequence[str]) -> float:
    """Those of the variable that has fewest."""
    return min(sum(block.rows for block in cohort.blocks if name in block.variables) for name in names)


def discounted(cohort: Cohort, misfit: float) -> Cohort:
    """Count n rows as n / (1 + n misfit ** 2), which adds the misfit to the error of each correlation."""
    share = 1 / (1 + cohort.rows * misfit**2)
    return replace(cohort, blocks=tuple(block._replace(rows=share * block.rows) for block in cohort.blocks))
