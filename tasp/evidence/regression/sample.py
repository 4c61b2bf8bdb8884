"""The complete rows of one table, as the terms of a regression."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tasp.evidence.associations import Floats, Integers
from tasp.evidence.regression.fit import Model, Term, independent
from tasp.study.datasets import RowSet
from tasp.study.events import EventSet


@dataclass(frozen=True)
class Sample:
    terms: tuple[Term, ...]
    values: Floats
    """Rows by terms, in the user's units. There is no intercept."""
    outcome: Floats
    weights: Floats
    clusters: Integers | None
    times: Floats | None
    designed: bool
    """Whether the rows have weights or clusters."""

    @classmethod
    def of(cls, dataset: RowSet, copy: int, model: Model, names: tuple[str, ...]) -> "Sample":
        """Take the terms of `names` from one imputation. The outcome is 0 if the dataset lacks it."""
        table, at = dataset.imputations[copy], dataset.variables.index
        has_y = model.y in dataset.variables
        rows = ~np.isnan(table[:, [at(name) for name in (*names, *[model.y] * has_y)]]).any(axis=1)
        terms = tuple(model.terms(*names))
        values = np.empty((int(rows.sum()), len(terms)))
        for place, (name, level) in enumerate(terms):
            column = table[rows, at(name)]
            values[:, place] = column if level is None else column == dataset.levels[name].index(level)
        outcome = table[rows, at(model.y)] if has_y else np.zeros(len(values))
        times = dataset.times.get(model.y) if isinstance(dataset, EventSet) else None
        if has_y and times is None and model.y in model.levels:
            ranks = np.array([model.levels[model.y].index(level) for level in dataset.levels[model.y]], float)
            outcome = ranks[outcome.astype(np.intp)]
        return cls(
            terms,
            values,
            outcome,
            np.ones(len(values)) if dataset.weights is None else dataset.weights[rows],
            None if dataset.clusters is None else dataset.clusters[rows].astype(np.intp),
            None if times is None else times[copy][rows],
            dataset.weights is not None or dataset.clusters is not None,
        )

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def shares(self) -> Floats:
        """The weights, which here add up to 1."""
        return self.weights / float(self.weights.sum())

    @cached_property
    def means(self) -> Floats:
        return self.shares @ self.values

    @cached_property
    def spreads(self) -> Floats:
        return np.sqrt(self.shares @ (self.values - self.means) ** 2)

    @cached_property
    def standard(self) -> Floats:
        """The terms with mean 0 and variance 1, or 0 throughout where one is constant."""
        varies = np.ptp(self.values, axis=0) > 0
        standard: Floats = varies * (self.values - self.means) / np.where(varies, self.spreads, 1)
        return standard

    @cached_property
    def correlations(self) -> Floats:
        return (self.standard.T * self.shares) @ self.standard

    @cached_property
    def units(self) -> Integers:
        """Each row's independent unit, numbered from 0: its cluster, or else itself."""
        if self.clusters is None:
            return np.arange(len(self))
        return np.unique(self.clusters, return_inverse=True)[1]

    def totals(self, parts: Floats) -> Floats:
        """Add up the rows' parts, which are the first axis, within each unit."""
        if self.clusters is None:
            return parts
        totals = np.zeros((self.units.max() + 1, *parts.shape[1:]))
        np.add.at(totals, self.units, parts)
        return totals

    def independent(self, order: list[int]) -> list[int]:
        return independent(self.correlations, order)

    def groups(self, places: list[int]) -> list[NDArray[np.bool_]]:
        """Return the rows at the reference of a variable with these terms, and then at each other level."""
        return [self.values[:, places].sum(axis=1) == 0, *(self.values[:, places] > 0).T]

    def keeping(self, places: list[int]) -> "Sample":
        return replace(self, terms=tuple(self.terms[at] for at in places), values=self.values[:, places])

    def adding(self, name: str, columns: Floats) -> "Sample":
        terms = (*self.terms, *((name, str(at)) for at in range(columns.shape[1])))
        return replace(self, terms=terms, values=np.hstack([self.values, columns]))

    def within(self, rows: NDArray[np.bool_]) -> "Sample":
        return replace(
            self,
            values=self.values[rows],
            outcome=self.outcome[rows],
            weights=self.weights[rows],
            clusters=None if self.clusters is None else self.clusters[rows],
            times=None if self.times is None else self.times[rows],
        )
