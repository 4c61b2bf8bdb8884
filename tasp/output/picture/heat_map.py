"""A heat map of the probability that each variable causes each other, in the order of the tiers."""

from tasp.output import effects, methods
from tasp.output.picture import lettering
from tasp.output.picture.plate import Plate
from tasp.output.picture.scene import (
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
from tasp.posterior.result import Effect, Estimate

_SIZE, _CELL, _LONGEST = 11.5, 32.0, 220.0


def heat_map(estimate: Estimate) -> Plate:
    study, apart = estimate.study, effects.apart(estimate)
    rank = {name: study.tiers.rank.get(name, len(study.tiers.groups)) for name in study.variables}
    order = sorted(study.variables, key=lambda name: (rank[name], name))
    labels = [_shortened(methods.label(study, name)) for name in order]
    margin = max(lettering.width(label, _SIZE) for label in labels) + 26
    origin, side = complex(margin, margin), _CELL * len(order)
    shapes: list[Shape] = [
        Text(complex(6, margin + side / 2), "Cause", _SIZE, "middle", MUTED, bold=True, upright=True),
        Text(complex(margin + side / 2, 6), "Of", _SIZE, "middle", MUTED, bold=True),
    ]
    for row, (x, label) in enumerate(zip(order, labels, strict=True)):
        along = (row + 0.5) * _CELL
        shapes.append(Text(origin + complex(-6, along), label, _SIZE, "end"))
        shapes.append(Text(origin + complex(along, -6), label, _SIZE, upright=True))
        for column, y in enumerate(order):
            if x != y and (effect := estimate.effect(x, y)).probability > 0:
                shapes.append(_cell(estimate, effect, origin + complex(column, row) * _CELL, apart(effect)))
    for at in range(len(order) + 1):
        if at in (0, len(order)) or rank[order[at]] != rank[order[at - 1]]:
            shapes.append(line(origin + at * _CELL, origin + complex(at * _CELL, side), Pen(MUTED, 0.8)))
            shapes.append(line(origin + at * _CELL * 1j, origin + complex(side, at * _CELL), Pen(MUTED, 0.8)))
    caption = (
        "Each cell is the probability, in percent, that its row causes its column, directly or not. "
        "An empty cell is ruled out by the tiers or the knowledge."
        + " Lines part the tiers." * (len(set(rank.values())) > 1)
        + " A dot marks a pair that was never measured together." * bool(study.never_together())
        + " K: assumed by the knowledge." * any(e.assumed and e.probability for e in estimate.ancestors)
    )
    body = Scene(origin + complex(side + 1, side + 1), tuple(shapes))
    return Plate("How probable each cause is", body, (), [caption])


def _cell(estimate: Estimate, effect: Effect, corner: complex, apart: bool) -> Group:
    share = effect.probability
    ink = PAPER if share > 0.72 else INK
    text = (
        "K" if effect.assumed else ">99" if share > 0.99 else "<1" if share < 0.01 else f"{100 * share:.0f}"
    )
    shapes: list[Shape] = [
        Box(corner, complex(_CELL, _CELL), _shade(share), Pen(RULE, 0.5)),
        Text(corner + complex(_CELL, _CELL) / 2, text, 11, "middle", ink, bold=share >= effects.LIKELY),
    ]
    shapes += [Box(corner + complex(_CELL - 7, 3), 4 + 4j, ink, radius=2)] if apart else []
    x, y = (methods.label(estimate.study, name) for name in (effect.x, effect.y))
    size = effects.size(estimate, effect, effect.effect)
    tooltip = (
        f"{x} causes {y}: {effects.probability(effect)}. It matters: {effects.share(effect.matters)}. {size}"
    )
    return Group(tuple(shapes), title=tooltip, data={"cause": effect.x, "of": effect.y})


def _shade(share: float) -> str:
    """Blend from white to blue, slowly at first, so that even odds do not look like a finding."""
    channels = (255 + (int(BLUE[at : at + 2], 16) - 255) * share**1.7 for at in (1, 3, 5))
    return "#" + "".join(f"{round(channel):02x}" for channel in channels)


def _shortened(label: str) -> str:
    """Cut a long name in the middle, since names often differ at their ends."""
    kept = min(len(label), 80) // 2
    while lettering.width(label, _SIZE) > _LONGEST:
        kept -= 1
        label = f"{label[:kept]}…{label[-kept:]}"
    return label
