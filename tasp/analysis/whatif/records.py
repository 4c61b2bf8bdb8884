"""A consensus as compact JSON data, which can come from a worker or a checkpoint."""

from collections.abc import Callable
from dataclasses import astuple
from functools import cache
from itertools import combinations, permutations
from typing import Any, TypeAlias

from tasp.analysis.codes import HOLDS_OF, digit_of, letters_of, options_of
from tasp.budget import Status
from tasp.exact.consensus import Consensus
from tasp.exact.settings import Settings
from tasp.exact.verdicts import Ancestry, Pair
from tasp.findings.finding import Finding, Findings, Grounds, Relation
from tasp.study.study import Study

Record: TypeAlias = dict[str, Any]

_GIVEN_UP = ("dropped", "always_dropped", "sometimes_dropped")


def record_of(answer: Consensus, *, with_findings: bool) -> Record:
    """A set of edges becomes a hex digit, an ancestry a letter, and a finding given up its position."""
    return {
        "status": answer.status.value,
        "notes": answer.notes,
        "possible": "".join(digit_of(pair.possible) for pair in answer.pairs),
        "undecided": "".join(digit_of(pair.undecided) for pair in answer.pairs),
        "ancestors": letters_of(answer.ancestors),
        "cost": answer.cost,
        "lower_bound": answer.lower_bound,
        "tests": answer.tests,
        "findings": [astuple(finding) for finding in answer.findings] if with_findings else None,
        "grounds": answer.grounds and astuple(answer.grounds),
    } | {key: _positions(getattr(answer, key), answer.findings) for key in _GIVEN_UP}


def _positions(some: tuple[Finding, ...], findings: tuple[Finding, ...]) -> list[int]:
    return [findings.index(finding) for finding in some]


class RecordReader:
    """Turns the records of one study back into answers, which share their equal parts."""

    def __init__(self, settings: Settings, common: Findings | None, names: tuple[str, ...]) -> None:
        self._settings, self._common = settings, common
        pairs, ordered = list(combinations(names, 2)), list(permutations(names, 2))
        self._pair: Callable[[int, str, str], Pair] = cache(
            lambda at, possible, undecided: Pair(*pairs[at], options_of(possible), options_of(undecided))
        )
        self._ancestry: Callable[[int, str], Ancestry] = cache(
            lambda at, letter: Ancestry(*ordered[at], HOLDS_OF[letter])
        )
        self._finding = cache(Finding)

    def consensus(self, record: Record, study: Study) -> Consensus:
        findings = self._findings(record["findings"])
        dropped, always, sometimes = (tuple(findings[at] for at in record[key]) for key in _GIVEN_UP)
        possible, ancestors = record["possible"], record["ancestors"]
        return Consensus(
            status=Status(record["status"]),
            study=study,
            notes=tuple(record["notes"]),
            pairs=tuple(map(self._pair, range(len(possible)), possible, record["undecided"])),
            ancestors=tuple(map(self._ancestry, range(len(ancestors)), ancestors)),
            cost=record["cost"],
            lower_bound=record["lower_bound"],
            dropped=dropped,
            always_dropped=always,
            sometimes_dropped=sometimes,
            findings=findings,
            tests=record["tests"],
            settings=self._settings,
            grounds=self._grounds(*grounds) if (grounds := record.get("grounds")) else None,
        )

    def _grounds(self, smallest_effect: float, set_aside: list[list[Any]], shortfalls: list[str]) -> Grounds:
        return Grounds(smallest_effect, self._findings(set_aside), tuple(shortfalls))

    def _findings(self, rows: list[list[Any]] | None) -> tuple[Finding, ...]:
        if rows is None:
            return self._common.items if self._common else ()
        return tuple(
            self._finding(Relation(relation), *(tuple(c) if isinstance(c, list) else c for c in cells))
            for relation, *cells in rows
        )
