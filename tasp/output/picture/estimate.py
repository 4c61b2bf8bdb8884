"""The picture of an estimate: a forest plot if it has an exposure or an outcome, or else the heat map."""

from dataclasses import replace

from tasp.output import effects
from tasp.output.picture.forest import forest
from tasp.output.picture.heat_map import heat_map
from tasp.output.picture.plate import Plate, heading
from tasp.output.picture.scene import below
from tasp.posterior.result import Estimate


def estimate_plate(estimate: Estimate) -> Plate:
    """The estimate must hold draws. A picture travels alone, so it carries its title and its caveats."""
    plate = forest(estimate) if estimate.exposure or estimate.outcome else heat_map(estimate)
    drawing = below(heading(plate.title, max(plate.drawing.width, 400)), plate.drawing, gap=10)
    warnings = effects.warnings(estimate)
    elsewhere = warnings + [effects.IDENTIFIED] * (not (estimate.exposure or estimate.outcome))
    others = " ".join(words for words in effects.caveats(estimate) if words not in elsewhere)
    return replace(plate, drawing=drawing, caption=[*warnings, *plate.caption, others])
