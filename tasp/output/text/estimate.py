"""The answer of `estimate`."""

from collections.abc import Sequence

from tasp.budget import Status
from tasp.numerals import counted
from tasp.output import effects, methods
from tasp.output.text.page import Page
from tasp.output.text.study import show_inconsistent, show_study
from tasp.posterior.result import Effect, Estimate

_LEAST_LISTED, _MOST_LISTED = 8, 25


def show(page: Page, result: Estimate) -> None:
    show_study(page, result.study)
    if result.status is Status.INCONSISTENT:
        show_inconsistent(page)
        return
    if result.diagnostics is None:
        page.status(result.status, "it was stopped before any graph was drawn.")
        return
    listed = effects.chosen(result)
    if result.exposure and result.outcome:
        _show_pair(page, result, listed[0])
    elif result.exposure or result.outcome:
        page.heading(f"Effects of {result.exposure}" if result.exposure else f"Effects on {result.outcome}")
        _show_table(page, result, listed)
    else:
        likely = sum(effect.probability >= effects.LIKELY for effect in listed)
        shown = min(max(likely, _LEAST_LISTED), _MOST_LISTED)
        page.heading(f"The likeliest causes: {likely} with a probability of {effects.LIKELY} or more")
        _show_table(page, result, listed[:shown])
        if len(listed) > shown:
            page.text(f"and {counted(len(listed) - shown, 'other pair')} that may be causes", style="dim")
    page.gap()
    for warning in effects.warnings(result):
        page.text(warning)
    if not (result.exposure and result.outcome and listed[0].identified):
        page.text(effects.ASSUMPTIONS, style="dim")
    stopped = "it was stopped early. " if result.status is Status.PARTIAL else ""
    page.status(result.status, stopped + effects.agreement(result.diagnostics))
    page.next_steps(_next_steps(page, result, listed))


def _show_table(page: Page, result: Estimate, listed: Sequence[Effect]) -> None:
    if not listed:
        page.text("The tiers and the knowledge rule them all out.")
        return
    header = (*effects.HEADER[:2], "prob. (matters)", effects.HEADER[3])
    page.table(effects.rows(result, listed, labelled=False), header=header)
    marked = [effects.IDENTIFIED] * any(effect.identified for effect in listed)
    for note in [*effects.footnotes(result, listed), *marked, effects.MATTERS]:
        page.text(note, style="dim")


def _show_pair(page: Page, result: Estimate, effect: Effect) -> None:
    page.heading(f"The effect of {effect.x} on {effect.y}")
    if effect.assumed:
        page.text(f"The tiers and the knowledge {'assume' if effect.probability else 'rule out'} this cause.")
        if not effect.probability:
            return
    else:
        page.text(f"The probability that {effect.x} causes {effect.y} is {effects.probability(effect)}.")
    scale = effects.in_outcomes_unit(result, effect) or effects.in_deviations(effect)
    page.text(
        f"The probability of an effect that matters is {effects.share(effect.matters)}. It matters from "
        f"{float(f'{effect.least_that_matters * scale.factor:.2g}'):g} {scale.unit} {scale.step}, either way."
    )
    if effects.apart(result)(effect):
        page.text("No dataset measures the two together.")
    page.gap()
    kinds = [("over all graphs", effect.effect), ("if it is a cause", effect.if_cause)]
    if effect.identified or effect.effect == effect.if_cause:
        kinds = [("by least squares" if effect.identified else "over all graphs", effect.effect)]
    rows = [(words, effects.Scale().numbers(v), scale.words(v)) for words, v in kinds if v is not None]
    if effects.in_outcomes_unit(result, effect):
        page.table(rows, header=("total effect", "SD per SD", f"change in {effect.y} (95% interval)"))
    else:
        page.table([(row[0], row[2]) for row in rows], header=("total effect", "mean (95% interval)"))
    if effect.identified:
        adjusted = (
            f"adjusted for {methods.listed(effect.adjusted_for)}" if effect.adjusted_for else "unadjusted"
        )
        page.gap()
        page.text(f"The knowledge identifies this effect. The regression is {adjusted}, with robust errors.")


def _next_steps(page: Page, result: Estimate, listed: Sequence[Effect]) -> list[tuple[str, str]]:
    assert result.diagnostics is not None
    steps = []
    focus = [f"--{role}={name}" for role in ("exposure", "outcome") if (name := getattr(result, role))]
    if not result.diagnostics.agree:
        more = str(min(max(2 * result.diagnostics.draws, 2000), 200_000))
        steps.append(("Run the chains for longer", page.command("estimate", *focus, "--draws", more)))
    if not focus and listed:
        outcome = f"--outcome={listed[0].y}"
        steps.append(
            ("Draw the effects on one outcome", page.command("estimate", outcome, "-o", "forest.svg"))
        )
    picture = "Draw them as a forest plot" if focus else "Draw every probability as a heat map"
    steps.append((picture, page.command("estimate", *focus, "-o", "forest.svg" if focus else "causes.svg")))
    return steps
