"""The answers that a study's rows give, each computed once."""

from collections.abc import Callable, Collection, Sequence
from typing import TypeAlias

import numpy as np

from tasp.budget import Budget
from tasp.graphs.bits import mask_of
from tasp.independence.adapters import resolved
from tasp.independence.builtin import BuiltinTest
from tasp.independence.diagnostics import Diagnostics
from tasp.independence.outcomes import Floats, Outcomes
from tasp.independence.pooling import across_datasets, across_imputations
from tasp.independence.question import Question
from tasp.independence.scores import scored
from tasp.independence.table import Table
from tasp.parallel.threads import limited_threads
from tasp.study.datasets import RowSet
from tasp.study.study import Study

TableTest: TypeAlias = Callable[[Sequence[Question], Budget], Outcomes]


class Tester:
    """Puts each question to every dataset that measures all of it, and keeps the pooled p-value.

    A cohort with one value of a variable answers only the questions in which that variable is given.
    A tester can be shared by studies that differ only in their tiers and knowledge.
    """

    __test__ = False  # Not a class of unit tests.

    def __init__(self, study: Study) -> None:
        self._names, self._method, self._alpha = study.variables, resolved(study.test), study.alpha
        self._datasets = [dataset for dataset in study.datasets if isinstance(dataset, RowSet)]
        if self._method == "rank":
            self._datasets = list(map(scored, self._datasets))
        self._masks = {
            d.name: [mask_of(map(self._names.index, names)) for names in (d.variables, d.fixed)]
            for d in self._datasets
        }
        self._tests: dict[tuple[str, int], TableTest] = {}
        self._p: dict[Question, float | None] = {}
        self._diagnostics = Diagnostics(self._names, self._datasets)

    def p_values(self, questions: Sequence[Question], budget: Budget) -> list[float | None]:
        """Return the p-value of each question, or None where no dataset can compute one."""
        if new := [question for question in questions if question not in self._p]:
            parts = self.outcomes(new, budget)
            pooled = across_datasets(parts, self._alpha)
            self._diagnostics.record(new, parts, pooled)
            self._p.update(zip(new, pooled.p.tolist(), strict=True))
            self._p.update((new[index], None) for index in np.flatnonzero(np.isnan(pooled.p)))
        return [self._p[question] for question in questions]

    def outcomes(self, questions: Sequence[Question], budget: Budget) -> list[Outcomes]:
        """Return what each dataset with rows says. Nothing is kept, and no warning comes of it."""
        # The built-in tests have small matrices, on which a second thread only spins.
        with limited_threads(1 if isinstance(self._method, str) else budget.jobs):
            return [self._ask(dataset, questions, budget) for dataset in self._datasets]

    def answering(self, question: Question) -> tuple[str, ...]:
        """Return the datasets that the p-value of a question was pooled from."""
        return tuple(
            dataset.name
            for dataset in self._datasets
            if self._measured(dataset, [question]) and not self._diagnostics.failed(question, dataset.name)
        )

    def notes(self, asked: Collection[Question]) -> tuple[str, ...]:
        """Return the warnings about these questions."""
        return self._diagnostics.notes(asked)

    def _measured(self, dataset: RowSet, questions: Sequence[Question]) -> list[int]:
        """Return the positions of the questions that a dataset can be asked."""
        own, fixed = self._masks[dataset.name]
        return [
            index
            for index, (x, y, given) in enumerate(questions)
            if not (1 << x | 1 << y) & ~own and given & ~own == fixed
        ]

    def _ask(self, dataset: RowSet, questions: Sequence[Question], budget: Budget) -> Outcomes:
        at, fixed = self._measured(dataset, questions), self._masks[dataset.name][1]
        outcomes = Outcomes.blank(len(questions))
        measured = [(x, y, given & ~fixed) for x, y, given in (questions[index] for index in at)]
        if measured:
            parts = []
            for number, values in enumerate(dataset.imputations):
                budget.check()
                if (dataset.name, number) not in self._tests:
                    self._tests[dataset.name, number] = self._open(dataset, values)
                parts.append(self._tests[dataset.name, number](measured, budget))
            outcomes.insert(np.array(at), across_imputations(parts))
        return outcomes

    def _open(self, dataset: RowSet, values: Floats) -> TableTest:
        table = Table(dataset, values, self._names)
        if isinstance(self._method, str):
            return BuiltinTest(self._method, table)
        from tasp.independence.custom import CustomTest

        return CustomTest(self._method, table)
