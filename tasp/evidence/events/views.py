"""The associations in rows with times to an event, in each view of their variables."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tasp.budget import Budget
from tasp.evidence.associations import Associations, Fault
from tasp.evidence.events.hazards import HazardTest
from tasp.evidence.pooling import across_imputations
from tasp.evidence.question import Question
from tasp.evidence.rows.table import Table
from tasp.evidence.source import Measure, Method, View
from tasp.graphs.bits import mask_of
from tasp.study.events import EventSet


class EventTest:
    """Passes to `plain` the questions without an event.

    Two kinds get no answer. Given an event, the time is unknown for all who were censored, and the status is
    no stand-in for it. Of two events, one may end the other's follow-up, and then no data tell their link.
    """

    def __init__(
        self, dataset: EventSet, plain: Measure, names: Sequence[str], method: Method, view: View
    ) -> None:
        self._dataset, self._plain, self._names = dataset, plain, names
        self._ranked, self._sized = view is not View.VALUES or method == "rank", view is View.SCORES
        events = mask_of(map(names.index, dataset.times))
        self._events = events | events << len(names)
        self._tests: dict[int, HazardTest] = {}

    def __call__(self, questions: Sequence[Question], budget: Budget) -> Associations:
        found = Associations.blank(len(questions))
        plain: list[int] = []
        timed: list[int] = []
        for index, (x, y, given) in enumerate(questions):
            ends = ((1 << x | 1 << y) & self._events).bit_count()
            if ends == 2 or given & self._events:
                found.fault[index] = Fault.CENSORED
            else:
                (timed if ends else plain).append(index)
        for at, measure in ((plain, self._plain), (timed, self._hazards)):
            if at:
                found.insert(np.array(at), measure([questions[index] for index in at], budget))
        return found

    def _hazards(self, questions: Sequence[Question], budget: Budget) -> Associations:
        copies = range(len(self._dataset.imputations))
        return across_imputations([self._test(number)(questions, budget) for number in copies])

    def _test(self, number: int) -> HazardTest:
        if number not in self._tests:
            dataset, names = self._dataset, self._names
            self._tests[number] = HazardTest(
                Table(replace(dataset, weights=None, clusters=None), dataset.imputations[number], names),
                {names.index(name): times[number] for name, times in dataset.times.items()},
                dataset.weights,
                dataset.clusters,
                ranked=self._ranked,
                sized=self._sized,
            )
        return self._tests[number]
