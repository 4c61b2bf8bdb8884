"""The grade of an answer, and the words that go with it."""

from typing import Literal, TypeAlias

from tasp.evidence.sources import is_fallible
from tasp.exact.settings import Settings
from tasp.study.study import Study

Grade: TypeAlias = Literal["firm", "suggested"] | None
"""None where no evidence can be wrong, as with an oracle, so that the two grades are the same."""


def if_truly_zero(smallest_effect: float | None = None) -> str:
    """The condition of every firm denial. It bounds the premises, and not the effect that is denied."""
    bound = "the smallest effect" if smallest_effect is None else f"{smallest_effect:g}"
    return f"if the partial correlations shown to be below {bound} are truly zero"


def grade_of(study: Study, settings: Settings) -> Grade:
    if not is_fallible(study):
        return None
    return "firm" if settings.firm else "suggested"
