"""Each dataset's own estimate: what it can adjust for, and whether it can be pooled."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import exp

from tasp.analysis.effect.plan import Plan
from tasp.analysis.effect.result import DatasetEffect, Figure
from tasp.evidence.choice import Regression
from tasp.evidence.regression.fit import Doubt, Fit, Model, Slope, Unfit
from tasp.study.names import listed

_LEAST_KEPT = 0.5
"""A confounder counts as lacking if it would leave less than this share of the rows."""
_MANY_LOST = 0.1


@dataclass(frozen=True)
class Fitted:
    regression: Regression
    shown: DatasetEffect
    fit: Fit | None = None
    """None if it is not to be pooled."""
    given: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()


def figure_of(model: Model, slope: Slope, ratio: Slope | None = None, more: Sequence[float] = ()) -> Figure:
    """The interval also reaches over those of `more` estimates."""
    if model.measure == "hazard ratio":
        return _ratio(slope, more)
    if ratio is None:
        return Figure(*_ends(slope, more))
    others = [ratio.estimate + (other - slope.estimate) * ratio.error / slope.error for other in more]
    return Figure(*_ends(slope, more), _ratio(ratio, others))


def _ends(slope: Slope, more: Sequence[float]) -> tuple[float, float, float]:
    every = slope.estimate, *more
    return slope.estimate, min(every) - slope.reach, max(every) + slope.reach


def _ratio(slope: Slope, more: Sequence[float]) -> Figure:
    estimate, low, high = (exp(min(end, 700)) for end in _ends(slope, more))
    return Figure(estimate, low, high)


def fitted(regression: Regression, model: Model, plan: Plan, *, checked: bool = False) -> Fitted:
    """Fit a dataset that has the exposure and the outcome."""
    source, ends = regression.source, (model.x, model.y)
    trial, rows = model.x in source.randomised, regression.complete(ends)
    shown = DatasetEffect(source.name, rows, trial)
    if plan.obstacle and not trial:
        return Fitted(regression, replace(shown, left_out="no set is known to be valid"))
    if model.y in source.randomised:
        return Fitted(regression, replace(shown, left_out=f"{model.y} was set at random in it"))

    have = [name for name in source.variables if name not in ends]
    if trial and plan.basis != "own":
        # Adjustment only adds precision here, which is not worth one randomised person.
        given = tuple(v for v in plan.before if v in have and regression.complete((*ends, v)) == rows)
    else:
        given = plan.given(have, source.fixed)
        while given and regression.complete((*ends, *given)) < _LEAST_KEPT * rows:
            have.remove(min(given, key=lambda name: regression.complete((*ends, name))))
            given = plan.given(have, source.fixed)
    try:
        given, fit = _fit(regression, model, given, plan.basis == "exogenous" or trial, plan, checked)
    except Unfit as reason:
        return Fitted(regression, replace(shown, left_out=str(reason)))

    adjusted = tuple(sorted({*given, *source.fixed}))
    figures = tuple(step and figure_of(model, step.slope, step.ratio) for step in fit.steps)
    lacks = () if trial else plan.lacks(adjusted)
    shown = DatasetEffect(source.name, fit.rows, trial, adjusted, lacks, figures, fit.events, how=fit.how)
    if selected := plan.selected_on(source.fixed):
        why = f"it was selected on {listed(selected, word=str)}, which biases its estimate"
        return Fitted(regression, replace(shown, left_out=why))
    return Fitted(regression, shown, fit, given, tuple(_doubts(regression, model, plan, fit)))


def _fit(
    regression: Regression, model: Model, given: tuple[str, ...], optional: bool, plan: Plan, checked: bool
) -> tuple[tuple[str, ...], Fit]:
    """An adjustment that is `optional` is dropped where the rows cannot bear it."""
    optional = optional and bool(given) and plan.basis != "own"
    try:
        fit = regression.fit(replace(model, given=given), checked=checked)
        if not (optional and fit.sparse):
            return given, fit
    except Unfit:
        if not optional:
            raise
    return (), regression.fit(model, checked=checked)


def _doubts(regression: Regression, model: Model, plan: Plan, fit: Fit) -> Iterator[Doubt]:
    source = regression.source
    yield from fit.doubts
    if (lost := 1 - fit.rows / source.rows) > _MANY_LOST:
        yield Doubt("Rows that lack a value are left out", f"{lost:.0%}", "That can bias the estimate.")
    if cut := [name for name in source.randomised if name in plan.between]:
        advice = "There, no part of the effect passes through it."
        yield Doubt(f"{listed(cut, word=str)} was set at random", "", advice)
