"""The answer of `explain`: reasons, a counterexample, or a conflict and its mends."""

from collections.abc import Sequence

from tasp.analysis.claims import Claim
from tasp.analysis.explain.result import Explanation, Mend
from tasp.analysis.explain.wording import sentences
from tasp.answer.grade import if_truly_zero
from tasp.budget import Status
from tasp.findings.finding import Finding
from tasp.graphs.edges import Edge
from tasp.graphs.named import MAG
from tasp.numerals import counted
from tasp.output.text.graphs import show_edges, show_legend
from tasp.output.text.page import Page
from tasp.output.text.whatif import move_command

_GROUPS = {
    "finding": "Findings",
    "either": "Tied findings",
    "apart": "Pairs kept apart",
    "tiers": "Tiers",
    "knowledge": "Knowledge",
}
_MOST_MENDS = 8
_MOST_CONTRARY = 8


def show(page: Page, result: Explanation) -> None:
    if result.status is Status.INCONSISTENT:
        _show_inconsistency(page, result)
    elif result.claim is None:
        _show_conflicts(page, result)
    elif result.witness is not None:
        _show_witness(page, result, result.claim, result.witness)
    else:
        _show_proof(page, result, result.claim)
    if result.status is Status.PARTIAL:
        page.status(result.status, "what is shown is true, but the search for it did not finish.")


def _show_reasons(page: Page, result: Explanation) -> None:
    for kind, title in _GROUPS.items():
        if group := sentences((r for r in result.reasons if r.kind == kind), result.study.tiers):
            page.text(title, style="dim")
            page.items(group, indent=4)


def _show_proof(page: Page, result: Explanation, claim: Claim) -> None:
    page.heading(result.summary)
    if claim.link != "causes":
        page.text(f"That is, {claim.meaning}.")
    if not result.reasons:
        return
    page.heading(f"It follows from {counted(len(sentences(result.reasons, result.study.tiers)), 'reason')}")
    _show_reasons(page, result)
    if result.steps:
        page.heading("The argument, with each step checked by the solver")
        for number, step in enumerate(result.steps, 1):
            page.text(f"{number}. {step}", hang=3)
    if result.contrary:
        page.heading(
            f"{'Set aside' if result.grade == 'firm' else 'Given up'}, and contrary to these reasons"
        )
        page.items(map(_weighed, result.contrary), most=_MOST_CONTRARY)
    page.gap()
    if result.minimal:
        page.text(
            "Each reason is needed: without it, the rest allow a graph in which the claim fails. "
            "The study may hold other arguments for the claim too."
        )
    steps = []
    if result.rests_on_small_effects and claim.negated:
        page.text("The bounds are on these reasons, and not on the size of the effect that is ruled out.")
    elif result.rests_on_small_effects:
        page.text(f"The claim holds {if_truly_zero()}.")
    elif result.grade == "suggested" and any(reason.findings for reason in result.reasons):
        page.text("This answer is only suggested by the tests. A large p-value does not prove independence.")
        steps.append(("See whether it is firm", page.command("explain", str(claim), "--firm")))
    if ordered := [name for r in result.reasons if r.kind == "tiers" for name in (r.x, r.y) if name]:
        name = max(ordered, key=ordered.count)
        steps.append((f"See what else rests on the tier of {name}", move_command(page, name)))
    if steps:
        page.next_steps(steps)


def _weighed(finding: Finding) -> str:
    return str(finding) if finding.weight is None else f"{finding}, weight {finding.weight:,.10g}"


def _show_witness(page: Page, result: Explanation, claim: Claim, witness: MAG) -> None:
    page.heading(result.summary)
    page.text(f"The claim says that {claim.meaning}.")
    page.heading("A solution in which it fails")
    page.text(f"Here {_failure(claim, witness)}.")
    page.gap()
    show_edges(page, witness)
    show_legend(page, witness)
    if result.possible is False:
        page.next_steps([("See why it cannot hold", page.command("explain", str(claim.opposite())))])
    elif result.possible:
        command = page.command("plan", str(claim), *["--firm"] * (result.grade == "suggested"))
        page.next_steps([("See what a new cohort must measure to settle it", command)])


def _failure(claim: Claim, witness: MAG) -> str:
    x, y = claim.x, claim.y
    if claim.link != "causes":
        kind = witness.edge(x, y)
        return f"the edge is {Edge(x, kind, y).forwards()}" if kind else f"{x} and {y} have no edge"
    if not claim.negated:
        return claim.opposite().meaning
    paths = [[x]]
    for path in paths:
        if path[-1] == y:
            break
        reached = {known[-1] for known in paths}
        paths += [
            [*path, v] for v in witness.nodes if v not in reached and witness.edge(path[-1], v) == "-->"
        ]
    return " --> ".join(path)


def _show_inconsistency(page: Page, result: Explanation) -> None:
    aside = "" if result.claim is None else ", so no claim can be judged"
    page.status(result.status, f"no graph fits the study{aside}.")
    if result.reasons:
        page.heading("This cannot be true" if len(result.reasons) == 1 else "These cannot all be true")
        _show_reasons(page, result)
        if result.minimal and len(result.reasons) > 1:
            page.gap()
            page.text("Leave out any one, and the rest fit together. The study may hold other conflicts too.")
    if result.mends:
        _show_mends(page, result.mends, result.all_mends)


def _show_mends(page: Page, mends: Sequence[Mend], all_mends: bool) -> None:
    changes = counted(len(mends[0].edits), "change")
    ways = ("" if all_mends else "at least ") + counted(len(mends), "way")
    page.heading(f"It takes {changes} to mend the whole study, in {ways}")
    for number, mend in enumerate(mends[:_MOST_MENDS], 1):
        first, *others = mend.edits
        page.text(f"{number}. {first}", hang=3)
        for edit in others:
            page.text(f"and: {edit}", indent=5, hang=5)
    if len(mends) > _MOST_MENDS:
        page.text(f"and {len(mends) - _MOST_MENDS} more in --json", style="dim", indent=5)
    if mends[0].tiers is not None and all(edit.kind == "move" for edit in mends[0].edits):
        page.next_steps([("Try the first", page.command("solve", "--tiers", mends[0].tiers))])


def _show_conflicts(page: Page, result: Explanation) -> None:
    page.heading(result.summary)
    page.items(map(str, result.contrary))
    for number, conflict in enumerate(result.conflicts, 1):
        page.heading(f"{number}. Given up, at weight {conflict.finding.weight:,.10g}")
        page.text(str(conflict.finding))
        if conflict.reasons:
            unproved = "" if conflict.minimal else " (some may not be needed)"
            page.text(f"It cannot be true along with all of these, which are kept{unproved}:")
            page.items(sentences(conflict.reasons, result.study.tiers), indent=4)
        else:
            page.text("Stopped before its conflict was found.")
    if not result.conflicts and result.status is Status.COMPLETE:
        example = " --> ".join([*result.study.variables, "B"][:2])
        page.next_steps([("Ask about a claim", page.command("explain", example))])
