"""What the page shows of an effect that was asked for. Its words, figure and table are those of `effect`."""

from dataclasses import replace
from typing import NamedTuple

from tasp.analysis.claims import Claim
from tasp.analysis.effect.result import TotalEffect
from tasp.output.effect_methods import methods_of, table_of
from tasp.output.effect_words import Words
from tasp.output.picture.effect import effect_plate, forest
from tasp.output.picture.plate import Plate
from tasp.output.tables import Table


class Shown(NamedTuple):
    words: Words
    plate: Plate | None
    table: Table | None
    methods: str
    to_plan: str
    """The claim that a new study could settle, if there is one."""


def shown_effect(result: TotalEffect) -> Shown:
    """With no headline there is no figure, though some datasets may have an estimate of their own."""
    words = Words(result, labelled=True)
    to_plan = str(Claim(result.x, "causes", result.y)) * (result.firm == "sometimes" and not words.is_known)
    if not result.figures:
        table = replace(table_of(result), notes=()) if any(own.figures for own in result.datasets) else None
        return Shown(words, None, table, "", to_plan)
    plate = replace(effect_plate(result), drawing=forest(words))
    return Shown(words, plate, table_of(result), methods_of(result), to_plan)


def in_brief(result: TotalEffect) -> dict[str, object]:
    """Return what the side panel says. It has the verdict already, but a denial must face the number."""
    words, grounds = Words(result, labelled=True), no_number(result)
    if result.figures:
        grounds = f"{words.source} Assumes: {words.assumptions}" + f" {words.firm}" * (result.firm == "never")
    return {"title": words.title, "answers": words.answers, "grounds": grounds, "warnings": words.warnings}


def no_number(result: TotalEffect) -> str:
    return f"There is no honest number: {result.obstacle}."
