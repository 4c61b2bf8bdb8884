"""What the report's section on probabilities and effects shows."""

from dataclasses import dataclass, replace

from tasp.output import effects
from tasp.output.picture.forest import forest
from tasp.output.picture.heat_map import heat_map
from tasp.output.picture.plate import Plate
from tasp.output.report.claims import Group, Row, grouped
from tasp.posterior.result import Estimate

_MOST_FORESTS = 30


@dataclass(frozen=True)
class Section:
    likely: list[Group]
    heat_map: Plate
    forests: list[Plate]
    """One for each outcome, from the latest back."""
    more: int
    """The outcomes that have none."""
    caveats: list[str]
    warnings: list[str]
    """The grave ones among the caveats."""
    footnotes: list[str]
    """To the table of likely causes, which has words of its own for a pair never measured together."""


def estimate_section(estimate: Estimate) -> Section | None:
    """Return None if the estimate holds no draws."""
    if estimate.diagnostics is None:
        return None
    listed, rank = effects.chosen(estimate), estimate.study.tiers.rank
    likely = [effect for effect in listed if effect.probability >= effects.LIKELY]
    outcomes = sorted({effect.y for effect in listed}, key=lambda name: (-rank.get(name, -1), name))
    return Section(
        likely=grouped(Row(effect.x, "and", effect.y) for effect in likely),
        heat_map=heat_map(estimate),
        forests=[forest(replace(estimate, outcome=name)) for name in outcomes[:_MOST_FORESTS]],
        more=len(outcomes) - _MOST_FORESTS,
        caveats=effects.caveats(estimate),
        warnings=effects.warnings(estimate),
        footnotes=[note for note in effects.footnotes(estimate, likely) if note != effects.APART],
    )
