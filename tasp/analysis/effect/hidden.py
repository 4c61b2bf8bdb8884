"""How strong a hidden confounder would have to be to explain an effect away, beside the measured ones.

For a difference in means it is the robustness value (Cinelli and Hazlett 2020), and for a ratio the E-value
(VanderWeele and Ding 2017). Several datasets count by their rows.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import exp, log, sqrt

from tasp.analysis.effect.headline import Headline
from tasp.analysis.effect.result import Hidden
from tasp.evidence.regression.fit import Model, Strength

_COMMON = 0.15
"""From this share of events, a hazard ratio overstates the risk ratio."""


def robustness_value(f: float) -> float:
    """Take the partial Cohen's f of the exposure.

    >>> round(robustness_value(4.18 / 783**0.5), 3)
    0.139
    """
    return 2 / (1 + sqrt(1 + 4 / f**2)) if f else 0.0


def e_value(ratio: float) -> float:
    """
    >>> round(e_value(3.9), 2), round(e_value(1 / 3.9), 2)
    (7.26, 7.26)
    """
    ratio = max(ratio, 1 / ratio)
    return ratio + sqrt(ratio) * sqrt(ratio - 1)


def hidden_of(headline: Headline, model: Model) -> Hidden | None:
    at = min((slope.p, at) for at, slope in enumerate(headline.slopes) if slope)[1]
    figure, steps = headline.figures[at], headline.steps(at)
    if figure is None or not steps:
        return None
    rows = [fit.rows for fit, _ in steps]
    found: dict[str, list[tuple[Strength, int]]] = defaultdict(list)
    for fit, step in steps:
        for name, strength in step.strengths.items():
            found[name].append((strength, fit.rows))
    measured = {
        name: Strength(
            *(_mean(column, [n for _, n in own]) for column in zip(*(s for s, _ in own), strict=True))
        )
        for name, own in found.items()
    }

    if model.measure == "mean difference":
        noise = _mean([step.noise for _, step in steps], rows)
        near = robustness_value(min(abs(figure.low), abs(figure.high)) / noise)
        best = max(
            measured, key=lambda v: measured[v].of_y * measured[v].of_x / (1 - measured[v].of_x), default=None
        )
        benchmark = measured[best][:2] if best else ()
        value = robustness_value(figure.estimate / noise)
        return Hidden(
            "robustness value", at, value, near if figure.low * figure.high > 0 else None, best, benchmark
        )

    ratio = figure if model.measure == "hazard ratio" else figure.risk_ratio
    if ratio is None or ratio.low <= 0:
        return None
    unit = None if model.x in model.levels else float(f"{_mean([s.spread for _, s in steps], rows):.2g}")
    common = model.measure == "hazard ratio" and _mean([fit.mean for fit, _ in steps], rows) > _COMMON

    def worth(logarithm: float) -> float:
        size = exp(min(abs(logarithm) * (unit or 1), 50))
        return e_value((1 - 0.5 ** sqrt(size)) / (1 - 0.5 ** sqrt(1 / size)) if common else size)

    low, high = log(ratio.low), log(ratio.high)
    best = max(measured, key=lambda name: abs(measured[name].shift), default=None)
    near = worth(min(abs(low), abs(high)))
    own = (worth(measured[best].shift),) if best else ()
    return Hidden(
        "E-value", at, worth(log(ratio.estimate)), near if low * high > 0 else None, best, own, unit
    )


def _mean(values: Sequence[float], weights: Sequence[int]) -> float:
    return sum(value * weight for value, weight in zip(values, weights, strict=True)) / sum(weights)
