"""The lists of a consensus in the terminal: its edges and its causes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from tasp.answer.grades import is_open, is_undecided, unsettled
from tasp.budget import Status
from tasp.exact.consensus import Consensus
from tasp.exact.stability import Stability
from tasp.exact.verdicts import Holds, Pair
from tasp.numerals import counted, percent
from tasp.output.text.graphs import in_reading_order
from tasp.output.text.page import Page

MOST_NAMES = 12
MOST_CAUSES = 120
_MOST_OPEN = 24


def show_certain(page: Page, result: Consensus) -> list[Pair]:
    """Write an answer whose evidence is beyond doubt. Return the pairs whose edges were shown."""
    certain = [pair for pair in result.pairs if "none" not in pair.options]
    page.heading(f"Certain: {counted(len(certain), 'edge')} in every solution")
    if certain:
        show_pairs(page, result, certain)
    if absent := [pair for pair in result.pairs if pair.options == ("none",)]:
        label = f"No edge in any solution ({counted(len(absent), 'pair')})"
        if len(absent) <= MOST_NAMES:
            page.flow((f"{pair.x} & {pair.y}" for pair in absent), label=f"{label}:")
        else:
            page.text(f"{label}: {'the rest' if result.status is Status.COMPLETE else 'see --json'}.")
    always = having(result, "always")
    page.heading(f"Certain: {counted(len(always), 'cause')}, direct or indirect")
    show_effects(page, result, always, "causes", None)
    if never := having(result, "never"):
        beyond = ", beyond what the tiers say" if result.study.tiers.rank else ""
        page.heading(f"Certain: {counted(len(never), 'cause')} ruled out{beyond}")
        show_effects(page, result, never, "does not cause")
    unsure = show_open_edges(page, result, result.pairs, "Open")
    if sometimes := having(result, "sometimes"):
        page.heading(f"Open: {counted(len(sometimes), 'cause')} in some solutions only")
        show_effects(page, result, sometimes, "may cause")
    show_undecided(page, result)
    return certain + unsure


def having(result: Consensus, holds: Holds) -> list[tuple[str, str]]:
    """Return the ordered pairs with a verdict, without the denials that the tiers give for free."""
    later = result.study.tiers.later
    return [(a.x, a.y) for a in result.ancestors if a.holds == holds and not later(a.x, a.y)]


def as_percent(share: float | None) -> str:
    return "-" if share is None else f"{percent(share)}%"


def _rated(result: Consensus) -> Stability | None:
    return result.stability if result.stability and result.stability.complete else None


def show_pairs(page: Page, result: Consensus, pairs: Sequence[Pair], most: int | None = None) -> None:
    """Write the edge of each pair, with its stability and what its marks cannot say."""
    apart, stability = set(result.study.never_together()), _rated(result)
    edges = in_reading_order(pair.edge for pair in pairs if pair.edge)
    rows, used = [], ""
    for edge in edges[:most]:
        pair = result.pair(edge.x, edge.y)
        shares = [stability.adjacent(edge.x, edge.y), stability.edge(edge.x, edge.y)] if stability else []
        flags = "*" * ((min(edge.x, edge.y), max(edge.x, edge.y)) in apart) + "?" * is_undecided(pair)
        flags += "!" * (edge.kind == "o-o" and "<->" not in pair.options)
        used += flags
        end = " ".join(filter(None, (edge.y, "or none" * ("none" in pair.options), flags)))
        rows.append([edge.x, edge.kind, end, *map(as_percent, shares)])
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


def show_effects(
    page: Page,
    result: Consensus | None,
    pairs: Sequence[tuple[str, str]],
    verb: str,
    most: int | None = MOST_CAUSES,
) -> None:
    """Write a line for each cause, with its effects, and their stability if the `result` has one."""
    if most is not None and len(pairs) > most:
        page.text("Too many to list here. The report and --json have them all.", style="dim")
        return
    effects, stability = defaultdict(list), result and _rated(result)
    for x, y in pairs:
        # A percentage after "may cause" would read as the chance that it does.
        holds = result.causes(x, y) if result else "sometimes"
        share = f" ({as_percent(stability.holds(x, y, holds))})" if stability and holds != "sometimes" else ""
        effects[x].append(y + share)
    for x, names in effects.items():
        page.flow(names, label=f"{x} {verb}")


def show_open_edges(page: Page, result: Consensus, pairs: Iterable[Pair], title: str) -> list[Pair]:
    unsure = list(filter(is_open, pairs))
    if unsure:
        page.heading(f"{title}: {counted(len(unsure), 'edge')} in some solutions and absent from others")
        show_pairs(page, result, unsure, _MOST_OPEN)
    return unsure


def show_undecided(page: Page, result: Consensus, title: str = "Undecided") -> None:
    pairs, causes = unsettled(result)
    if pairs or causes:
        page.heading(f"{title}: {counted(len(pairs), 'pair')} and {counted(causes, 'cause')}")
        page.flow((f"{pair.x} & {pair.y}" for pair in pairs), most=MOST_NAMES)
