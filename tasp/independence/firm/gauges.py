"""The three ways in which the firm search measures an association."""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from tasp.budget import Budget
from tasp.graphs.bits import mask_of
from tasp.independence.outcomes import Floats
from tasp.independence.question import Question
from tasp.independence.scores import scored
from tasp.independence.sizes import Size, pooled_sizes
from tasp.independence.tester import Tester
from tasp.study.datasets import ColumnType, RowSet
from tasp.study.study import Study

_BATCH = 2048


class Gauge:
    """Measures each question once. One that cannot be computed, or is over the study's cap, has no size."""

    def __init__(self, study: Study, datasets: Sequence[RowSet], budget: Budget, **changes: object) -> None:
        variant = copy.copy(study)
        vars(variant).update(changes, datasets=tuple(datasets))
        self._tester, self._budget = Tester(variant), budget
        fixed = mask_of(study.variables.index(name) for dataset in datasets for name in dataset.fixed)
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
            self.known.update(
                zip(batch, pooled_sizes(self._tester.outcomes(batch, self._budget)), strict=True)
            )


class Gauges:
    """Continuous columns are taken as normal scores, so that no skew or outlier passes for evidence."""

    def __init__(self, study: Study, budget: Budget) -> None:
        datasets = [scored(dataset) for dataset in study.datasets if isinstance(dataset, RowSet)]
        self.size = Gauge(study, datasets, budget)
        """By the study's test. Findings rest on this one alone."""
        self.quick = Gauge(study, [_numeric(dataset) for dataset in datasets], budget, test="auto")
        """By linear regression, which chooses the questions to ask and casts doubt."""
        names = study.variables
        squares = tuple(f"\0{name}" for name in names)
        with_squares = [_with_squares(_numeric(dataset), dataset) for dataset in datasets]
        self.curve = Gauge(study, with_squares, budget, test="auto", variables=(*names, *squares))
        """As `quick`, with the square of variable v at v + the number of variables. It only casts doubt."""
        self._size = len(names)
        self._curved = mask_of(names.index(name) for dataset in datasets for name in _curved(dataset))

    def squared(self, x: int, y: int, given: int) -> list[Question]:
        """Return the questions for `curve` that ask this one of the squares of its ends."""
        more = given | (given & self._curved) << self._size
        questions = [(a + self._size, b, more) for a, b in ((x, y), (y, x)) if self._curved >> a & 1]
        if not given and len(questions) == 2:
            questions.append((x + self._size, y + self._size, 0))
        return questions

    @property
    def count(self) -> int:
        """How many different questions were asked."""
        return len(self.size.known.keys() | self.quick.known.keys()) + len(self.curve.known)


def _numeric(dataset: RowSet) -> RowSet:
    types = {
        name: kind if kind is ColumnType.CATEGORICAL else ColumnType.CONTINUOUS
        for name, kind in dataset.types.items()
    }
    return replace(dataset, types=types)


def _curved(dataset: RowSet) -> Sequence[str]:
    return [
        name
        for name in dataset.variables
        if dataset.types[name] in (ColumnType.CONTINUOUS, ColumnType.ORDINAL)
    ]


def _with_squares(numeric: RowSet, dataset: RowSet) -> RowSet:
    names = _curved(dataset)
    at = [dataset.variables.index(name) for name in names]

    def widened(table: Floats) -> Floats:
        columns = table[:, at]
        mean = np.nansum(columns, axis=0) / np.maximum((~np.isnan(columns)).sum(axis=0), 1)
        return np.hstack([table, (columns - mean) ** 2])

    squares = [f"\0{name}" for name in names]
    return replace(
        numeric,
        variables=(*dataset.variables, *squares),
        types={**numeric.types, **dict.fromkeys(squares, ColumnType.CONTINUOUS)},
        imputations=tuple(map(widened, dataset.imputations)),
    )
