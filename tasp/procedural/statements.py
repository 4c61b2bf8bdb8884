"""Lists of CI statements as evidence for a procedure.

A procedure keeps an edge because no set separates its ends, while a list says nothing of what it
leaves out. So every listed independence is used, whichever set it has, and a list is refused if an
edge would rest on a question that it does not answer.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tasp.budget import Budget
from tasp.errors import InputError
from tasp.evidence.question import Question
from tasp.evidence.sources import sources_of
from tasp.findings.answers import Answers
from tasp.findings.search import Ranks, SkeletonSearch
from tasp.graphs.bits import mask_of, members
from tasp.study.study import Study


class Listed(NamedTuple):
    """The answer to one question: are x < y independent given a set?"""

    x: int
    y: int
    given: int
    independent: bool

    def text(self, names: Sequence[str]) -> str:
        relation = "independent" if self.independent else "dependent"
        return f"{names[self.x]} and {names[self.y]} are {relation}{_given(self.given, names)}"


def listed_in(study: Study) -> Iterator[Listed]:
    """Yield the statements of all the lists."""
    at = {name: index for index, name in enumerate(study.variables)}
    for source in sources_of(study):
        for s in source.statements:
            independent = s.p is not None and s.p > study.alpha if s.independent is None else s.independent
            x, y = sorted((at[s.x], at[s.y]))
            yield Listed(x, y, mask_of(at[name] for name in s.given), independent)


def looking_up(statements: Iterable[Listed]) -> Answers:
    listed = {(x, y, given): float(independent) for x, y, given, independent in statements}
    return Answers(lambda questions: [listed.get(question) for question in questions], 0.5)


class ListSearch(SkeletonSearch):
    """A search that starts from the listed independences, and needs an answer for each edge it keeps."""

    def __init__(
        self, answers: Answers, scope: int, ranks: Ranks, budget: Budget, name: str, names: Sequence[str]
    ) -> None:
        super().__init__(answers, scope, ranks, budget, name)
        self._scope, self._list, self._names = scope, name, names

    def start_from(self, statements: Iterable[Listed]) -> "ListSearch":
        for x, y, given, independent in sorted(statements, key=lambda s: (s.given.bit_count(), s)):
            if independent and self.neighbours[x] >> y & 1 and not given & ~self._scope:
                self.answers.ask([(x, y, given)])
                self.separators[x, y] = given
                self.neighbours[x] &= ~(1 << y)
                self.neighbours[y] &= ~(1 << x)
        return self

    def _try(self, questions: Iterable[Question]) -> bool:
        return super()._try(map(self._answered, questions))

    def _answered(self, question: Question) -> Question:
        if self.answers.ask([question]) == [None]:
            x, y, given = question
            raise InputError(
                f"The statements of {self._list!r} do not say whether {self._names[x]} and {self._names[y]} "
                f"are independent{_given(given, self._names)}, and tFCI and tIOD need that to keep "
                "their edge. List the missing tests, or use `tasp solve`, which leaves open what a list "
                "does not say."
            )
        return question


def _given(given: int, names: Sequence[str]) -> str:
    return f" given {', '.join(names[v] for v in members(given))}" if given else ""
