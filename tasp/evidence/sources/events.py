"""Rows in which some variables are times to an event. Their status alone is never tested."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from tasp.budget import Budget
from tasp.errors import InputError
from tasp.evidence.source import Column, Measure, Method, View
from tasp.evidence.sources.rows import Rows
from tasp.numerals import counted
from tasp.study.events import EventSet
from tasp.study.names import listed

if TYPE_CHECKING:
    from tasp.evidence.moments import Moments, Recoding


class Events(Rows, of=EventSet):
    holds = "times to an event (`follow_up`)"
    dataset: EventSet

    def __init__(self, dataset: EventSet) -> None:
        super().__init__(dataset)
        self._plain = Rows(dataset)
        # The square of an event stands for a hazard ratio that changes with time.
        self.curved = tuple(name for name in self.variables if name in (*self.curved, *dataset.times))

    def associations(self, names: Sequence[str], method: Method, view: View) -> Measure:
        from tasp.evidence.events.views import EventTest

        return EventTest(self.dataset, self._plain.associations(names, method, view), names, method, view)

    def moments(self, recoding: "Recoding", most: int, budget: Budget) -> "Moments":
        raise self.no_moments()

    def no_moments(self) -> InputError:
        return self.refusal(
            "a linear model cannot allow for censoring",
            f"Use `effect` for a hazard ratio, or `exclude` {listed(self.dataset.times)}.",
        )

    def half(self, salt: str) -> EventSet:
        """The times are drawn with their rows, as further columns."""
        import numpy as np

        dataset, width = self.dataset, len(self.dataset.variables)
        times = np.stack(list(dataset.times.values()), axis=-1)
        wide = tuple(map(np.hstack, zip(dataset.imputations, times, strict=True)))
        drawn = Rows(replace(dataset, imputations=wide)).half(salt)
        tables = np.array(drawn.imputations)
        return replace(
            dataset,
            imputations=tuple(tables[:, :, :width]),
            times={name: tables[:, :, at] for at, name in enumerate(dataset.times, width)},
            weights=drawn.weights,
            clusters=drawn.clusters,
        )

    @property
    def _design(self) -> list[str]:
        columns = dict(zip(self.dataset.variables, self.dataset.imputations[0].T, strict=True))
        counts = (f"{counted(int((columns[v] == 1).sum()), 'event')} of {v}" for v in self.dataset.times)
        return [*counts, *super()._design]

    @cached_property
    def columns(self) -> Mapping[str, Column]:
        return {
            name: Column("time to event", (), column.missing, True) if name in self.dataset.times else column
            for name, column in self._plain.columns.items()
        }

    @property
    def checksum(self) -> str:
        times = b"".join(values.astype("<f8").tobytes() for values in self.dataset.times.values())
        return hashlib.sha256(super().checksum.encode() + times).hexdigest()[:16]
