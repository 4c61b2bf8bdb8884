"""Questions of independence, and their answers for a search."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeAlias

from tasp.budget import Budget
from tasp.evidence.question import Question
from tasp.evidence.source import Source
from tasp.graphs.bits import mask_of, members
from tasp.graphs.named import ADMG
from tasp.study.study import Study

if TYPE_CHECKING:
    from tasp.evidence.tester import Tester

Test: TypeAlias = Callable[[Sequence[Question]], Sequence[float | None]]
"""Returns a p-value for each question, or None where it has no answer. An oracle gives 0 or 1.

Where a pair has no answer for any set of one size, larger sets are taken to have none either.
"""


class Answers:
    """Puts each question to a test once. A p-value above `alpha` means independence."""

    def __init__(self, test: Test, alpha: float, most: int | None = None) -> None:
        self._test, self.alpha = test, alpha
        self.most = most
        """The most members that a conditioning set may have, if there is a cap."""
        self.known: dict[Question, float | None] = {}

    def ask(self, questions: Sequence[Question]) -> list[float | None]:
        known = self.known
        if new := [question for question in dict.fromkeys(questions) if question not in known]:
            known.update(zip(new, self._test(new), strict=True))
        return [known[question] for question in questions]

    def given(self, fixed: int) -> "Answers":
        """Return the answers with these nodes added to every set. They count towards the cap."""
        most = None if self.most is None else self.most - fixed.bit_count()
        return Answers(lambda asked: self.ask([(x, y, s | fixed) for x, y, s in asked]), self.alpha, most)


class StudyAnswers:
    """The answers for each dataset of a study that has measurements or a graph.

    All datasets with measurements share their answers, which are pooled. So do all that one graph answers.
    """

    def __init__(self, study: Study, budget: Budget, tester: "Tester | None" = None) -> None:
        self._study, self._budget, self._tester = study, budget, tester
        self._shared: dict[int | None, Answers] = {}

    def of(self, source: Source) -> Answers:
        """Return the answers for a search of the dataset. Its `fixed` variables are given in each."""
        key = None if source.graph is None else id(source.graph)
        if key not in self._shared:
            self._shared[key] = self._open(source)
        if source.fixed:
            return self._shared[key].given(mask_of(map(self._study.variables.index, source.fixed)))
        return self._shared[key]

    def scope(self, source: Source) -> int:
        """Return the dataset's variables as a set of nodes."""
        return mask_of(map(self._study.variables.index, source.variables))

    @property
    def ranks(self) -> list[int | None]:
        return [self._study.tiers.rank.get(name) for name in self._study.variables]

    @property
    def count(self) -> int:
        """How many different questions were asked."""
        return sum(len(answers.known) for answers in self._shared.values())

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings about the tests that were run on rows."""
        if self._tester is None or None not in self._shared:
            return ()
        return self._tester.notes(self._shared[None].known)

    def answering(self, question: Question) -> tuple[str, ...]:
        """Return the datasets with rows that a question's p-value comes from."""
        return self._tester.answering(question) if self._tester else ()

    def _open(self, source: Source) -> Answers:
        study, budget = self._study, self._budget
        if source.graph is not None:
            return Answers(_read_off(source.graph, study.variables), 0.5)
        from tasp.evidence.tester import Tester

        tester = self._tester = self._tester or Tester(study)
        return Answers(lambda questions: tester.p_values(questions, budget), study.alpha, study.max_given)


def _read_off(graph: ADMG, names: Sequence[str]) -> Test:
    bits, at = graph._bits, [graph._index.get(name, 0) for name in names]
    return lambda questions: [
        float(bits.separated(at[x], at[y], mask_of(at[v] for v in members(given))))
        for x, y, given in questions
    ]
