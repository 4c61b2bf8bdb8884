"""A forest plot: the effects of one exposure, or on one outcome, each beside its probability."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from tasp.output import effects, methods
from tasp.output.picture import lettering
from tasp.output.picture.plate import Plate
from tasp.output.picture.scene import (
    BAND,
    BLUE,
    INK,
    MUTED,
    PAPER,
    RULE,
    Box,
    Group,
    Pen,
    Scene,
    Shape,
    Text,
    line,
)
from tasp.posterior.result import Effect, Estimate, Interval

_SIZE, _SMALL, _ROW, _GAP = 12.0, 11.0, 28.0, 18.0
_NAME, _BAR, _PLOT = 190.0, 50.0, 260.0


def forest(estimate: Estimate) -> Plate:
    """Return the plot of the estimate's exposure or outcome."""
    listed, apart = effects.chosen(estimate), effects.apart(estimate)
    label = partial(methods.label, estimate.study)
    of = f" of {label(estimate.exposure)}" if estimate.exposure else ""
    title = f"Total effects{of}" + (f" on {label(estimate.outcome)}" if estimate.outcome else "")
    if not listed:
        return Plate(
            title, lettering.paragraph("The tiers and the knowledge rule them all out.", 400), (), ()
        )
    names = [label(e.y if estimate.exposure else e.x) + " *" * apart(e) for e in listed]
    wrapped = [lettering.wrapped(name, _SIZE, _NAME) for name in names]
    scales, axis = _one_scale(estimate, listed)
    numbers = [scale.words(e.effect) + " †" * e.identified for scale, e in zip(scales, listed, strict=True)]
    drawn = [
        replace(
            e, effect=e.effect.times(scale.factor), if_cause=e.if_cause and e.if_cause.times(scale.factor)
        )
        for scale, e in zip(scales, listed, strict=True)
    ]
    bar = max(lettering.width(words, _SIZE) for lines in wrapped for words in lines) + _GAP
    plot = bar + _BAR + 104 + _GAP
    last = plot + _PLOT + _GAP
    width = last + max(lettering.width(text, _SIZE) for text in [*numbers, "Effect (95% interval)"]) + 6
    ticks = _ticks([end for e in drawn for part in (e.effect, e.if_cause) if part for end in part])

    def across(value: float) -> float:
        return plot + _PLOT * (value - ticks[0]) / (ticks[-1] - ticks[0])

    headings = ((bar, "Probability (that it matters)"), (last, "Effect (95% interval)"))
    shapes: list[Shape] = [Text(x + 8j, text, _SMALL, colour=MUTED) for x, text in headings]
    rows, top = [], 20.0
    for number, (effect, lines, text) in enumerate(zip(drawn, wrapped, numbers, strict=True)):
        height = _ROW + (len(lines) - 1) * _SIZE * lettering.LEADING
        middle = (top + height / 2) * 1j
        shapes += [Box(top * 1j, complex(width, height), BAND)] if number % 2 == 0 else []
        row: list[Shape] = [
            Text(complex(4, top + _ROW / 2 + at * _SIZE * lettering.LEADING), words, _SIZE)
            for at, words in enumerate(lines)
        ]
        row += [
            Box(bar + middle - 4j, _BAR + 8j, RULE),
            Box(bar + middle - 4j, _BAR * effect.probability + 8j, BLUE),
            Text(bar + _BAR + 6 + middle, effects.chances(effect), _SIZE),
            Text(last + middle, text, _SIZE),
            *_intervals(effect, middle, across),
        ]
        rows.append(Group(tuple(row), data={"cause": effect.x, "of": effect.y}))
        top += height
    for tick in ticks:
        pen = Pen(MUTED if tick == 0 else RULE, 1 if tick == 0 else 0.6)
        shapes.append(line(complex(across(tick), 20), complex(across(tick), top + 4), pen))
        shapes.append(Text(complex(across(tick), top + 13), f"{tick:g}", _SMALL, "middle", MUTED))
    shapes.append(Text(complex(plot + _PLOT / 2, top + 30), axis, _SMALL, "middle", MUTED))
    caption = (
        "Filled: the mean and 95% interval over all graphs, with an effect of 0 where it is no cause. "
        "Hollow: the same if it is a cause."
    )
    body = Scene(complex(width, top + 38), (*shapes, *rows))
    return Plate(title, body, (), [" ".join([caption, *effects.footnotes(estimate, listed)])])


def _one_scale(estimate: Estimate, listed: Sequence[Effect]) -> tuple[list[effects.Scale], str]:
    """Return each row's scale, and the name of the axis. It is in units only if all rows have the same."""
    own = [scale for effect in listed if (scale := effects.in_outcomes_unit(estimate, effect))]
    if len(own) < len(listed) or len({effect.y for effect in listed}) > 1:
        return list(map(effects.in_deviations, listed)), "Standard deviations (SD) per standard deviation"
    outcome, unit = methods.label(estimate.study, listed[0].y), own[0].unit
    return own, f"Change in {outcome}" + f", in {unit.replace('units', 'its units')}" * (unit not in outcome)


def _intervals(effect: Effect, middle: complex, across: Callable[[float], float]) -> list[Shape]:
    def drawn(values: Interval, at: complex, pen: Pen, fill: str) -> list[Shape]:
        whisker = line(across(values.low) + at, across(values.high) + at, pen)
        return [whisker, Box(across(values.mean) + at - 3.5 - 3.5j, 7 + 7j, fill, Pen(pen.colour), 3.5)]

    if effect.if_cause is None or effect.identified or effect.probability > 0.99:
        return drawn(effect.effect, middle, Pen(INK, 1.6), INK)
    return [
        *drawn(effect.effect, middle - 4.5j, Pen(INK, 1.6), INK),
        *drawn(effect.if_cause, middle + 4.5j, Pen(BLUE), PAPER),
    ]


def _ticks(values: Sequence[float]) -> list[float]:
    """Return round numbers that reach past all the values, and hold 0."""
    low, high = min(0, *values), max(0, *values)
    span = high - low or 0.05
    power = 10.0 ** math.floor(math.log10(span / 6))
    step = next(power * times for times in (1, 2, 5, 10) if span / (power * times) <= 6)
    first = math.floor(low / step)
    return [float(f"{at * step:.6g}") for at in range(first, max(math.ceil(high / step), first + 1) + 1)]
