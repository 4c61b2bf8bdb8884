"""The scenarios of a report, as tables."""

from dataclasses import dataclass

from tasp.analysis.claims import Claim
from tasp.analysis.whatif.changes import Change
from tasp.analysis.whatif.result import Scenario, WhatIf
from tasp.exact.verdicts import Pair

_MOST_COLUMNS = 7


@dataclass(frozen=True)
class ScenarioTables:
    rows: list[tuple[Scenario, list[Claim], list[Claim]]]
    """Each scenario, the study's own first, with the conclusions that it loses and gains."""
    columns: list[Scenario]
    """The scenarios that stand side by side: all that have solutions, or none if they are too many."""
    edges: list[tuple[str, str, list[Pair]]]
    causes: list[tuple[str, str, list[str]]]
    surviving: list[Claim]


def compare(whatif: WhatIf) -> ScenarioTables:
    own = whatif.baseline
    rows = []
    changed: list[Change] = []
    for scenario in (own, *whatif.scenarios):
        lost = [change for change in scenario.changes if change.lost and own.is_news(change.lost)]
        gained = [change for change in scenario.changes if change.gained and scenario.is_news(change.gained)]
        rows.append((scenario, [c.lost for c in lost if c.lost], [c.gained for c in gained if c.gained]))
        changed += lost + gained
    columns = [scenario for scenario in (own, *whatif.scenarios) if scenario.consensus.pairs]
    if len(rows) > _MOST_COLUMNS:
        columns, changed = [], []

    def pairs(about: str) -> list[tuple[str, str]]:
        return sorted({(change.x, change.y) for change in changed if change.about == about})

    earlier_first = sorted((y, x) if own.tiers.later(x, y) else (x, y) for x, y in pairs("edge"))
    return ScenarioTables(
        rows,
        columns,
        [(x, y, [s.consensus.pair(x, y) for s in columns]) for x, y in earlier_first],
        [(x, y, [s.consensus.causes(x, y) for s in columns]) for x, y in pairs("cause")],
        [claim for claim in whatif.surviving if not claim.negated],
    )


def under_other_tiers(claim: Claim, whatif: WhatIf) -> str:
    """Say whether a conclusion of the study's own tiers holds in the scenarios that have solutions."""
    solved = [scenario for scenario in whatif.scenarios if scenario.consensus.pairs]
    failing = [s for s in solved if any(change.lost == claim for change in s.changes)]
    if failing:
        return "lost" if len(whatif.scenarios) == 1 else f"lost in {len(failing)} of {len(solved)}"
    return "holds" if solved and claim in whatif.surviving else "not known" if solved else "none fits"
