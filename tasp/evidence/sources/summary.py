"""The means and cross-products that a site gives in place of its rows."""

import hashlib
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NoReturn

from tasp.budget import Budget
from tasp.evidence.source import Column, Measure, Method, Source, View
from tasp.numerals import counted
from tasp.study.aggregates import SummarySet
from tasp.study.datasets import ColumnType
from tasp.study.study import name_of

if TYPE_CHECKING:
    from tasp.evidence.moments import Contrasts, Moments, Recoding
    from tasp.evidence.regression.sums import SumsRegression
    from tasp.evidence.sums.design import Design

_LINEAR = ("auto", "fisherz", "mixed", "rank")


class Summaries(Source, of=SummarySet):
    holds = "a summary"
    measures = fallible = linear = True
    dataset: SummarySet

    def __init__(self, dataset: SummarySet) -> None:
        super().__init__(dataset)
        self.rows = sum(group.rows for group in dataset.groups)
        self.fixed, self.randomised = dataset.fixed, dataset.randomised
        ordered = ColumnType.CONTINUOUS, ColumnType.ORDINAL
        self.curved = tuple(name for name in self.variables if dataset.types[name] in ordered)

    @cached_property
    def _design(self) -> "Design":
        from tasp.evidence.sums.design import Design

        return Design(self.dataset)

    def associations(self, names: Sequence[str], method: Method, view: View) -> Measure:
        from tasp.evidence.sums.linear import SumsTest

        if method not in _LINEAR:
            raise self.refusal(
                f"the test {name_of(method)!r} needs rows", "Choose the test 'auto', which is then linear."
            )
        return SumsTest(self._design, self.curved, names, view, str(method))

    def moments(self, recoding: "Recoding", most: int, budget: Budget) -> "Moments":
        from tasp.evidence.sums.moments import moments_of

        return moments_of(self._design, recoding, most, budget)

    def regression(self) -> "SumsRegression":
        from tasp.evidence.regression.sums import SumsRegression

        return SumsRegression(self, self.dataset)

    @cached_property
    def skewed(self) -> tuple[str, ...]:
        from tasp.evidence.sums.moments import skewed

        return tuple(skewed(self._design))

    def contrasts(self, name: str) -> "Contrasts | None":
        from tasp.evidence.sums.moments import contrasts

        return (
            contrasts(self._design, name) if self.dataset.types.get(name) is ColumnType.CATEGORICAL else None
        )

    def half(self, salt: str) -> NoReturn:
        """To keep it whole would make its findings look stable."""
        raise self.refusal(
            "a bootstrap resamples rows",
            "Read the firm answer, or use --slack to see what is nearly as good.",
        )

    @property
    def extent(self) -> str:
        dataset = self.dataset
        parts = [f"summary of {counted(self.rows, 'row')}"]
        parts += [counted(dataset.imputations, "imputation")] * (dataset.imputations > 1)
        parts += ["weighted"] * dataset.weighted
        parts += [f"in {counted(dataset.clusters, 'cluster')}"] if dataset.clusters else []
        return ", ".join(parts + self._trial)

    @property
    def _trial(self) -> list[str]:
        return [f"{' and '.join(self.randomised)} randomised"] * bool(self.randomised)

    @property
    def description(self) -> str:
        return ", ".join([self.extent, *[f"one value of {', '.join(self.fixed)}"] * bool(self.fixed)])

    @cached_property
    def columns(self) -> Mapping[str, Column]:
        dataset, lacking = self.dataset, dict.fromkeys(self.dataset.variables, 0)
        for group in dataset.groups:
            for name in lacking.keys() - group.variables:
                lacking[name] += group.rows
        return {
            name: Column(dataset.types[name].value, dataset.levels.get(name, ()), rows / self.rows)
            for name, rows in lacking.items()
        }

    @property
    def checksum(self) -> str:
        numbers = (a for g in self.dataset.groups for a in (g.means, g.spreads, g.correlations))
        return hashlib.sha256(repr([array.tolist() for array in numbers]).encode()).hexdigest()[:16]
