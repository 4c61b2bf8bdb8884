"""A forest plot of one effect: each dataset's estimate, and those from several."""

import math
from collections.abc import Callable, Sequence

from tasp.analysis.effect.result import TotalEffect
from tasp.output.effect_methods import paragraphs_of
from tasp.output.effect_words import Line, Words
from tasp.output.picture import lettering
from tasp.output.picture.plate import Plate, heading
from tasp.output.picture.scene import (
    BAND,
    BLUE,
    INK,
    MUTED,
    RULE,
    Box,
    Group,
    Pen,
    Polygon,
    Scene,
    Shape,
    Text,
    below,
    line,
)

_SIZE, _SMALL, _GAP, _PAD = 12.0, 10.5, 16.0, 6.0
_NAME, _PLOT = 230.0, 250.0
_TOP = 20.0
_WIDEST = 5
"""The axis reaches at most so many widths of the main interval beyond it."""
_RATIOS = ((1,), (1, 3), (1, 2, 5), (1, 1.5, 2, 3, 5, 7))


def effect_plate(result: TotalEffect) -> Plate:
    """The result must have a headline. A picture travels alone, so it carries its warnings and methods."""
    words = Words(result, labelled=True)
    drawing = forest(words)
    return Plate(
        words.title, below(heading(words.title, drawing.width), drawing, gap=10), (), paragraphs_of(result)
    )


def forest(words: Words) -> Scene:
    result = words.result
    groups = [words.lines(at) for at in range(len(result.contrasts))]
    every = [own for group in groups for own in group]
    count = _NAME + _GAP + max(lettering.width(f"{own.rows:,}", _SIZE) for own in every)
    plot = count + 1.5 * _GAP
    last, title = plot + _PLOT + 1.5 * _GAP, "Estimate (95% CI)"
    width = last + max(
        lettering.width(t, _SIZE, bold=True) for t in (title, *(words.interval(o.figure) for o in every))
    )
    ticks, share = _axis(words, every)
    longest = max(lettering.width(f"{tick * words.factor:.10g}", _SMALL) for tick in ticks)
    if (longest + _PAD) * len(ticks) > _PLOT:
        ticks = ticks[ticks.index(words.is_ratio) % 2 :: 2]

    def across(value: float) -> float:
        return plot + _PLOT * min(max(share(value), 0), 1)

    bands: list[Shape] = [
        Text(4 + 8j, "Dataset", _SMALL, colour=MUTED),
        Text(last + 8j, title, _SMALL, colour=MUTED),
    ]
    bands.append(Text(count + 8j, "Rows", _SMALL, "end", MUTED))
    rows: list[Shape] = []
    top = _TOP
    for at, (contrast, group) in enumerate(zip(result.contrasts, groups, strict=True)):
        if len(groups) > 1:
            rows.append(Text(complex(4, top + 14), lettering.printable(contrast), _SIZE, bold=True))
            top += 26
        for own in group:
            name = lettering.paragraph(own.name, _NAME, size=_SIZE, colour=INK, bold=own.leads)
            remark = lettering.paragraph("" if at else _remark(words, own), _NAME, size=_SMALL)
            text = below(name, remark, gap=0)
            height = text.height + 2 * _PAD
            middle = (top + height / 2) * 1j
            bands += [Box(top * 1j, complex(width, height), BAND)] * own.leads
            shapes: list[Shape] = [
                Group(text.shapes, complex(4, top + _PAD)),
                Text(count + middle, f"{own.rows:,}" * bool(own.rows), _SIZE, "end"),
                Text(last + middle, words.interval(own.figure), _SIZE, bold=own.leads),
                *_marks(own, middle, across, share),
            ]
            rows.append(Group(tuple(shapes), data={"dataset": own.name}))
            top += height
    for tick in ticks:
        pen = Pen(MUTED) if tick == words.is_ratio else Pen(RULE, 0.6)
        bands.append(line(complex(across(tick), _TOP), complex(across(tick), top + 4), pen))
        bands.append(
            Text(complex(across(tick), top + 13), f"{tick * words.factor:.10g}", _SMALL, "middle", MUTED)
        )
    bands.append(Text(complex(plot + _PLOT / 2, top + 30), words.heading, _SMALL, "middle", MUTED))
    return Scene(complex(width, top + 38), (*bands, *rows))


def _remark(words: Words, own: Line) -> str:
    if own.dataset is None or own.dataset.left_out:
        return own.remark
    return f"lacks {words.names(own.dataset.lacks, 5)}" * bool(own.dataset.lacks)


def _marks(
    own: Line, at: complex, across: Callable[[float], float], share: Callable[[float], float]
) -> list[Shape]:
    """A square with whiskers for a dataset, and a diamond for several. An arrow shows where the axis ends."""
    if (figure := own.figure) is None:
        return []
    middle, low, high = (across(end) + at for end in (figure.estimate, figure.low, figure.high))
    colour = BLUE if own.leads else MUTED if own.dataset is None or own.dataset.left_out else INK
    marks: list[Shape] = [Polygon((low, middle - 6j, high, middle + 6j), colour)]
    if own.dataset:
        marks = [line(low, high, Pen(colour, 1.4))]
        marks += [Box(middle - 3.5 - 3.5j, 7 + 7j, colour)] * (0 <= share(figure.estimate) <= 1)
    for end, side, beyond in ((low, -1, share(figure.low) < 0), (high, 1, share(figure.high) > 1)):
        marks += [Polygon((end + 7 * side, end - 4j, end + 4j), colour)] * beyond
    return marks


def _axis(words: Words, lines: Sequence[Line]) -> tuple[list[float], Callable[[float], float]]:
    """Return the ticks, and how far along the axis a value is. A ratio goes by its logarithm."""
    scale = (lambda value: math.log(max(value, 1e-300))) if words.is_ratio else float
    ends = [scale(end) for own in lines if own.figure for end in (own.figure.low, own.figure.high)]
    main = [scale(end) for own in words.result.figures if own for end in (own.low, own.high)]
    reach = _WIDEST * (max(main) - min(main))
    middles = [scale(own.figure.estimate) for own in lines if own.figure]
    low = min(0, *middles, max(min(ends), min(main) - reach))
    high = max(0, *middles, min(max(ends), max(main) + reach))
    low, high = low - (high - low) / 25, high + (high - low) / 25
    return _ticks(low, high, words.is_ratio), lambda value: (scale(value) - low) / (high - low)


def _ticks(low: float, high: float, logarithms: bool) -> list[float]:
    if logarithms:
        low, high = math.exp(max(low, -300)), math.exp(min(high, 300))
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        for steps in _RATIOS if high / low > 3 else ():
            ticks = [
                tick for power in powers for step in steps if low <= (tick := step * 10.0**power) <= high
            ]
            if len(ticks) >= 4:
                return [
                    tick
                    for at, tick in enumerate(ticks)
                    if (at - ticks.index(1)) % (len(ticks) // 7 + 1) == 0
                ]
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(power * times for times in (1, 2, 5, 10) if (high - low) / (power * times) <= 6)
    return [float(f"{at * step:.12g}") for at in range(math.ceil(low / step), math.floor(high / step) + 1)]
