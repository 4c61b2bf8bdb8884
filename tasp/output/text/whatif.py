"""The answer of `whatif`: the scenarios side by side, what changes, and what holds throughout."""

from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from itertools import permutations
from typing import cast

from tasp.analysis.claims import Claim
from tasp.analysis.whatif.changes import Change
from tasp.analysis.whatif.result import Scenario, WhatIf
from tasp.answer.contradictions import contradictions_of
from tasp.answer.pair import VERBS
from tasp.budget import Status
from tasp.evidence.sources import is_fallible
from tasp.exact.verdicts import Holds, Pair
from tasp.numerals import counted
from tasp.output.scenarios import reversal, scenario_grade, surviving_news
from tasp.output.text.consensus import show_effects
from tasp.output.text.graphs import show_edges, show_legend
from tasp.output.text.page import Page
from tasp.output.text.study import show_study

_MOST_SCENARIOS = 24
"""Beyond this many, only the ranking is shown."""
_MOST_CHANGES = 10
_MOST_ASSUMPTIONS = 10
_MOST_NAMES = 12
_SECTIONS = {"appears": "Appear", "vanishes": "Vanish", "flips": "Flip", "shifts": "Flip"}
_ELSEWHERE = "in the report and --json"


def show(page: Page, result: WhatIf, *, last: bool = True) -> None:
    """Unless it is the `last`, the suggested answer to the same question follows."""
    show_study(page, result.study)
    page.described = True
    if brief := result.baseline.consensus.settings.firm and last and "--firm" not in page.flags:
        page.flags |= {"--firm": True}
    page.status(result.status, _outcome(result))
    if is_fallible(result.study):
        page.text(scenario_grade(result) + " --suggested adds what the tests suggest." * brief)
    if _weighted(result):
        page.text(result.basis)
    detailed = len(result.scenarios) <= _MOST_SCENARIOS
    if detailed:
        _show_table(page, result, (result.baseline, *result.scenarios))
        _show_contradicted(page, result)
        _show_scenarios(page, result)
    elif cheaper := _better(result):
        _show_table(page, result, (result.baseline, *cheaper[:_MOST_CHANGES]), "The tiers that fit best")
    else:
        _show_table(page, result, [result.baseline], "The study's own tiers")
    if result.status is Status.INCONSISTENT:
        if last:
            page.next_steps([("See what conflicts", page.command("explain"))])
        return
    if result.baseline.consensus.pairs and (len(result.assumptions) > 1 or not detailed):
        _show_assumptions(page, result)
    _show_forced(page, result)
    _show_surviving(page, result)
    if last and (steps := _next_steps(page, result, detailed)):
        page.next_steps(steps)


def move_command(page: Page, name: str) -> str:
    """Return the command that moves a variable. In `whatif`, the study's own tiers are the baseline."""
    moving = copy(page)
    moving.flags = {"--baseline" if flag == "--tiers" else flag: value for flag, value in page.flags.items()}
    return moving.command("whatif", "--move", name)


def _weighted(result: WhatIf) -> bool:
    return any(finding.weight is not None for finding in result.baseline.consensus.findings)


def _cut(result: WhatIf) -> bool:
    return any(scenario.status is Status.PARTIAL for scenario in (result.baseline, *result.scenarios))


def _outcome(result: WhatIf) -> str:
    statuses = [scenario.status for scenario in result.scenarios]
    tried = counted(len(statuses), "scenario")
    if result.status is Status.INCONSISTENT:
        return f"no graph fits under the study's own tiers, or in any of {tried}."
    parts = [f"{tried} beside the study's own tiers"]
    if unfit := statuses.count(Status.INCONSISTENT):
        parts.append(f"no graph fits in {unfit:,} of them")
    if unfinished := statuses.count(Status.PARTIAL):
        parts.append(f"{unfinished:,} did not finish, and only their proved changes are shown")
    elif result.status is Status.PARTIAL and result.baseline.status is not Status.PARTIAL:
        parts.append("all were solved, but time ran out for a count of PAGs or for the study with no tiers")
    if result.baseline.status is Status.INCONSISTENT:
        parts.append("no graph fits under the study's own, so there are no changes to show")
    return "; ".join(parts) + "."


def _better(result: WhatIf) -> list[Scenario]:
    """Return the scenarios that fit where the study's own tiers do not, or at a lower cost."""
    solved = [scenario for scenario in result.scenarios if scenario.status is Status.COMPLETE]
    if result.baseline.status is Status.COMPLETE:
        solved = [s for s in solved if result.comparable and (s.cost or 0) < (result.baseline.cost or 0)]
    return sorted(solved, key=lambda scenario: scenario.cost or 0)


def _show_table(page: Page, result: WhatIf, rows: Sequence[Scenario], title: str = "Side by side") -> None:
    page.heading(title)
    fit = "cost" if _weighted(result) else "fits"
    header = ("", fit, "settled", "PAGs", "appear", "vanish", "flip")
    cells = [_row(result, scenario) for scenario in rows]
    if sum(max(map(len, column)) + 2 for column in zip(header, *cells, strict=True)) <= page.width:
        page.table(cells, header=header, align="<>>>>>>")
    else:
        page.table(([*row[1:], row[0]] for row in cells), header=(*header[1:], ""), align=">>>>>><")
    pairs = counted(len(result.study.variables) * (len(result.study.variables) - 1) // 2, "pair")
    key = f"settled: of {pairs}, those with one possibility left. PAGs: Markov classes that remain"
    if any(_pags(scenario) == "-" for scenario in rows):
        key += "; - is not counted (see --count)"
    if len(rows) > 1:
        key += ". The last three count conclusions, apart from what the tiers just state"
    page.text(f"{key}.", style="dim")


def _row(result: WhatIf, scenario: Scenario) -> list[str]:
    if scenario.status is Status.INCONSISTENT:
        return [scenario.label, "no fit" if _weighted(result) else "no", *[""] * 5]
    if not scenario.started:
        return [scenario.label, "not started", *[""] * 5]
    if scenario.cost is None or scenario.cost != scenario.consensus.lower_bound:
        fit = "?" if scenario.cost is None else f"<= {scenario.cost:,.10g}"
    else:
        fit = f"{scenario.cost:,.10g}" if _weighted(result) else "yes"
    more = "+" * (scenario.status is Status.PARTIAL)
    changes = [""] * 3
    if scenario is not result.baseline and result.baseline.consensus.pairs:
        kinds = [_SECTIONS[change.kind] for change in result.news(scenario)]
        changes = [f"{kinds.count(section):,}{more}" for section in dict.fromkeys(_SECTIONS.values())]
    return [scenario.label, fit, f"{scenario.settled:,}{more}", _pags(scenario), *changes]


def _pags(scenario: Scenario) -> str:
    if scenario.more_pags_than is not None:
        return f"> {scenario.more_pags_than:,}"
    return "-" if scenario.pags is None else f"{scenario.pags:,}"


def _show_contradicted(page: Page, result: WhatIf) -> None:
    """A graph may fit such tiers only because a clear finding is set aside."""
    own = {(one.x, one.y) for one in contradictions_of(result.study)}
    for scenario in result.scenarios:
        found = contradictions_of(scenario.consensus.study) if scenario.started else ()
        for one in [one for one in found if (one.x, one.y) not in own][:1]:
            page.text(f"The data contradict {scenario.label!r}. {one}", hang=2)


def _show_scenarios(page: Page, result: WhatIf) -> None:
    """Give each scenario that was written out a section, and moves with the same changes one between them."""
    moves = defaultdict(list)
    for scenario in result.scenarios:
        news = tuple(result.news(scenario))
        if scenario.given:
            _show_given(page, result, scenario, news)
        elif news:
            moves[news].append(scenario.label)
    for news, (first, *others) in moves.items():
        page.heading(f"With {first}")
        for label in others:
            page.text(f"or {label}", style="bold")
        _show_changes(page, news)


def _show_given(page: Page, result: WhatIf, scenario: Scenario, news: Sequence[Change]) -> None:
    page.heading(f"With {scenario.label}")
    groups = (", ".join(group) for group in scenario.tiers.groups if group)
    page.text(" < ".join(groups), style="dim")
    if scenario.status is Status.INCONSISTENT:
        page.text("No graph fits.")
    elif not news and result.baseline.consensus.pairs:
        page.text("No change was proved." if result.status is Status.PARTIAL else "No conclusion changes.")
    _show_changes(page, news)


def _show_changes(page: Page, news: Sequence[Change]) -> None:
    rows = []
    for section in ("Flip", "Vanish", "Appear"):
        changes = sorted((c for c in news if _SECTIONS[c.kind] == section), key=_interest)
        shown = changes if len(changes) <= _MOST_CHANGES + 1 else changes[:_MOST_CHANGES]
        lines = [_described(change) for change in shown]
        if len(shown) < len(changes):
            lines.append((f"and {len(changes) - len(shown):,} more", _ELSEWHERE))
        rows += [(section if not number else "", *line) for number, line in enumerate(lines)]
    page.table(rows)


def _interest(change: Change) -> tuple[bool, bool]:
    """Edges and causes that are certain come before absences and open choices."""
    positive = any(claim and not claim.negated for claim in (change.lost, change.gained))
    return not positive, change.about == "cause"


def _described(change: Change) -> tuple[str, str]:
    """Return the conclusion, and what is on the other side of the change."""
    x, y = change.x, change.y
    if isinstance(change.before, str) or isinstance(change.after, str):
        before, after = (f"{x} {VERBS[cast(Holds, holds)]} {y}" for holds in (change.before, change.after))
        if change.kind != "flips":
            return (after, "was open") if change.kind == "appears" else (before, "now open")
    else:
        before, after = (_edge(Pair(x, y, options)) for options in (change.before, change.after))
    return (after, f"was {before}") if change.kind == "appears" else (before, f"now {after}")


def _edge(pair: Pair) -> str:
    if pair.edge is None:
        return f"no edge {pair.x} & {pair.y}"
    aside = " (not <->)" if pair.edge.kind == "o-o" and "<->" not in pair.options else ""
    return f"{pair.edge.forwards()}{aside}{' or none' * ('none' in pair.options)}"


def _show_assumptions(page: Page, result: WhatIf) -> None:
    page.heading("What rests on each assumption")
    page.text("The study's conclusions that fail when the assumption is changed in some way that fits.")
    weighty = [assumption for assumption in result.assumptions if assumption.at_stake]
    rows = []
    for assumption in weighty[:_MOST_ASSUMPTIONS]:
        claims = sorted(assumption.at_stake, key=lambda claim: (claim.negated, claim.link == "causes"))
        tried = [result.scenarios[at] for at in assumption.scenarios]
        more = "+" * any(scenario.status is Status.PARTIAL for scenario in tried)
        fitting = f"{sum(scenario.cost is not None for scenario in tried)}{more} of {len(tried)}"
        rows.append((assumption.text, fitting, f"{len(claims):,}{more}", str(claims[0])))
    if rows:
        page.table(rows, header=("", "changes that fit", "at stake", "such as"), align="<>><")
    if rest := weighty[_MOST_ASSUMPTIONS:]:
        page.text(
            f"and {len(rest):,} more with at most {len(rest[0].at_stake):,} each, {_ELSEWHERE}", style="dim"
        )
    idle = [
        assumption.text
        for assumption in result.assumptions
        if not assumption.at_stake
        and all(result.scenarios[at].status is not Status.PARTIAL for at in assumption.scenarios)
    ]
    if idle and result.baseline.status is Status.COMPLETE:
        page.flow(idle, label="Nothing rests on these:", most=_MOST_NAMES)


def _show_forced(page: Page, result: WhatIf) -> None:
    own = result.study
    evidence = "the evidence and knowledge force" if own.beliefs else "the evidence forces"
    least = "" if result.all_forced else "at least "
    if least and not (result.forced or result.implied):
        page.heading(f"Stopped before it was known what {evidence} with no tiers")
        return
    page.heading(f"With no tiers, {evidence} {least}{counted(len(result.forced), 'ordering')}")
    show_effects(page, None, result.forced, VERBS["always"], None)
    if result.forced:
        _show_reversals(page, result)
    if against := [f"{x} causes {y}" for x, y in result.forced if own.tiers.later(x, y)]:
        page.flow(against, label="Against the study's tiers:", most=_MOST_NAMES)
    if stated := sum(own.tiers.later(x, y) for x, y in permutations(own.variables, 2)):
        page.text(
            f"The study's tiers rule out {counted(stated, 'cause')} from later to earlier. "
            f"Of these, {least}{len(result.implied):,} would be ruled out anyway."
        )


def _show_reversals(page: Page, result: WhatIf) -> None:
    """Say what becomes of tiers that put one of the forced effects before its cause."""
    page.text(reversal(result))
    worse = [scenario for scenario in (result.baseline, *result.scenarios) if scenario.worse_by]
    page.table(
        (scenario.label, f"fits worse by {scenario.worse_by:,.10g}", f"against {x} causes {y}")
        for scenario in worse[:_MOST_CHANGES]
        for x, y in result.against(scenario)[:1]
    )
    if len(worse) > _MOST_CHANGES:
        page.text(f"and {len(worse) - _MOST_CHANGES:,} more, {_ELSEWHERE}", style="dim")


def _show_surviving(page: Page, result: WhatIf) -> None:
    def kind(claim: Claim) -> tuple[bool, bool]:
        return claim.link == "causes", claim.negated

    claims = defaultdict(list)
    for claim in surviving_news(result):
        claims[kind(claim)].append(claim)
    edges = [edge for c in claims[False, False] if (edge := Pair(c.x, c.y, c.edges).edge)]
    if not all(scenario.started for scenario in (result.baseline, *result.scenarios)):
        page.heading("Stopped before it was known what holds under all the tiers")
        return
    page.heading(f"What {'was proved to hold' if _cut(result) else 'holds'} under all the tiers that fit")
    if edges or not _cut(result):
        show_edges(page, edges)
    show_effects(page, None, [(claim.x, claim.y) for claim in claims[True, False]], VERBS["always"], None)
    absent, ruled_out = counted(len(claims[False, True]), "pair"), counted(len(claims[True, True]), "cause")
    page.text(f"Also {absent} with no edge, and {ruled_out} ruled out, beyond what is assumed.")
    if edges or not result.baseline.consensus.settings.firm:
        show_legend(page, edges)


def _next_steps(page: Page, result: WhatIf, detailed: bool) -> list[tuple[str, str]]:
    steps = []
    if result.baseline.status is Status.INCONSISTENT:
        steps.append(("See why the study's own tiers do not fit", page.command("explain")))
    elif unfit := [scenario for scenario in result.scenarios if scenario.status is Status.INCONSISTENT]:
        purpose = f"See why no graph fits ({unfit[0].label})"
        steps.append((purpose, page.command("explain", "--tiers", unfit[0].text)))
    lost = (change.lost for scenario in result.scenarios for change in scenario.changes)
    if claim := next((claim for claim in lost if claim and not claim.negated), None):
        steps.append(("See why the study's own tiers give a claim", page.command("explain", str(claim))))
    names = [a.variable for a in result.assumptions if a.variable and a.at_stake]
    if names and not detailed:
        steps.append((f"See each place of {names[0]}", move_command(page, names[0])))
    return steps
