"""Warnings about the tests: those that could not be computed, and those on which datasets disagree."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from tasp.evidence.associations import Associations, Fault
from tasp.evidence.pooling import Pooled
from tasp.evidence.question import Question
from tasp.graphs.bits import members
from tasp.study.names import listed

# The chance of any false warning of disagreement in a study, by Bonferroni's bound.
_FALSE_ALARM = 0.05
_EXAMPLES = 3
_CAUSES = {
    Fault.FEW_ROWS: "too few rows are complete",
    Fault.CONSTANT: "a column is constant in the complete rows",
    Fault.COLLINEAR: "columns are duplicated or collinear",
    Fault.SEPARATION: "other columns predict a category without fail (perfect separation)",
    Fault.SPARSE: "categories are empty or nearly so",
    Fault.REFUSED: "the test gave no p-value",
    Fault.FEW_CLUSTERS: "too few clusters have complete rows",
    Fault.FEW_EVENTS: "there are too few events",
    Fault.CENSORED: "a time to an event can be tested only as one end, against a variable that is none",
}


class Diagnostics:
    def __init__(self, names: Sequence[str], datasets: Sequence[str]) -> None:
        self._names, self._datasets = names, datasets
        self._faults: dict[tuple[Fault, str], set[Question]] = defaultdict(set)
        self._compared: set[Question] = set()
        self._disputed: dict[Question, tuple[float, str]] = {}

    def record(self, questions: Sequence[Question], parts: Sequence[Associations], pooled: Pooled) -> None:
        for name, part in zip(self._datasets, parts, strict=True):
            for index in np.flatnonzero(part.fault).tolist():
                self._faults[Fault(part.fault[index]), name].add(questions[index])
        self._compared.update(questions[index] for index in np.flatnonzero(pooled.compared > 1).tolist())
        for index in np.flatnonzero(pooled.agreement < _FALSE_ALARM).tolist():
            views = (
                f"{_verdict(part.p[index], part.sign[index])} in {name}"
                for name, part in zip(self._datasets, parts, strict=True)
                if part.rows[index]
            )
            self._disputed[questions[index]] = float(pooled.agreement[index]), ", ".join(views)

    def failed(self, question: Question, dataset: str) -> bool:
        return any(question in self._faults.get((fault, dataset), ()) for fault in _CAUSES)

    def notes(self, asked: Collection[Question]) -> tuple[str, ...]:
        return (*self._failures(asked), *self._disagreements(asked))

    def _failures(self, asked: Collection[Question]) -> Iterator[str]:
        """Yield one warning for each cause, however many datasets have it."""
        for fault, cause in _CAUSES.items():
            own = {
                name: [question for question in self._faults.get((fault, name), ()) if question in asked]
                for name in self._datasets
            }
            if places := [name for name, questions in own.items() if questions]:
                failed = sorted(set().union(*own.values()), key=lambda q: (q[2].bit_count(), q))
                count = sum(map(len, own.values()))
                yield (
                    f"In {listed(places, _EXAMPLES, str)}, "
                    f"{count:,} test{'s' * (count > 1)} could not be computed because {cause}: "
                    f"{self._examples(failed)}. Such a test counts as no evidence either way."
                )

    def _examples(self, failed: list[Question]) -> str:
        """Name the simplest questions, passing over those that only add variables to one already named."""
        named: list[int] = []
        texts: list[str] = []
        for x, y, given in failed:
            variables = 1 << x | 1 << y | given
            if len(texts) < _EXAMPLES and all(earlier & ~variables for earlier in named):
                named.append(variables)
                texts.append(self._text((x, y, given)))
        return "; ".join(texts) + ("; and others" if len(failed) > len(texts) else "")

    def _disagreements(self, asked: Collection[Question]) -> Iterator[str]:
        compared = sum(question in asked for question in self._compared)
        clearest: dict[tuple[int, int], str] = {}
        for question, (p, views) in sorted(self._disputed.items(), key=lambda item: (item[1][0], item[0])):
            if question in asked and p * compared < _FALSE_ALARM:
                clearest.setdefault(question[:2], f"{self._text(question)} ({views})")
        if clearest:
            texts = list(clearest.values())[:_EXAMPLES]
            if others := [self._text((x, y, 0)) for x, y in list(clearest)[_EXAMPLES:]]:
                texts.append(f"and {len(others)} more: {', '.join(others[:9])}{', ...' * (len(others) > 9)}")
            yield (
                f"The datasets disagree beyond chance about {'; '.join(texts)}. Check that these variables "
                "are coded alike and that the datasets come from one population."
            )

    def _text(self, question: Question) -> str:
        x, y, given = question
        names = ", ".join(self._names[v] for v in members(given))
        return f"{self._names[x]} and {self._names[y]}" + (f" given {names}" if names else "")


def _verdict(p: float, sign: float) -> str:
    direction = "" if not sign else "positive with " if sign > 0 else "negative with "
    return direction + (f"p = {p:.2g}" if p >= 1e-300 else "p < 1e-300")
