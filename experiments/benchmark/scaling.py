"""Time against the number of variables, and its plot."""

from collections.abc import Callable, Iterator

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from experiments.benchmark.measure import Bench, Run, consensus_agrees, header, row

SIZES = (5, 7, 10, 12, 15, 20, 30, 50, 75, 100, 150)
_STYLES = (("o", "#0072b2"), ("s", "#009e73"), ("^", "#d55e00"), ("D", "#555555"))


def scaling(bench: Bench) -> Iterator[str]:
    """Time against variables, on generated studies"""
    limit = bench.limit / 6
    methods: dict[str, Callable[[str, int], Run]] = {
        "tasp, SAT": lambda *world: bench.tasp("solve", bench.generated(*world, 1), limit=limit),
        "tasp, ASP": lambda *world: bench.tasp(
            "solve", bench.generated(*world, 1), "--engine", "asp", limit=limit
        ),
        "Every statement": lambda *world: bench.tasp(
            "solve", bench.every_statement(*world, 1), "--engine", "asp", limit=limit
        ),
        "tIOD": lambda *world: bench.tasp("tiod", bench.generated(*world, 1), limit=limit),
    }
    yield header("Shape", "Method", f"Largest size before the first over {limit:g} s")
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    for shape, axes in zip(("cohort", "twin"), figure.subplots(1, 2, sharey=True), strict=True):
        first: dict[int, Run] = {}
        for (method, run_on), (marker, colour) in zip(methods.items(), _STYLES, strict=True):
            points: dict[int, float] = {}
            for size in SIZES:
                run = run_on(shape, size)
                if method != "tIOD":
                    bench.expect(
                        consensus_agrees(first.setdefault(size, run), run), f"{method} {shape} {size}"
                    )
                points[size] = run.seconds
                if not run.complete:
                    axes.plot(size, run.seconds, marker, color=colour, markerfacecolor="white", zorder=3)
                    break
            axes.plot(list(points), list(points.values()), marker=marker, color=colour, label=method)
            yield row(shape, method, max(list(points)[: None if run.complete else -1], default=None))
        axes.axhline(limit, color="#999999", linestyle=":", linewidth=1)
        axes.set(xscale="log", yscale="log", title=f"{shape.capitalize()} studies", xlabel="Variables")
        axes.set_xticks(SIZES, [str(size) for size in SIZES])
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
        axes.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set_ylabel("Seconds of wall time")
    handles, labels = figure.axes[0].get_legend_handles_labels()
    title = f"A hollow marker had not finished after {limit:g} s"
    figure.legend(handles, labels, loc="outside lower center", ncols=4, frameon=False, title=title)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "tasp"}):
        figure.savefig(bench.out / "scaling.svg", metadata={"Date": None, "Creator": None})
