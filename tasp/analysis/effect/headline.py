"""One figure from several datasets: pooled as they are, or with the confounders that they lack borrowed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from math import log

from tasp.analysis.effect.datasets import Fitted, figure_of
from tasp.analysis.effect.plan import Plan
from tasp.analysis.effect.result import (
    ALIKE_P,
    LONE_ERROR,
    UNSEEN_CORRELATION,
    Borrowed,
    Figure,
    Figures,
    Method,
    Pooled,
)
from tasp.evidence.choice import Regression
from tasp.evidence.regression.borrowing import Difference, Joint
from tasp.evidence.regression.fit import Fit, Model, Slope, Step, Unfit, over_datasets
from tasp.evidence.regression.parts import Part, risk_ratios
from tasp.study.names import listed

_UNLIKE_P = 0.001
_UNLIKE_SIZE = 0.1
"""Datasets are not alike if a difference passes both of these. A lesser one earns only a warning."""
_MATTERS = 0.5
"""A change matters if it moves an end of the interval by so many standard errors."""
_MOST_TERMS = 60


@dataclass(frozen=True)
class Headline:
    fits: tuple[Fitted, ...]
    slopes: tuple[Slope | None, ...]
    figures: Figures
    pooled: Pooled
    method: Method = "pooled"
    borrowed: Borrowed | None = None
    warnings: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(own.shown.name for own in self.fits)

    def steps(self, at: int) -> list[tuple[Fit, Step]]:
        return [(own.fit, step) for own in self.fits if own.fit and (step := own.fit.steps[at])]

    def differs_from(self, others: Figures, model: Model, *, ends: bool = True) -> bool:
        """Compare the ends of the intervals, or else the estimates."""
        scale = (lambda ratio: log(max(ratio, 1e-300))) if model.measure == "hazard ratio" else float
        return any(
            abs(scale(a) - scale(b)) > _MATTERS * slope.error
            for slope, own, other in zip(self.slopes, self.figures, others, strict=True)
            if slope and own and other
            for a, b in (((own.low, other.low), (own.high, other.high)) if ends else ((own[0], other[0]),))
        )


def pooled(fits: Sequence[Fitted], model: Model) -> Headline:
    """Each dataset must have a fit."""
    slopes: list[Slope | None] = []
    figures: list[Figure | None] = []
    tests = []
    for steps in zip(*(own.fit.steps for own in fits if own.fit), strict=True):
        if not (known := [step for step in steps if step]):
            slopes.append(None)
            figures.append(None)
            continue
        pool, ratios = over_datasets([step.slope for step in known]), [s.ratio for s in known if s.ratio]
        slopes.append(pool.slope)
        figures.append(figure_of(model, pool.slope, over_datasets(ratios).slope if ratios else None))
        tests.append((pool.p, pool.heterogeneity))
    p, q = min(tests)
    names, trial = tuple(own.shown.name for own in fits), fits[0].shown.randomised
    return Headline(
        (*fits,), (*slopes,), (*figures,), Pooled(trial, names, (*figures,), q, min(1, p * len(tests)))
    )


def of_cohorts(fits: Sequence[Fitted], lenders: Sequence[Regression], model: Model, plan: Plan) -> Headline:
    """Borrow where it matters and the datasets are alike. Else prefer those that lack nothing."""
    plain = pooled(fits, model)
    if not (lacking := sorted({name for own in fits for name in own.shown.lacks})):
        return plain
    complete = [own for own in fits if not own.shown.lacks]
    sound = replace(pooled(complete, model), pooled=plain.pooled, method="complete") if complete else plain
    try:
        slopes, borrowed = _borrowed(plain, lenders, model, plan, lacking)
    except Unfit as reason:
        if complete and plain.differs_from(sound.figures, model, ends=False):
            return sound
        told = (
            f"Confounding by {listed(lacking, word=str)} may remain. It cannot be borrowed, since {reason}."
        )
        return replace(plain, warnings=(told,))
    best = plain
    if borrowed.matters and borrowed.alike:
        best = replace(plain, slopes=slopes, figures=borrowed.figures, method="borrowed")
    elif borrowed.matters:
        best = sound
    return replace(best, borrowed=borrowed, warnings=tuple(_warnings(borrowed, best, model, lacking)))


def _warnings(borrowed: Borrowed, best: Headline, model: Model, lacking: Sequence[str]) -> Iterator[str]:
    if not borrowed.alike and best.method == "pooled" and borrowed.matters:
        yield "What the datasets lack may bias the estimate, and they are too unlike to borrow it."
    elif best.method == "borrowed" and borrowed.p < ALIKE_P:
        yield f"The datasets differ somewhat, so what is borrowed may be off: {borrowed.difference}."
    if best.method == "borrowed" and model.measure == "hazard ratio":
        yield "Borrowing is only approximate for a hazard ratio, and tends to leave it too near 1."
    if best.method != "complete" and (left := [name for name in lacking if name not in borrowed.variables]):
        yield (
            f"Confounding by {listed(left, word=str)} may remain: the datasets do not hold enough of it, "
            f"with {model.x} and with {model.y}, to borrow it."
        )


def _borrowed(
    plain: Headline, lenders: Sequence[Regression], model: Model, plan: Plan, lacking: Sequence[str]
) -> tuple[tuple[Slope, ...], Borrowed]:
    """Raises `Unfit`."""
    parts, wanted = _parts(plain, lenders, model, (model.x, *plan.confounders))
    if model.x not in wanted or not (variables := tuple(name for name in lacking if name in wanted)):
        raise Unfit(f"the datasets do not hold enough of it, with {model.x} and with {model.y}")
    joint, places = Joint(parts, model.terms(*wanted)), range(len(model.terms(model.x)))
    names = [part.name for part in parts]
    # A cohort that lacks nothing still counts, though it is too select to lend.
    others = [own for own in plain.fits if not own.shown.lacks and own.shown.name not in names]
    names += [own.shown.name for own in others]
    slopes, ranges, shares = [], [], []
    for at in places:
        own = joint.slope(at)
        beside = [step.slope for other in others if other.fit and (step := other.fit.steps[at])]
        slopes.append(slope := over_datasets([own, *beside]).slope)
        shares.append((slope.error / own.error) ** 2)
        ends = joint.extremes(at, UNSEEN_CORRELATION)
        ranges.append([slope.estimate + shares[-1] * (end - own.estimate) for end in ends])

    def shown(value: float) -> float:
        return figure_of(model, Slope(value, 1)).estimate

    figures = tuple(map(partial(figure_of, model), slopes, _ratios(slopes, plain, model), ranges))
    differences = joint.differences(places)
    grave = [one for one in differences if one.p < _UNLIKE_P and one.size > _UNLIKE_SIZE]
    # Of the grave ones, a correlation is the easiest to make sense of.
    worst = min(
        grave or differences,
        key=lambda one: (one.of_spread and bool(grave), one.p, -one.size),
        default=Difference(),
    )
    lone, leaning = joint.lone_pair(places, 0), None
    if lone and (move := shares[0] * lone.move * LONE_ERROR) > _MATTERS * slopes[0].error:
        leaning = (*lone.pair, lone.dataset, shown(slopes[0].estimate + move) - figures[0].estimate)
    return tuple(slopes), Borrowed(
        variables=variables,
        datasets=tuple(sorted(names)),
        figures=figures,
        apart=tuple(joint.apart),
        ranges=tuple((shown(low), shown(high)) for low, high in ranges),
        alike=not grave,
        p=worst.p,
        difference=worst.clause,
        matters=plain.differs_from(figures, model),
        lone=leaning,
    )


def _parts(
    plain: Headline, lenders: Sequence[Regression], model: Model, wanted: tuple[str, ...]
) -> tuple[list[Part], tuple[str, ...]]:
    """Return what the datasets lend of the variables that are measured with x, and with y; and those."""
    if len(model.terms(*wanted)) > _MOST_TERMS:
        raise Unfit(f"the model has more than {_MOST_TERMS} terms")
    parts = []
    for lender in lenders:
        if own := _lent(lender, model, plain, wanted):
            with suppress(Unfit):
                parts.append(lender.part(model, own))
    held = [({name for name, _ in part.terms}, part.coefficients is not None) for part in parts]
    with_x = {name for names, _ in held if model.x in names for name in names}
    with_y = {name for names, has_y in held if has_y for name in names}
    kept = tuple(name for name in wanted if name in with_x & with_y)
    return (parts, wanted) if kept == wanted else _parts(plain, lenders, model, kept)


def _lent(lender: Regression, model: Model, plain: Headline, names: Sequence[str]) -> tuple[str, ...]:
    """Return what a dataset can lend. One that is selected, or is a trial, is not of the same population."""
    source = lender.source
    if source.fixed or {*source.randomised} & {model.y, *names}:
        return ()
    has_y, own = model.y in source.variables, [name for name in names if name in source.variables]
    if has_y and model.x in source.variables:
        fit = next((fit for fit in plain.fits if fit.regression is lender), None)
        return tuple(name for name in own if fit and name not in fit.shown.lacks)
    return tuple(own) if len(own) + has_y > 1 else ()


def _ratios(slopes: Sequence[Slope], plain: Headline, model: Model) -> list[Slope | None]:
    """Turn risk differences into log ratios, by the risk that they leave for the reference level."""
    fits = [own.fit for own in plain.fits if own.fit and all(own.fit.steps)]
    if model.measure != "risk difference" or not (rows := sum(fit.rows for fit in fits)):
        return [None] * len(slopes)
    risk = sum(fit.mean * fit.rows for fit in fits) / rows
    shares = [sum(s.mean * f.rows for f in fits if (s := f.steps[at])) / rows for at in range(len(slopes))]
    return risk_ratios(slopes, risk, shares if model.x in model.levels else None)
