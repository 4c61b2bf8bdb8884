"""Draw the picture of docs/answers.md: each kind of edge above a causal diagram that it can stand for."""

import sys

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

INK, PALE = "#1f2937", "#8892a0"
A, B, HIDDEN = 0.15, 0.85, 0.5


def arrow(
    axes: Axes, start: tuple[float, float], end: tuple[float, float], style: str, colour: str = INK
) -> None:
    shape = {"arrowstyle": style, "color": colour, "shrinkA": 11, "shrinkB": 11, "linewidth": 1.4}
    axes.annotate("", end, start, arrowprops=shape)


def pair(axes: Axes, height: float, size: int) -> None:
    for name, place in (("A", A), ("B", B)):
        axes.text(place, height, name, ha="center", va="center", size=size, color=INK)


def edge(axes: Axes, kind: str) -> None:
    pair(axes, 0.95, 15)
    if kind:
        arrow(axes, (A, 0.95), (B, 0.95), "<|" * (kind[0] == "<") + "-" + "|>" * (kind[2] == ">"))
    for mark, place in zip(kind[::2], (A + 0.12, B - 0.12), strict=False):
        if mark == "o":
            axes.plot(place, 0.95, "o", color=INK, markerfacecolor="white", zorder=4)


def diagram(axes: Axes, height: float, truth: str) -> None:
    pair(axes, height, 11)
    if "forward" in truth or "back" in truth:
        arrow(axes, (A, height), (B, height), "-|>" if "forward" in truth else "<|-", PALE)
    if "hidden" in truth:
        axes.text(HIDDEN, height + 0.09, "U", ha="center", va="center", size=10, color=PALE, style="italic")
        for end in (A, B):
            arrow(axes, (HIDDEN, height + 0.09), (end, height + 0.015), "-|>", PALE)


KINDS = {
    "-->": ["forward", "forward hidden"],
    "<->": ["hidden"],
    "o->": ["forward", "forward hidden", "hidden"],
    "o-o": ["forward", "back", "hidden"],
    "": ["none"],
}

if __name__ == "__main__":
    figure = Figure(figsize=(9, 3), layout="constrained")
    for axes, (kind, truths) in zip(figure.subplots(1, len(KINDS)), KINDS.items(), strict=True):
        axes.set(xlim=(0, 1), ylim=(0, 1.05))
        axes.axis("off")
        edge(axes, kind)
        axes.text(0.5, 0.79, "can stand for", ha="center", size=9, color=PALE)
        for number, truth in enumerate(truths):
            diagram(axes, 0.6 - 0.26 * number, truth)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "tasp"}):
        figure.savefig(sys.argv[1], metadata={"Date": None, "Creator": None})
