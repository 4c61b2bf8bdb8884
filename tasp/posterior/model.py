"""A study as the sampler sees it: blocks of moments, and what the tiers and the knowledge demand."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tasp.budget import Budget
from tasp.errors import InputError
from tasp.evidence.joint import check_moments, joint_moments
from tasp.evidence.sources import sources_of
from tasp.graphs.edges import Edge
from tasp.posterior.layout import CHAIN, MOST_BLOCKS, MOST_VARIABLES, records
from tasp.posterior.prior import Prior, write_prior
from tasp.posterior.result import Unit
from tasp.study.knowledge import Belief, BeliefKind
from tasp.study.study import Study
from tasp.study.tiers import Tiers

_BLOCKS_OF_A_DATASET = 6
_MOST_RATIO = 1.5
"""Datasets whose standard deviations differ by more than this factor share no unit."""
_REACH = 1.1
"""A step of length t along the tangent is wrong by about rows * t ** 4 in the log likelihood."""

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
class Block:
    dataset: str
    variables: tuple[str, ...]
    given: tuple[str, ...]
    moments: Any
    rows: float
    cohort_rows: float
    least_loss: float
    freedom: float


@dataclass(frozen=True)
class Model:
    variables: tuple[str, ...]
    blocks: tuple[Block, ...]
    tiers: Tiers
    beliefs: tuple[Belief, ...]
    start: tuple[Edge, ...] = ()
    """A graph that obeys the tiers and the knowledge."""
    prior: Prior = field(default_factory=Prior)
    units: dict[str, Unit] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def demands(self) -> dict[str, Any]:
        """Return each kind of demand on the MAG as a table by x and y, and `exogenous` by x."""
        names = self.variables
        tables = {key: np.zeros((len(names),) * 2, bool) for keys in _DEMANDS.values() for key in keys}
        tables["not_causes"] |= [[self.tiers.later(x, y) for y in names] for x in names]
        exogenous = np.zeros(len(names), bool)
        for belief in self.beliefs:
            x, y = names.index(belief.x), names.index(belief.y)
            exogenous[x] |= belief.kind is BeliefKind.EXOGENOUS
            for key in _DEMANDS.get(belief.kind, ()):
                tables[key][x, y] = True
        tables["not_causes"] |= tables.pop("not_caused").T | exogenous
        np.fill_diagonal(tables["not_causes"], False)
        return tables | {"exogenous": exogenous}

    def record(self) -> Any:
        """Return an array of one `CHAIN`, ready to run."""
        chains, p = records(CHAIN, 1), len(self.variables)
        chain, demands = chains[0], self.demands()
        chain["variables"], chain["blocks"] = p, len(self.blocks)
        for b, block in enumerate(self.blocks):
            members = [self.variables.index(name) for name in (*block.given, *block.variables)]
            given, size = len(block.given), len(members)
            chain["members"][b, :size], chain["size"][b], chain["given"][b] = members, size, given
            chain["cohort"][b] = [other.dataset for other in self.blocks].index(block.dataset)
            chain["moments"][b, given:size, given:size] = block.moments
            for key in ("rows", "cohort_rows", "least_loss", "freedom"):
                chain[key][b] = getattr(block, key)
        # Standardised data say nothing of variances, so the p that are fitted must not favour few rows.
        sizes = np.array([len(block.variables) for block in self.blocks])
        chain["freedom"][: len(sizes)] += p * sizes / sizes.sum()
        exogenous = demands.pop("exogenous")
        for key, table in demands.items():
            chain[key][:p] = (1 << np.arange(p, dtype=np.int64)) @ table
        write_prior(chain, self.prior, ~demands["not_causes"] & ~np.eye(p, dtype=bool), ~exogenous)
        chain["reach"] = _REACH * max(chain["rows"].sum(), 100) ** -0.25
        return chains


def check_modelled(study: Study) -> None:
    """Refuse a study that the model cannot hold."""
    check_moments(study)
    for count, most, noun in (
        (len(study.variables), MOST_VARIABLES, "variables"),
        (len(study.datasets), MOST_BLOCKS, "datasets"),
    ):
        if count > most:
            raise InputError(
                f"The study has {count} {noun}, and estimate takes at most {most}. Leave some out."
            )
    if len(study.variables) < 2:
        raise InputError("The study has one variable, so there is no effect to estimate. Add another.")


def model_of(study: Study, budget: Budget, start: tuple[Edge, ...] = ()) -> Model:
    check_modelled(study)
    budget.report("Summarising the rows")
    most = min(_BLOCKS_OF_A_DATASET, MOST_BLOCKS // len(study.datasets))
    parts, notes = joint_moments(study, most, budget)
    blocks = []
    sizes: dict[str, list[tuple[float, int]]] = {}
    for source, moments in parts:
        total, pairs = sum(block.rows for block in moments.blocks), sum(range(len(moments.variables)))
        for names, products, rows in moments.blocks:
            at = [moments.variables.index(name) for name in names]
            free = moments.correlations[np.ix_(at, at)]
            loss = np.linalg.slogdet(free)[1] + np.trace(np.linalg.solve(free, products))
            share = pairs / len(moments.blocks)
            blocks.append(Block(source.name, names, source.fixed, products, rows, total, loss, share))
        for name in () if source.fixed else moments.spreads.keys() - moments.recoded:
            sizes.setdefault(name, []).append((moments.spreads[name], source.rows))
    if unused := set(study.variables).difference(*(block.variables for block in blocks)):
        raise InputError(
            f"No dataset has enough values of {min(unused)!r} to estimate its effects. "
            "Exclude it, or impute its missing values."
        )
    return Model(
        study.variables,
        tuple(blocks),
        study.tiers,
        study.beliefs,
        start,
        Prior(),
        _units(sizes, study),
        tuple(notes),
    )


def _units(sizes: Mapping[str, list[tuple[float, int]]], study: Study) -> dict[str, Unit]:
    """Pool each variable's standard deviation over the datasets, where they all have about the same."""
    levels = {name: column.levels for s in sources_of(study) for name, column in s.columns.items()}
    return {
        name: Unit(float(np.average(own, weights=rows)), levels.get(name, ()))
        for name, (own, rows) in ((name, np.transpose(found)) for name, found in sizes.items())
        if 0 < own.max() <= _MOST_RATIO * own.min()
    }
