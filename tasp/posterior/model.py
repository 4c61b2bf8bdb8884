"""A study as the sampler sees it: blocks of moments, and what the tiers and the knowledge demand."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tasp.errors import InputError
from tasp.evidence.joint import Joint, check_moments
from tasp.graphs.edges import Edge
from tasp.posterior.cohorts import Cohort, Spread, cohort_of, discounted, misfit_of
from tasp.posterior.layout import MOST_DATASETS, MOST_VARIABLES, Data, Reals, records
from tasp.posterior.prior import Prior, write_prior
from tasp.study.knowledge import NO_HIDDEN_CAUSE, Belief, BeliefKind
from tasp.study.study import Study
from tasp.study.tiers import Tiers

_BLOCKS_OF_A_DATASET = 6
BLUR = 0.05
"""Added to each variance, in the data and the model alike, so that near copies do not rule the fit."""
_MISFIT_PER_VARIABLE, _MOST_ASSUMED_MISFIT = 0.0015, 0.03
"""No model is exact, and a larger one has more ways to be wrong. So some misfit is always allowed for."""

_DEMANDS = {
    BeliefKind.CAUSES: ("causes",),
    BeliefKind.NOT_CAUSES: ("not_causes",),
    BeliefKind.ADJACENT: ("adjacent",),
    BeliefKind.NOT_ADJACENT: ("not_adjacent",),
    BeliefKind.REQUIRED_DIRECTED: ("adjacent", "causes"),
    BeliefKind.REQUIRED_BIDIRECTED: ("adjacent", "not_causes", "not_caused"),
    BeliefKind.FORBIDDEN_DIRECTED: ("not_parents",),
    BeliefKind.FORBIDDEN_BIDIRECTED: ("not_spouses",),
}


@dataclass(frozen=True)
class Model:
    variables: tuple[str, ...]
    cohorts: tuple[Cohort, ...]
    tiers: Tiers
    beliefs: tuple[Belief, ...] = ()
    start: tuple[Edge, ...] = ()
    """A graph that obeys the tiers and the knowledge."""
    prior: Prior = field(default_factory=Prior)
    misfit: float = 0.0
    """The one by which the cohorts' rows are discounted."""
    blur: float = BLUR

    def demands(self) -> dict[str, Any]:
        """Return each kind of demand on the MAG as a table by x and y."""
        names = self.variables
        tables = {key: np.zeros((len(names),) * 2, bool) for keys in _DEMANDS.values() for key in keys}
        tables["not_causes"] |= [[self.tiers.later(x, y) for y in names] for x in names]
        for belief in self.beliefs:
            x, y = names.index(belief.x), names.index(belief.y)
            tables["not_causes"][:, x] |= belief.kind is BeliefKind.EXOGENOUS
            for key in _DEMANDS.get(belief.kind, ()):
                tables[key][x, y] = True
        tables["not_causes"] |= tables.pop("not_caused").T
        np.fill_diagonal(tables["not_causes"], False)
        return tables

    def record(self) -> Any:
        """Return an array of one `Data`."""
        datas, p, demands = records(Data, 1), len(self.variables), self.demands()
        data: Data = datas[0]
        data.variables, data.blur = p, self.blur
        regimes = list(dict.fromkeys(cohort.randomised for cohort in self.cohorts))
        data.regimes = len(regimes)
        data.randomised[: len(regimes)] = [sum(1 << self.variables.index(x) for x in own) for own in regimes]
        for cohort in self.cohorts:
            regime, fixed = regimes.index(cohort.randomised), cohort.fixed
            for names, products, rows in cohort.blocks:
                root = np.linalg.cholesky(products + self.blur * np.eye(len(names)))
                self._add_block(data, (*fixed, *names), np.pad(root, (len(fixed), 0)), rows, regime)
            if fixed:
                self._add_block(data, fixed, np.zeros((len(fixed),) * 2), -cohort.rows, regime)
        for key, table in demands.items():
            getattr(data, key)[:p] = (1 << np.arange(p, dtype=np.int64)) @ table
        data.demanding = any(table.any() for key, table in demands.items() if key != "not_causes")
        alone = {belief.x for belief in self.beliefs if belief.kind in NO_HIDDEN_CAUSE}
        confoundable = np.array([name not in alone for name in self.variables])
        write_prior(data, self.prior, ~demands["not_causes"] & ~np.eye(p, dtype=bool), confoundable)
        return datas

    def _add_block(self, data: Data, names: Sequence[str], root: Reals, rows: float, regime: int) -> None:
        at, count = data.blocks, len(names)
        data.blocks, data.count[at], data.rows[at], data.regime[at] = at + 1, count, rows, regime
        data.members[at, :count] = [self.variables.index(name) for name in names]
        data.root[at, :count, :count] = root

    def misfit_at(self, log_likelihood: float) -> float:
        """Add to `misfit` what the model still misses at this mean log likelihood, beyond chance."""
        deviance, free, information = -2 * log_likelihood, 0.0, 0.0
        for cohort in self.cohorts:
            for names, products, rows in cohort.blocks:
                blur = self.blur * np.eye(len(names))
                own = cohort.among(names) + blur
                deviance -= rows * (
                    np.linalg.slogdet(own)[1] + np.trace(np.linalg.solve(own, products + blur))
                )
                information += rows * len(names) * (len(names) + 1) / 2
            free += len(cohort.variables) * (len(cohort.variables) + 1) / 2
        excess = max(deviance - free - 3 * np.sqrt(2 * free), 0)
        return float(np.sqrt(self.misfit**2 + excess / information))


def check_modelled(study: Study) -> None:
    """Refuse a study that the model cannot hold."""
    check_moments(study)
    for count, most, noun in (
        (len(study.variables), MOST_VARIABLES, "variables"),
        (len(study.datasets), MOST_DATASETS, "datasets"),
    ):
        if count > most:
            raise InputError(
                f"The study has {count} {noun}, and estimate takes at most {most}. Leave some out."
            )
    if len(study.variables) < 2:
        raise InputError("The study has one variable, so there is no effect to estimate. Add another.")


def most_blocks(study: Study) -> int:
    """Of one dataset."""
    return min(_BLOCKS_OF_A_DATASET, MOST_DATASETS // len(study.datasets))


def model_of(study: Study, joint: Joint, spreads: dict[str, Spread], start: tuple[Edge, ...] = ()) -> Model:
    cohorts = [cohort_of(source, moments, spreads) for source, moments in joint.parts if moments.blocks]
    if unused := set(study.variables).difference(*(cohort.variables for cohort in cohorts)):
        raise InputError(
            f"No dataset has enough values of {min(unused)!r} to estimate its effects. "
            "Exclude it, or impute its missing values."
        )
    misfit = max(
        misfit_of(cohorts, BLUR), min(_MISFIT_PER_VARIABLE * len(study.variables), _MOST_ASSUMED_MISFIT)
    )
    counted = tuple(discounted(cohort, misfit) for cohort in cohorts)
    return Model(study.variables, counted, study.tiers, study.beliefs, start, Prior(), misfit, BLUR)
