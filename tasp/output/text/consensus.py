"""The answer of `solve`: what was read, what is certain, what is open and what was given up."""

from collections import defaultdict
from collections.abc import Sequence

from tasp.budget import Status
from tasp.exact.consensus import Consensus
from tasp.exact.stability import READING, STABLE, Stability
from tasp.exact.verdicts import Holds, Pair
from tasp.graphs.edges import Edge
from tasp.output.numbers import counted, percent
from tasp.output.text.graphs import in_reading_order, show_legend
from tasp.output.text.page import Page
from tasp.output.text.study import show_inconsistent, show_study
from tasp.study.datasets import RowSet

_MOST_OPEN = 24
_MOST_NAMES = 12
_MOST_CAUSES = 120
_MOST_FINDINGS = 10

CAVEAT = (
    "The answer is exact for the findings, but the findings are statistical. A single cheapest set of "
    "graphs makes every mark look certain, and a weak effect that a test missed can turn into a false <->."
)


def show(page: Page, result: Consensus) -> None:
    show_study(page, result.study)
    if result.status is Status.INCONSISTENT:
        show_inconsistent(page)
        return
    page.status(result.status, _outcome(result))
    certain = [pair for pair in result.pairs if "none" not in pair.options]
    unsure = [pair for pair in result.pairs if "none" in pair.possible and len(pair.possible) > 1]
    _show_certain(page, result, certain)
    _show_causes(page, result)
    _show_open(page, result, unsure)
    _show_undecided(page, result)
    _show_given_up(page, result)
    if result.stability is not None:
        _show_stability(page, result, result.stability)
    show_legend(page, (pair.edge for pair in (*certain, *unsure) if pair.edge))
    if any(finding.weight is not None for finding in result.findings):
        page.gap()
        page.text(CAVEAT)
    page.next_steps(_next_steps(page, result))


def _unsettled(result: Consensus) -> tuple[list[Pair], int]:
    return [p for p in result.pairs if p.undecided], sum(a.holds == "undecided" for a in result.ancestors)


def _outcome(result: Consensus) -> str:
    slack = result.settings.slack
    solution = "A solution is a graph that fits the evidence, tiers and knowledge"
    if slack and any(finding.weight is not None for finding in result.findings):
        solution += f", within {slack:g} of the least cost"
    elif result.dropped:
        solution += " as well as any can"
    if result.status is Status.COMPLETE:
        return f"every solution is accounted for. {solution}."
    if not any(_unsettled(result)):
        left = "the bootstrap" if result.stability else "the list of findings given up"
        return f"every solution is accounted for, but {left} did not finish. {solution}."
    if result.cost is None:
        return "stopped before any graph was found to fit. What follows holds if there is one."
    return f"stopped early. What is called certain is proved, and the rest is undecided. {solution}."


def _percent(share: float | None) -> str:
    return "-" if share is None else f"{percent(share)}%"


def _rated(result: Consensus) -> Stability | None:
    return result.stability if result.stability and result.stability.complete else None


def _show_pairs(page: Page, result: Consensus, pairs: Sequence[Pair], most: int | None = None) -> None:
    """Write the edge of each pair, with its stability and what its marks cannot say."""
    apart, stability = set(result.study.never_together()), _rated(result)
    edges = in_reading_order(pair.edge for pair in pairs if pair.edge)
    rows, used = [], ""
    for edge in edges[:most]:
        pair = result.pair(edge.x, edge.y)
        shares = [stability.adjacent(edge.x, edge.y), stability.edge(edge.x, edge.y)] if stability else []
        flags = "*" * ((min(edge.x, edge.y), max(edge.x, edge.y)) in apart) + "?" * bool(pair.undecided)
        flags += "!" * (edge.kind == "o-o" and "<->" not in pair.options)
        used += flags
        end = " ".join(filter(None, (edge.y, "or none" * ("none" in pair.options), flags)))
        rows.append([edge.x, edge.kind, end, *map(_percent, shares)])
    same = "as open" if "none" in pairs[0].options else "as drawn"
    header = ("", "", "", "joined", same) if stability else ()
    page.columns(rows, header=header, align="><<>>" if stability else ">")
    if len(rows) < len(edges):
        page.text(f"and {len(edges) - len(rows):,} more, in the report and --json", style="dim")
    notes = {
        "*": "never measured together, so inferred from other pairs",
        "?": "not fully settled",
        "!": "--> or <--, never <->",
    }
    if explained := [f"{flag} {note}" for flag, note in notes.items() if flag in used]:
        page.text("; ".join(explained), style="dim")


def _show_certain(page: Page, result: Consensus, certain: Sequence[Pair]) -> None:
    page.heading(f"Certain: {counted(len(certain), 'edge')} in every solution")
    if certain:
        _show_pairs(page, result, certain)
    if absent := [pair for pair in result.pairs if pair.options == ("none",)]:
        label = f"No edge in any solution ({counted(len(absent), 'pair')})"
        if len(absent) <= _MOST_NAMES:
            page.flow((f"{pair.x} & {pair.y}" for pair in absent), label=f"{label}:")
        else:
            page.text(f"{label}: {'the rest' if result.status is Status.COMPLETE else 'see --json'}.")


def _effects(result: Consensus, holds: Holds) -> dict[str, list[str]]:
    """Return the effects of each cause, without the denials that the tiers give for free."""
    effects = defaultdict(list)
    for ancestry in result.ancestors:
        if ancestry.holds == holds and not result.study.tiers.later(ancestry.x, ancestry.y):
            effects[ancestry.x].append(ancestry.y)
    return effects


def _show_effects(page: Page, result: Consensus, holds: Holds, verb: str, most: int | None) -> None:
    # A percentage after "may cause" would read as the chance that it does.
    effects, stability = _effects(result, holds), None if holds == "sometimes" else _rated(result)
    if most is not None and sum(map(len, effects.values())) > most:
        page.text("Too many to list here. The report and --json have them all.", style="dim")
        return
    for x, ys in effects.items():
        names = [f"{y} ({_percent(stability.holds(x, y, holds))})" for y in ys] if stability else ys
        page.flow(names, label=f"{x} {verb}")


def _show_causes(page: Page, result: Consensus) -> None:
    always = sum(map(len, _effects(result, "always").values()))
    page.heading(f"Certain: {counted(always, 'cause')}, direct or indirect")
    _show_effects(page, result, "always", "causes", None)
    if never := sum(map(len, _effects(result, "never").values())):
        beyond = ", beyond what the tiers say" if result.study.tiers.rank else ""
        page.heading(f"Certain: {counted(never, 'cause')} ruled out{beyond}")
        _show_effects(page, result, "never", "does not cause", _MOST_CAUSES)


def _show_open(page: Page, result: Consensus, unsure: Sequence[Pair]) -> None:
    if unsure:
        page.heading(f"Open: {counted(len(unsure), 'edge')} in some solutions and absent from others")
        _show_pairs(page, result, unsure, _MOST_OPEN)
    if sometimes := sum(map(len, _effects(result, "sometimes").values())):
        page.heading(f"Open: {counted(sometimes, 'cause')} in some solutions only")
        _show_effects(page, result, "sometimes", "may cause", _MOST_CAUSES)


def _show_undecided(page: Page, result: Consensus) -> None:
    pairs, causes = _unsettled(result)
    if pairs or causes:
        page.heading(f"Undecided: {counted(len(pairs), 'pair')} and {counted(causes, 'cause')}")
        page.flow((f"{pair.x} & {pair.y}" for pair in pairs), most=_MOST_NAMES)


def _number(weight: float | None) -> str:
    return f"{weight:,.10g}"


def _show_given_up(page: Page, result: Consensus) -> None:
    soft = sum(finding.weight is not None for finding in result.findings)
    if result.cost is None or not soft:
        return
    page.heading(
        f"Given up: {len(result.dropped):,} of {counted(soft, 'finding')}, at cost {_number(result.cost)}"
    )
    if result.lower_bound != result.cost:
        page.text(f"This is the best graph so far. The least cost is at least {_number(result.lower_bound)}.")
    elif result.dropped:
        page.text("No graph fits every finding. A cheapest one gives up these:")
    else:
        page.text("The findings do not conflict.")
    always = set(result.always_dropped)
    kept_by_some = " [other solutions keep it]" if result.status is Status.COMPLETE else ""
    page.items(
        (
            f"{finding}, weight {_number(finding.weight)}{'' if finding in always else kept_by_some}"
            for finding in sorted(result.dropped, key=lambda finding: -(finding.weight or 0))
        ),
        most=_MOST_FINDINGS,
    )
    if any(finding.weight == 0 for finding in result.dropped):
        page.text("Weight 0 marks an independence whose given set is in doubt, so any set may replace it.")
    if result.sometimes_dropped:
        page.text(
            f"Some solutions give up others: {counted(len(result.sometimes_dropped), 'more finding')} in all."
        )


def _show_stability(page: Page, result: Consensus, stability: Stability) -> None:
    asked = counted(stability.replicates, "replicate")
    page.heading(f"Stability: {stability.complete:,} of {asked} complete, seed {stability.seed}")
    others = {
        "cut short": stability.partial,
        "inconsistent": stability.inconsistent,
        "not run": stability.not_run,
    }
    if left_out := [f"{count:,} {what}" for what, count in others.items() if count]:
        page.flow(left_out, label="Left out:")
    if not stability.complete:
        return

    def stable(share: float | None) -> bool:
        return share is not None and share >= STABLE

    edges: list[Edge] = list(result.graph)
    causes = [(x, y) for x, ys in _effects(result, "always").items() for y in ys]
    joined = sum(stable(stability.adjacent(x, y)) for x, _, y in edges)
    drawn = sum(stable(stability.edge(x, y)) for x, _, y in edges)
    caused = sum(stable(stability.cause(x, y)) for x, y in causes)
    page.text(
        f"Found again in at least {STABLE:.0%}: {joined} of {counted(len(edges), 'certain edge')} as joined, "
        f"{drawn} of them as drawn, and {caused} of {counted(len(causes), 'certain cause')}."
    )
    absent = [(stability.edge(p.x, p.y), p.x, p.y) for p in result.pairs if p.options == ("none",)]
    if shaky := [f"{x} & {y} ({_percent(share)})" for share, x, y in sorted(absent) if not stable(share)]:
        page.flow(shaky, label="Less stable absences of an edge:", most=_MOST_NAMES)
    page.text(READING)
    page.table(
        [
            ("joined", "the replicate is certain of an edge, of whatever kind"),
            ("as drawn", "it is also certain of the marks shown"),
            ("as open", "it leaves exactly the same choices open"),
        ]
    )


def _next_steps(page: Page, result: Consensus) -> list[tuple[str, str]]:
    if result.status is Status.PARTIAL:
        if result.stability is None:
            return [("Let it finish, with no time limit", page.command("solve"))]
        options = ("--bootstrap", str(result.stability.replicates), "--seed", str(result.stability.seed))
        return [("Resume, with no time limit", page.command("solve", *options))]
    steps = []
    if directed := [edge for edge in in_reading_order(result.graph) if edge.kind in ("-->", "<->")]:
        steps.append(("See why a claim holds", page.command("explain", str(directed[0]))))
    if result.stability is None and any(isinstance(d, RowSet) for d in result.study.datasets):
        steps.append(("See which claims survive resampling", page.command("solve", "--bootstrap", "100")))
    elif not result.settings.slack and (weights := [f.weight for f in result.findings if f.weight]):
        slack = f"{sorted(weights)[len(weights) // 4]:g}"
        steps.append(
            ("See what holds in nearly cheapest graphs too", page.command("solve", "--slack", slack))
        )
    steps.append(("Draw it, and browse every pair", page.command("report", "-o", "report.html")))
    return steps
