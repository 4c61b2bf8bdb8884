"""The grade of an answer, and the words that go with it."""

from math import exp, floor, log10
from typing import Literal, TypeAlias

from tasp.evidence.sources import is_fallible
from tasp.exact.settings import Settings
from tasp.study.study import Study

Grade: TypeAlias = Literal["certain", "firm", "suggested"]
"""Only what follows from oracles and plain statements is certain."""

BASIS: dict[Grade, str] = {
    "certain": "true of every graph that fits the evidence, the tiers and the knowledge",
    "firm": "true of every graph that fits the clear findings, the tiers and the knowledge",
    "suggested": "true of the best-fitting graphs if each dependence that no test found is absent",
}
PARTIAL = "This answer is partial: the search stopped early."


def if_truly_zero(smallest_effect: float | None = None) -> str:
    """The condition of every firm denial. It bounds the premises, and not the effect that is denied."""
    if smallest_effect is None:
        return "if the associations shown to be small are truly zero"
    from tasp.findings.firm.levels import contrast_margin

    margin = contrast_margin(smallest_effect)
    digits = max(2, 1 - floor(log10(margin)))
    ratios = " to ".join(f"{exp(end):.{digits}f}" for end in (-margin, margin))
    bounds = f"r under {smallest_effect:g}, ratio {ratios}, under {margin:.2g} SD"
    return f"if the associations shown to be small ({bounds}) are truly zero"


def grade_of(study: Study, settings: Settings) -> Grade:
    return "certain" if not is_fallible(study) else "firm" if settings.firm else "suggested"


def unless_certain(study: Study, settings: Settings) -> Grade | None:
    """Return the grade as results and JSON hold it."""
    return None if (grade := grade_of(study, settings)) == "certain" else grade
