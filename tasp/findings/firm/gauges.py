"""The three ways in which the firm search measures an association."""

from collections.abc import Iterable

from tasp.budget import Budget
from tasp.evidence.question import Question
from tasp.evidence.sizes import Size
from tasp.evidence.source import View
from tasp.evidence.sources import measuring
from tasp.evidence.tester import Tester
from tasp.findings.firm import levels
from tasp.graphs.bits import mask_of
from tasp.study.study import Study

_BATCH = 2048


class Gauge:
    """Measures each question once. One that cannot be computed, or is over the study's cap, has no size."""

    def __init__(self, study: Study, view: View, budget: Budget) -> None:
        self._tester, self._budget = Tester(study, view), budget
        fixed = mask_of(study.variables.index(name) for source in measuring(study) for name in source.fixed)
        self._counted, self._most = (1 << len(study.variables)) - 1 & ~fixed, study.max_given
        self.known: dict[Question, Size | None] = {}

    def __call__(self, x: int, y: int, given: int) -> Size | None:
        question = min(x, y), max(x, y), given
        if question not in self.known:
            self.ask([question])
        return self.known[question]

    def z(self, x: int, y: int, given: int, unknown: float = 0) -> float:
        size = self(x, y, given)
        return unknown if size is None else size.z

    def ask(self, questions: Iterable[Question]) -> None:
        """Measure many at once, which is far faster. Their ends may be in either order."""
        ordered = ((x, y, given) if x < y else (y, x, given) for x, y, given in questions)
        new = [question for question in dict.fromkeys(ordered) if question not in self.known]
        if self._most is not None:
            self.known |= {q: None for q in new if (q[2] & self._counted).bit_count() > self._most}
            new = [question for question in new if question not in self.known]
        for start in range(0, len(new), _BATCH):
            self._budget.report("Measuring associations", len(self.known))
            batch = new[start : start + _BATCH]
            self.known.update(zip(batch, self._tester.sizes(batch, self._budget), strict=True))


class Gauges:
    """Continuous columns are taken as normal scores, so that no skew or outlier passes for evidence."""

    def __init__(self, study: Study, budget: Budget) -> None:
        self.size = Gauge(study, View.SCORES, budget)
        """By the study's test. Findings rest on this one alone."""
        self.quick = Gauge(study, View.LINEAR, budget)
        """Chooses the questions to ask, and casts doubt."""
        self.curve = Gauge(study, View.SQUARES, budget)
        """Only casts doubt."""
        names = study.variables
        self._size = len(names)
        self._curved = mask_of(names.index(name) for source in measuring(study) for name in source.curved)

    def survives_curves(self, x: int, y: int, given: int) -> bool:
        """Tell whether a dependence keeps half its size when the given variables may have curved effects."""
        straight, bent = self.quick(x, y, given), self.curve(x, y, self._with_squares(given))
        if straight is None or bent is None:
            return False
        return levels.is_dependent(bent) and 2 * abs(bent.estimate) >= abs(straight.estimate)

    def _with_squares(self, given: int) -> int:
        return given | (given & self._curved) << self._size

    def squared(self, x: int, y: int, given: int) -> list[Question]:
        """Return the questions for `curve` that ask this one of the squares of its ends."""
        more = self._with_squares(given)
        questions = [(a + self._size, b, more) for a, b in ((x, y), (y, x)) if self._curved >> a & 1]
        if not given and len(questions) == 2:
            questions.append((x + self._size, y + self._size, 0))
        return questions

    @property
    def count(self) -> int:
        """How many different questions were asked."""
        return len(self.size.known.keys() | self.quick.known.keys()) + len(self.curve.known)
