"""The scenarios of a report, as tables."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from tasp.analysis.claims import Claim
from tasp.analysis.whatif.changes import Change
from tasp.analysis.whatif.result import Scenario, WhatIf
from tasp.answer.grades import Grades
from tasp.answer.pair import cause_verdict, suggested_cause
from tasp.exact.verdicts import Pair
from tasp.output.methods import label
from tasp.output.report.pairs import brief
from tasp.output.scenarios import surviving_news
from tasp.output.tables import ARROWS

_COLUMNS = 4
"""Scenarios in one table, beside the study's own tiers."""
_MOST_ROWS, _LEAST_ROWS = 3000, 20
"""In all the tables together, and in each."""


class SideBySide(NamedTuple):
    """What changes in a few scenarios. The first column is the study's own tiers."""

    columns: list[Scenario]
    edges: list[tuple[str, str, list[tuple[Pair, bool]]]]
    """With whether each was assumed."""
    causes: list[tuple[str, str, list[str]]]
    more: int


class Comparison(NamedTuple):
    whatif: WhatIf
    rows: list[tuple[Scenario, int, int, int | None]]
    """Each scenario, the study's own first, with how many conclusions it loses and gains, and its table."""
    tables: list[SideBySide]
    surviving: list[Claim]


def compare(whatif: WhatIf, firm: WhatIf | None = None) -> Comparison:
    """The `firm` answers to the same scenarios lead in each cell that they settle."""
    every = (whatif.baseline, *whatif.scenarios)
    beside = [s.consensus for s in (firm.baseline, *firm.scenarios)] if firm else [None] * len(every)
    own, rows, changed = whatif.baseline, [], list[tuple[_Column, list[Change]]]()
    columns = [_Column(s, Grades(replace(s.consensus, beside=b))) for s, b in zip(every, beside, strict=True)]
    for column in columns:
        scenario = column.scenario
        lost = [change for change in scenario.changes if change.lost and own.is_news(change.lost)]
        gained = [change for change in scenario.changes if change.gained and scenario.is_news(change.gained)]
        rows.append((scenario, len(lost), len(gained), len(changed) // _COLUMNS if lost or gained else None))
        changed += [(column, lost + gained)] * bool(lost or gained)
    batches = [changed[at : at + _COLUMNS] for at in range(0, len(changed), _COLUMNS)]
    most = max(_LEAST_ROWS, _MOST_ROWS // max(1, len(batches)))
    tables = [_side_by_side(columns[0], batch, most) for batch in batches]
    return Comparison(whatif, rows, tables, [claim for claim in surviving_news(whatif) if not claim.negated])


class _Column(NamedTuple):
    scenario: Scenario
    grades: Grades

    def edge(self, x: str, y: str) -> tuple[Pair, bool]:
        lead, other = self.grades.lead.pair(x, y), self.grades.answer.pair(x, y)
        pair = other if {*other.options} <= {*lead.options} else lead
        return pair, self.grades.assumed.restated(pair) == "edge"

    def cause(self, x: str, y: str) -> str:
        verdict, other = cause_verdict(self.grades, x, y), suggested_cause(self.grades, x, y)
        return brief(verdict, x, y) + (
            f", but {brief(other, x, y)}" if other and verdict.holds is None else ""
        )


def _side_by_side(own: _Column, batch: list[tuple[_Column, list[Change]]], most: int) -> SideBySide:
    """Edges and causes that are gained or lost come before absences, if not all have room."""
    columns, changes = [own, *(column for column, _ in batch)], [c for _, some in batch for c in some]
    changes.sort(key=lambda c: not any(claim and not claim.negated for claim in (c.lost, c.gained)))
    questions = list(dict.fromkeys((change.about, change.x, change.y) for change in changes))
    shown, later = sorted(questions[:most]), own.scenario.tiers.later
    pairs = sorted((y, x) if later(x, y) else (x, y) for about, x, y in shown if about == "edge")
    return SideBySide(
        [column.scenario for column in columns],
        [(x, y, [column.edge(x, y) for column in columns]) for x, y in pairs],
        [(x, y, [column.cause(x, y) for column in columns]) for about, x, y in shown if about == "cause"],
        len(questions) - len(shown),
    )


def under_other_tiers(pair: Pair, whatif: WhatIf) -> str:
    """Say what becomes of an edge of the study's own tiers in the scenarios that have solutions."""
    claim = Claim.of_edges(pair.x, pair.y, pair.options)
    solved = [scenario for scenario in whatif.scenarios if scenario.consensus.pairs]
    after = Counter(
        _worded(scenario, pair)
        for scenario in solved
        if any(
            change.lost == claim for change in scenario.changes if change.x == pair.x and change.y == pair.y
        )
    )
    if len(whatif.scenarios) == 1 and after:
        return f"becomes {next(iter(after))}"
    if after:
        return "; ".join(f"{words} in {count} of {len(solved)}" for words, count in after.most_common())
    return "holds" if solved and claim in whatif.surviving else "undecided" if solved else "none fits"


def _worded(scenario: Scenario, pair: Pair) -> str:
    now, study = scenario.consensus.pair(pair.x, pair.y), scenario.consensus.study
    if now.edge is None:
        return "no edge"
    x, kind, y = now.edge.forwards()
    return f"{label(study, x)} {ARROWS[kind]} {label(study, y)}{' or no edge' * ('none' in now.options)}"
