"""What a regression may get wrong in its rows: overlap, curves, and hazards that are not proportional.

Each check yields a doubt, or none where the model will do.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tasp.evidence.regression.fit import Doubt, Model, Slope, Unfit
from tasp.evidence.regression.models import Solved, cox, logistic, solve
from tasp.evidence.regression.sample import Sample

_CLEAR_P = 0.001
_UNEVEN_P = 0.01
_LONE_ODDS = 20
"""Someone has hardly a counterpart if their odds of their own exposure are so many times those of all."""
_LONE_SHARE = 0.15
_DETERMINED = 0.9
_FEWEST_EVENTS = 40
_POOR, _EXTRAPOLATES = "Overlap is poor", "The estimate leans on the form of the model."


def doubts_of(solved: Solved, model: Model, places: list[int]) -> Iterator[Doubt]:
    """`places` are the terms of the exposure, which come first."""
    for check in (_overlap, _curved_effect, _curved_confounders, _uneven_hazards):
        with suppress(Unfit):
            yield from check(solved, model, places)


def _overlap(solved: Solved, model: Model, places: list[int]) -> Iterator[Doubt]:
    sample = solved.sample
    if not (others := list(range(len(places), len(sample.terms)))):
        return
    if model.x not in model.levels:
        if (explained := 1 - 1 / np.linalg.inv(sample.correlations)[0, 0]) > _DETERMINED:
            detail = f"the confounders explain {explained:.0%} of the variance of {model.x}"
            yield Doubt(_POOR, detail, _EXTRAPOLATES)
        return
    reference, lone = ~sample.values[:, places].any(axis=1), 0.0
    for at in places:
        two = replace(sample, outcome=sample.values[:, at]).within(reference | (sample.values[:, at] > 0))
        share = float(two.shares @ two.outcome)
        try:
            propensity = logistic(two.keeping(two.independent(others)))
        except Unfit:
            lone = 1.0
            break
        odds = (propensity.design @ propensity.coefficients - np.log(share / (1 - share))) * (
            2 * two.outcome - 1
        )
        for group in (two.outcome, 1 - two.outcome):
            lone = max(lone, float(np.average(odds > np.log(_LONE_ODDS), weights=two.shares * group)))
    if lone > _LONE_SHARE:
        detail = f"{lone:.0%} of those at one level of {model.x} have hardly a counterpart at the other"
        yield Doubt(_POOR, detail, _EXTRAPOLATES)


def _curved_effect(solved: Solved, model: Model, places: list[int]) -> Iterator[Doubt]:
    """Let the slope change at the mean."""
    if model.x in model.levels:
        return
    sample = solved.sample
    bent = _whole(sample.adding("", np.maximum(sample.values[:, :1] - sample.means[0], 0)))
    fit, last = solve(bent, model.measure), len(sample.terms)
    below, above, bend = fit.coefficient(0), fit.coefficient(0, last), fit.coefficient(last)
    if bend.p < _CLEAR_P and abs(bend.estimate) > abs(solved.coefficient(0).estimate) / 2:
        noun = {"mean difference": "slope", "risk difference": "odds ratio"}.get(model.measure, model.measure)
        low, high = (s.estimate if noun == "slope" else _ratio(s) for s in (below, above))
        yield Doubt(
            "The effect is curved",
            f"{noun} {low:.3g} below {sample.means[0]:.3g}, and {high:.3g} above",
            f"One number hides that, so cut {model.x} into groups with `derive`.",
        )


def _curved_confounders(solved: Solved, model: Model, places: list[int]) -> Iterator[Doubt]:
    sample = solved.sample
    numbers = [at for at, (name, level) in enumerate(sample.terms) if level is None and name != model.x]
    if not numbers or len(sample) < 10 * (len(sample.terms) + len(numbers)):
        return
    richer = sample.adding("", sample.standard[:, numbers] ** 2)
    kept = richer.independent(list(range(len(richer.terms))))
    fit = solve(richer.keeping(kept), model.measure)
    moved = max(
        abs(fit.coefficient(at).estimate - (own := solved.coefficient(at)).estimate) / own.reach
        for at in places
    )
    if moved > 1 and len(kept) > len(sample.terms):
        worst = min(range(len(sample.terms), len(kept)), key=lambda at: fit.coefficient(at).p)
        name = sample.terms[numbers[kept[worst] - len(sample.terms)]][0]
        yield Doubt(
            f"A straight line does not adjust well for {name}",
            "with squares, the estimate leaves its interval",
            "Add its square with `derive`.",
        )


def _uneven_hazards(solved: Solved, model: Model, places: list[int]) -> Iterator[Doubt]:
    """Fit the time before the median event and the time after it. Those estimates are independent."""
    sample = solved.sample
    if sample.times is None or sample.outcome.sum() < _FEWEST_EVENTS:
        return
    middle = float(np.median(sample.times[sample.outcome > 0]))
    halves = (
        replace(sample, outcome=sample.outcome * (sample.times <= middle)),
        sample.within(sample.times > middle),
    )
    if not all(half.outcome.any() for half in halves):
        return
    early, late = (cox(_whole(half, places)) for half in halves)
    pairs = [(early.coefficient(at), late.coefficient(at)) for at in places]
    first, second = min(pairs, key=lambda pair: pair[0].minus(pair[1]).p)
    if first.minus(second).p * len(places) < _UNEVEN_P:
        yield Doubt(
            "The hazards are not proportional",
            f"ratio {_ratio(first):.3g} up to time {middle:,.4g}, and {_ratio(second):.3g} after",
            "The estimate is an average over follow-up.",
        )


def _whole(sample: Sample, needed: list[int] | None = None) -> Sample:
    """Leave out the terms that others determine, unless they are `needed`, which by default all are."""
    every = list(range(len(sample.terms)))
    if not {*(every if needed is None else needed)} <= {*(kept := sample.independent(every))}:
        raise Unfit
    return sample.keeping(kept)


def _ratio(slope: Slope) -> float:
    return float(np.exp(min(slope.estimate, 700)))
