"""What each grade decides, and what it wrongly denies, as the rows grow."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from experiments.accuracy.samples import Design
from experiments.accuracy.tables import RATES, Records, rates, totals

ROWS = (500, 2000, 20_000, 200_000)
_COLOURS = {"Firm": "#0f766e", "Suggested": "#777777"}


def plot(results: Mapping[Design, Mapping[str, Records]], path: Path) -> None:
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    for place, axes in enumerate(figure.subplots(1, len(RATES))):
        for grade, colour in _COLOURS.items():
            for weak, line, effects in ((False, "-", "strong"), (True, "--", "weak")):
                designs = [design for design in results if design.weak == weak]
                shares = [rates(totals(results[design][grade]))[place] for design in designs]
                label = f"{grade}, {effects} effects"
                axes.plot([d.rows for d in designs], shares, line, marker="o", color=colour, label=label)
        axes.set(xscale="log", title=f"{RATES[place]}, %", xlabel="Rows per dataset", ylim=(0, None))
        axes.set_xticks(ROWS, [f"{rows:,}" for rows in ROWS], fontsize=8)
        axes.minorticks_off()
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "tasp"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
