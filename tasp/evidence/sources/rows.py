"""Rows of measurements, with their imputations, weights and clusters."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from tasp.budget import Budget
from tasp.evidence.source import Column, Measure, Method, Source, View
from tasp.numerals import counted
from tasp.study.datasets import ColumnType, RowSet

if TYPE_CHECKING:
    from tasp.evidence.moments import Contrasts, Moments, Recoding, Regression, Slope
    from tasp.evidence.regression.rows import RowRegression


class Rows(Source, of=RowSet):
    holds = "rows of measurements"
    measures = fallible = True
    dataset: RowSet

    def __init__(self, dataset: RowSet) -> None:
        super().__init__(dataset)
        self.rows, self.fixed = len(dataset.imputations[0]), dataset.fixed
        self.randomised = dataset.randomised
        ordered = ColumnType.CONTINUOUS, ColumnType.ORDINAL
        self.curved = tuple(name for name in self.variables if dataset.types[name] in ordered)

    def associations(self, names: Sequence[str], method: Method, view: View) -> Measure:
        from tasp.evidence.rows.views import RowTest

        return RowTest(self.dataset, self.curved, names, method, view)

    def moments(self, recoding: "Recoding", most: int, budget: Budget) -> "Moments":
        from tasp.evidence.rows.blocks import moments_of

        return moments_of(self.dataset, recoding, most, budget)

    def slopes(self, regression: "Regression", moments: "Moments") -> "dict[str, Slope]":
        from tasp.evidence.rows.slopes import slopes

        return slopes(self.dataset, regression)

    def regression(self) -> "RowRegression":
        from tasp.evidence.regression.rows import RowRegression

        return RowRegression(self, self.dataset)

    @cached_property
    def skewed(self) -> tuple[str, ...]:
        from tasp.evidence.rows.scales import skewed

        return skewed(self.dataset)

    def contrasts(self, name: str) -> "Contrasts | None":
        from tasp.evidence.rows.scales import contrasts

        return (
            contrasts(self.dataset, name) if self.dataset.types.get(name) is ColumnType.CATEGORICAL else None
        )

    def half(self, salt: str) -> RowSet:
        """Draw rows, or clusters, by a hash, which no version of numpy and no name or order can change."""
        import numpy as np

        dataset, first = self.dataset, self.dataset.imputations[0]
        stream = hashlib.shake_256(salt.encode() + np.nan_to_num(first + 0.0).astype("<f8").tobytes())
        clusters, weights = dataset.clusters, dataset.weights
        unit = np.arange(len(first)) if clusters is None else np.unique(clusters, return_inverse=True)[1]
        units = int(unit.max()) + 1
        lots = np.frombuffer(stream.digest(8 * units), dtype="<u8")
        rows = np.isin(unit, np.argsort(lots, kind="stable")[: (units + 1) // 2])
        return replace(
            dataset,
            imputations=tuple(table[rows] for table in dataset.imputations),
            weights=None if weights is None else weights[rows],
            clusters=None if clusters is None else clusters[rows],
        )

    @property
    def extent(self) -> str:
        return ", ".join([counted(self.rows, "row"), *self._design])

    @property
    def description(self) -> str:
        table = self.dataset.imputations[0]
        complete = int((table == table).all(axis=1).sum())
        gaps = f"{complete:,} complete" if complete < self.rows else "all complete"
        fixed = [f"one value of {', '.join(self.fixed)}"] * bool(self.fixed)
        return ", ".join([counted(self.rows, "row"), gaps, *self._design, *fixed])

    @property
    def _design(self) -> list[str]:
        dataset, copies = self.dataset, len(self.dataset.imputations)
        parts = [counted(copies, "imputation")] * (copies > 1) + ["weighted"] * (dataset.weights is not None)
        if self.randomised:
            parts.append(f"{' and '.join(self.randomised)} randomised")
        if dataset.clusters is not None:
            parts.append(f"in {counted(int(dataset.clusters.max()) + 1, 'cluster')}")
        return parts

    @cached_property
    def columns(self) -> Mapping[str, Column]:
        dataset, table = self.dataset, self.dataset.imputations[0]
        return {
            name: Column(dataset.types[name].value, dataset.levels.get(name, ()), missing)
            for name, missing in zip(dataset.variables, (table != table).mean(axis=0).tolist(), strict=True)
        }

    @property
    def checksum(self) -> str:
        values = b"".join(table.astype("<f8").tobytes() for table in self.dataset.imputations)
        return hashlib.sha256(values).hexdigest()[:16]
