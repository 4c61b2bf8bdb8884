"""An estimate in words and numbers, as the terminal, the pictures and the page all put it."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from tasp.budget import Status
from tasp.output.methods import label
from tasp.posterior.result import Diagnostics, Effect, Estimate, Interval

LIKELY = 0.8
ASSUMPTIONS = (
    "These numbers assume effects that are about linear and alike in all datasets, and rest on a prior over "
    "graphs. An interval includes the doubt about the graph. A cause can be probable and its effect slight."
)
APART = "* Never measured together."
HEADER = ("cause", "of", "probability", "total effect (95% interval)")


def chosen(estimate: Estimate) -> list[Effect]:
    """Return the effects of the exposure and on the outcome, but none that is ruled out.

    The likely ones come first, by size, and then the others by probability.
    """
    x, y = estimate.exposure, estimate.outcome
    effects = [e for e in estimate.ancestors if x in (None, e.x) and y in (None, e.y)]
    if x is None or y is None:
        effects = [e for e in effects if e.probability > 0]
    return sorted(effects, key=lambda e: (-min(e.probability, LIKELY), -abs(e.effect.mean)))


def probability(effect: Effect) -> str:
    """No probability is rounded to certainty."""
    if effect.assumed:
        return "assumed" if effect.probability else "ruled out"
    return (
        ">0.99"
        if effect.probability > 0.99
        else "<0.01"
        if effect.probability < 0.01
        else f"{effect.probability:.2f}"
    )


def interval(values: Interval, decimals: int = 2) -> str:
    mean, low, high = (round(value, decimals) + 0.0 for value in values)
    style = f".{max(decimals, 0)}f" if -6 < decimals < 7 else ".2g"
    return f"{mean:{style}} ({low:{style}} to {high:{style}})"


def size(estimate: Estimate, effect: Effect, values: Interval) -> str:
    """Return an effect in the user's units where it has them, and else in standard deviations."""
    return in_units(estimate, effect, values) or f"{interval(values)} SD per SD"


def in_units(estimate: Estimate, effect: Effect, values: Interval) -> str | None:
    """The step of a continuous cause is the power of ten nearest to its standard deviation."""
    if effect.to_units is None:
        return None
    cause, target = estimate._units[effect.x], estimate._units[effect.y]
    step = 1.0 if cause.levels else 10.0 ** round(math.log10(cause.size))
    factor = effect.to_units * step * (100 if target.levels else 1)
    per = "per unit" if step == 1 else f"per {step:g} units"
    per = f"for {cause.levels[1]} vs {cause.levels[0]}" if cause.levels else per
    of = f"% points {target.levels[1]}, " if target.levels else ""
    decimals = 2 - math.floor(
        math.log10(factor) + 0.3
    )  # About as fine as a hundredth of a standard deviation.
    return f"{interval(values.times(factor), decimals)} {of}{per}"


def rows(
    estimate: Estimate, listed: Sequence[Effect], *, labelled: bool = True
) -> list[tuple[str, str, str, str]]:
    """Return the cells under `HEADER`."""
    starred, name = apart(estimate), partial(label, estimate.study if labelled else None)
    return [
        (name(e.x), name(e.y) + " *" * starred(e), probability(e), size(estimate, e, e.effect))
        for e in listed
    ]


def caveats(estimate: Estimate) -> list[str]:
    """Return the sentences that must go wherever the numbers do."""
    assert estimate.diagnostics is not None
    stopped = ["The run was stopped early."] * (estimate.status is Status.PARTIAL)
    return [ASSUMPTIONS, *stopped, agreement(estimate.diagnostics)]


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
