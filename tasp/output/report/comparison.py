"""The scenarios of a report, as tables."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from tasp.analysis.claims import Claim
from tasp.analysis.whatif.changes import Change
from tasp.analysis.whatif.result import Scenario, WhatIf
from tasp.exact.verdicts import Holds, Pair
from tasp.output.methods import label
from tasp.output.scenarios import surviving_news
from tasp.output.tables import ARROWS

_COLUMNS = 4
"""Scenarios in one table, beside the study's own tiers."""
_MOST_ROWS, _LEAST_ROWS = 3000, 20
"""In all the tables together, and in each."""


class SideBySide(NamedTuple):
    """What changes in a few scenarios. The first column is the study's own tiers."""

    columns: list[Scenario]
    edges: list[tuple[str, str, list[Pair]]]
    causes: list[tuple[str, str, list[Holds]]]
    more: int


@dataclass(frozen=True)
class ScenarioTables:
    rows: list[tuple[Scenario, int, int]]
    """Each scenario, the study's own first, with how many conclusions it loses and gains."""
    tables: list[SideBySide]
    surviving: list[Claim]


def compare(whatif: WhatIf) -> ScenarioTables:
    own, rows, changed = whatif.baseline, [], []
    for scenario in (own, *whatif.scenarios):
        lost = [change for change in scenario.changes if change.lost and own.is_news(change.lost)]
        gained = [change for change in scenario.changes if change.gained and scenario.is_news(change.gained)]
        rows.append((scenario, len(lost), len(gained)))
        changed += [(scenario, lost + gained)] * bool(lost or gained)
    batches = [changed[at : at + _COLUMNS] for at in range(0, len(changed), _COLUMNS)]
    most = max(_LEAST_ROWS, _MOST_ROWS // max(1, len(batches)))
    tables = [_side_by_side(own, batch, most) for batch in batches]
    return ScenarioTables(rows, tables, [claim for claim in surviving_news(whatif) if not claim.negated])


def _side_by_side(own: Scenario, batch: list[tuple[Scenario, list[Change]]], most: int) -> SideBySide:
    """Edges and causes that are gained or lost come before absences, if not all have room."""
    columns, changes = [own, *(scenario for scenario, _ in batch)], [c for _, some in batch for c in some]
    changes.sort(key=lambda c: not any(claim and not claim.negated for claim in (c.lost, c.gained)))
    questions = list(dict.fromkeys((change.about, change.x, change.y) for change in changes))
    shown = sorted(questions[:most])
    pairs = sorted((y, x) if own.tiers.later(x, y) else (x, y) for about, x, y in shown if about == "edge")
    return SideBySide(
        columns,
        [(x, y, [s.consensus.pair(x, y) for s in columns]) for x, y in pairs],
        [(x, y, [s.consensus.causes(x, y) for s in columns]) for about, x, y in shown if about == "cause"],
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
