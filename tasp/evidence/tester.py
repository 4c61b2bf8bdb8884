"""The answers that a study's measurements give, pooled over its datasets."""

from collections.abc import Collection, Sequence

import numpy as np

from tasp.budget import Budget
from tasp.evidence.associations import Associations
from tasp.evidence.diagnostics import Diagnostics
from tasp.evidence.pooling import across_datasets, pooled_sizes
from tasp.evidence.question import Question
from tasp.evidence.rows.adapters import resolved
from tasp.evidence.sizes import Size
from tasp.evidence.source import Source, View
from tasp.evidence.sources import measuring
from tasp.graphs.bits import mask_of
from tasp.parallel.threads import limited_threads
from tasp.study.study import Study


class Tester:
    """Puts each question to every source that measures all of it.

    A cohort with one value of a variable answers only the questions in which that variable is given.
    A tester can be shared by studies that differ only in their tiers and knowledge.
    """

    __test__ = False  # Not a class of unit tests.

    def __init__(self, study: Study, view: View = View.VALUES) -> None:
        names, self._method, self._alpha = study.variables, resolved(study.test), study.alpha
        self.sources = measuring(study)
        self._measures = {s.name: s.associations(names, self._method, view) for s in self.sources}

        def nodes(chosen: Sequence[str]) -> int:
            return mask_of(map(names.index, chosen))

        squares = view is View.SQUARES
        self._masks = {
            s.name: (nodes(s.variables) | squares * nodes(s.curved) << len(names), nodes(s.fixed))
            for s in self.sources
        }
        self._p: dict[Question, float | None] = {}
        self._diagnostics = Diagnostics(names, [source.name for source in self.sources])

    def p_values(self, questions: Sequence[Question], budget: Budget) -> list[float | None]:
        """Return the p-value of each question, or None where no dataset can compute one. Each is kept."""
        if new := [question for question in questions if question not in self._p]:
            parts = self.associations(new, budget)
            pooled = across_datasets(parts, self._alpha)
            self._diagnostics.record(new, parts, pooled)
            self._p.update(zip(new, pooled.p.tolist(), strict=True))
            self._p.update((new[index], None) for index in np.flatnonzero(np.isnan(pooled.p)))
        return [self._p[question] for question in questions]

    def sizes(self, questions: Sequence[Question], budget: Budget) -> list[Size | None]:
        """Return the size of each association, or None where no dataset gives one. Nothing is kept."""
        return pooled_sizes(self.associations(questions, budget))

    def associations(self, questions: Sequence[Question], budget: Budget) -> list[Associations]:
        """Return what each of the `sources` says. Nothing is kept, and no warning comes of it."""
        # The built-in tests have small matrices, on which a second thread only spins.
        with limited_threads(1 if isinstance(self._method, str) else budget.jobs):
            return [self._ask(source, questions, budget) for source in self.sources]

    def answering(self, question: Question) -> tuple[str, ...]:
        """Return the datasets that the p-value of a question was pooled from."""
        return tuple(
            source.name
            for source in self.sources
            if self._measured(source, [question]) and not self._diagnostics.failed(question, source.name)
        )

    def notes(self, asked: Collection[Question]) -> tuple[str, ...]:
        """Return the warnings about these questions."""
        return self._diagnostics.notes(asked)

    def _measured(self, source: Source, questions: Sequence[Question]) -> list[int]:
        """Return the positions of the questions that a source can be asked."""
        own, fixed = self._masks[source.name]
        return [
            index
            for index, (x, y, given) in enumerate(questions)
            if not (1 << x | 1 << y) & ~own and given & ~own == fixed
        ]

    def _ask(self, source: Source, questions: Sequence[Question], budget: Budget) -> Associations:
        at, fixed = self._measured(source, questions), self._masks[source.name][1]
        found = Associations.blank(len(questions))
        if measured := [(x, y, given & ~fixed) for x, y, given in (questions[index] for index in at)]:
            found.insert(np.array(at), self._measures[source.name](measured, budget))
        return found
