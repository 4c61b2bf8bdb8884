"""An estimate in words and numbers, as the terminal, the pictures and the page all put it."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from tasp.budget import Status
from tasp.output.methods import label, unit_of
from tasp.posterior.result import Diagnostics, Effect, Estimate, Interval

LIKELY = 0.8
ASSUMPTIONS = (
    "These numbers assume effects that are about linear and alike in all datasets, and rest on a prior over "
    "graphs. An interval includes the doubt about the graph."
)
MATTERS = (
    "An effect matters if a standard deviation of the cause, or its other level, moves the outcome by a "
    "tenth of a standard deviation or a risk by a quarter."
)
IDENTIFIED = "† The knowledge identifies this effect, so it is that of least squares, with robust errors."
APART = "* Never measured together."
HEADER = ("cause", "of", "probability (that it matters)", "total effect (95% interval)")


def chosen(estimate: Estimate) -> list[Effect]:
    """Return the effects of the exposure and on the outcome, but none that is ruled out.

    The likely ones come first. Within each part, those that are likely to matter lead, by size.
    """
    x, y = estimate.exposure, estimate.outcome
    effects = [e for e in estimate.ancestors if x in (None, e.x) and y in (None, e.y)]
    if x is None or y is None:
        effects = [e for e in effects if e.probability > 0]
    return sorted(
        effects, key=lambda e: (e.probability < LIKELY, -min(e.matters, LIKELY), -abs(e.effect.mean))
    )


def probability(effect: Effect) -> str:
    """No probability is rounded to certainty."""
    if effect.assumed:
        return "assumed" if effect.probability else "ruled out"
    return share(effect.probability)


def chances(effect: Effect) -> str:
    """Return the probability of a cause, and after it that of an effect that matters."""
    return probability(effect) + f" ({share(effect.matters)})" * (effect.probability > 0)


def share(value: float) -> str:
    return ">0.99" if value > 0.99 else "<0.01" if value < 0.01 else f"{value:.2f}"


def interval(values: Interval, decimals: int = 2) -> str:
    mean, low, high = (round(value, decimals) + 0.0 for value in values)
    style = f".{max(decimals, 0)}f" if -6 < decimals < 7 else ".2g"
    return f"{mean:{style}} ({low:{style}} to {high:{style}})"


class Scale(NamedTuple):
    """How an effect is put: it is multiplied by `factor`, and is then in `unit` for a `step` of the cause."""

    factor: float = 1.0
    unit: str = "SD"
    step: str = "per SD"

    def numbers(self, values: Interval) -> str:
        """About as fine as a hundredth of a standard deviation, and finer if the interval needs it."""
        decimals, scaled = 2 - math.floor(math.log10(self.factor) + 0.3), values.times(self.factor)
        if (width := scaled.high - scaled.low) > 0:
            decimals = min(max(decimals, math.ceil(0.7 - math.log10(width))), decimals + 2)
        return interval(scaled, decimals)

    def words(self, values: Interval) -> str:
        return f"{self.numbers(values)} {self.unit} {self.step}"


def in_deviations(effect: Effect) -> Scale:
    """Standard deviations of both. The levels of a binary variable still tell what the sign means."""
    unit = f"SD towards {effect.y_level}" if _named(effect.y_level) else "SD"
    return Scale(1.0, unit, f"per SD towards {effect.x_level}" if _named(effect.x_level) else "per SD")


def in_outcomes_unit(estimate: Estimate, effect: Effect) -> Scale | None:
    """The step of a continuous cause is the power of ten nearest to its standard deviation."""
    cause, target = estimate._units.get(effect.x), estimate._units.get(effect.y)
    if target is None or not (effect.identified or target.modelled):
        return None
    times, unit = 1, unit_of(estimate.study, effect.y) or "units"
    if target.levels:
        times, unit = 100, "percentage points" + f" of {effect.y_level}" * _named(effect.y_level)
    if cause is None or effect.to_units is None:
        return Scale(target.size * times, unit, in_deviations(effect).step)
    if cause.levels:
        named = _named(effect.x_level)
        step = (
            f"for {effect.x_level} against {effect.x_reference}"
            if named
            else f"with {label(estimate.study, effect.x)} against without"
        )
        return Scale(effect.to_units * times, unit, step)
    count, own = 10.0 ** round(math.log10(cause.size)), unit_of(estimate.study, effect.x)
    step = f"per {count:g} {own or 'units'}" if own or count != 1 else "per unit"
    return Scale(effect.to_units * times * count, unit, step)


def _named(level: str | None) -> bool:
    """Tell whether a level says more than that something is there."""
    return level is not None and level.lower() not in ("1", "yes", "true")


def size(estimate: Estimate, effect: Effect, values: Interval) -> str:
    """Return an effect in the user's units where it has them, and else in standard deviations."""
    return (in_outcomes_unit(estimate, effect) or in_deviations(effect)).words(values)


def rows(
    estimate: Estimate, listed: Sequence[Effect], *, labelled: bool = True
) -> list[tuple[str, str, str, str]]:
    """Return the cells under `HEADER`."""
    starred, name = apart(estimate), partial(label, estimate.study if labelled else None)
    return [
        (
            name(e.x),
            name(e.y) + " *" * starred(e),
            chances(e),
            size(estimate, e, e.effect) + " †" * e.identified,
        )
        for e in listed
    ]


def footnotes(estimate: Estimate, listed: Sequence[Effect]) -> list[str]:
    """Return what explains the stars in `rows`. The daggers are among the `caveats`."""
    return [APART] * any(map(apart(estimate), listed))


def caveats(estimate: Estimate) -> list[str]:
    """Return the sentences that must go wherever the numbers do, the gravest first."""
    assert estimate.diagnostics is not None
    stopped = ["The run was stopped early."] * (estimate.status is Status.PARTIAL)
    marked = [IDENTIFIED] * any(effect.identified for effect in chosen(estimate))
    return [*warnings(estimate), *marked, ASSUMPTIONS, MATTERS, *stopped, agreement(estimate.diagnostics)]


def warnings(estimate: Estimate) -> list[str]:
    """Return the grave notes, without the lines of a study file that some of them end in."""
    return ["Warning: " + note.split("\n")[0].split(" Under [datasets.")[0] for note in estimate.grave_notes]


def agreement(diagnostics: Diagnostics) -> str:
    verdict = (
        "agree" if diagnostics.agree else "do not agree" if diagnostics.chains > 1 else "cannot be compared"
    )
    return (
        f"{diagnostics.draws:,} graphs were drawn, and the chains {verdict}: R-hat is at most "
        f"{diagnostics.rhat:.2f}, with at least {diagnostics.effective_draws:,.0f} effective draws."
    )


def apart(estimate: Estimate) -> Callable[[Effect], bool]:
    """Return a test of whether no dataset measures an effect's two variables together."""
    pairs: Sequence[tuple[str, str]] = estimate.study.never_together()
    both_ways = {*pairs, *((y, x) for x, y in pairs)}
    return lambda effect: (effect.x, effect.y) in both_ways
