"""From a study to the effect: trials first, then cohorts, the other readings, and the firm verdict."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from tasp.analysis.effect.datasets import Fitted, fitted
from tasp.analysis.effect.diagram import Diagram
from tasp.analysis.effect.firm import firm_verdict
from tasp.analysis.effect.headline import Headline, of_cohorts, pooled
from tasp.analysis.effect.hidden import hidden_of
from tasp.analysis.effect.plan import Plan, plan_of
from tasp.analysis.effect.result import AGREE_P, Reading, TotalEffect
from tasp.answer.assumed import Assumed
from tasp.answer.contradictions import contradictions_of
from tasp.budget import Budget, OutOfTime, Status
from tasp.evidence.choice import Choice, choose
from tasp.parallel.threads import limited_threads
from tasp.study.names import listed
from tasp.study.study import Study

_NO_GRAPH = "No graph fits the study's knowledge and hard evidence. `tasp explain` shows the conflict."


@dataclass(frozen=True)
class Question:
    x: str
    y: str
    diagram: Diagram | None = None
    adjust: tuple[str, ...] | None = None
    reference: str | None = None


def effect_of(study: Study, question: Question, budget: Budget) -> TotalEffect:
    """Return the estimate with the firm verdict, as far as the budget reaches."""
    result = estimate_of(study, question, budget)
    if question.diagram and result.figures:
        result = _with_diagram_tested(result, question.diagram, budget)
    if assumed := Assumed(study).cause(question.x, question.y):
        return replace(result, firm=assumed)
    try:
        firm = firm_verdict(study, question.x, question.y, budget)
    except OutOfTime:
        return replace(result, status=Status.PARTIAL) if budget.spent else result
    if firm is None:
        return replace(result, status=Status.INCONSISTENT, warnings=(_NO_GRAPH, *result.warnings))
    return replace(result, firm=firm)


def _with_diagram_tested(result: TotalEffect, diagram: Diagram, budget: Budget) -> TotalEffect:
    from tasp.analysis.refine.answer import diagram_caveat

    used = () if result.basis == "trial" else [name for name in result.confounders if name in diagram.names]
    wrong, text = diagram_caveat(result.study, diagram.raw, result.x, result.y, budget, adjusted=used)
    return replace(result, diagram_test=text, warnings=(*[text] * wrong, *result.warnings))


def estimate_of(study: Study, question: Question, budget: Budget) -> TotalEffect:
    """Return all but the firm verdict. The headline is fitted even if the budget is spent."""
    x, y, diagram = question.x, question.y, question.diagram
    choice, cause = choose(study, x, y, question.reference), Assumed(study).cause
    contradictions = contradictions_of(study, budget)
    plan = plan_of(study, x, y, diagram, question.adjust, contradictions)
    result = TotalEffect(
        status=Status.COMPLETE,
        study=study,
        notes=study.notes,
        x=x,
        y=y,
        measure=choice.model.measure,
        contrasts=choice.contrasts,
        scale=choice.scale,
        basis=plan.basis,
        contradictions=contradictions,
    )
    if diagram and diagram.backwards:
        return replace(result, obstacle=f"in the diagram {y} causes {x}, so the effect is zero by assumption")
    if cause(x, y) == "never" and not diagram:
        why = (
            f"{y} comes before {x}"
            if study.tiers.later(x, y)
            else f"the knowledge says that {x} does not cause {y}"
        )
        return replace(result, obstacle=f"{why}, so the effect is zero by assumption")
    if choice.obstacle:
        return replace(result, obstacle=choice.obstacle)
    with limited_threads():
        return _estimated(
            replace(result, ordered=bool(diagram) or cause(y, x) == "never"), choice, plan, budget
        )


def _estimated(result: TotalEffect, choice: Choice, plan: Plan, budget: Budget) -> TotalEffect:
    model, fits = choice.model, []
    for done, regression in enumerate(choice.with_both):
        budget.report("Fitting", done, len(choice.with_both))
        fits.append(fitted(regression, model, plan, checked=True))
    fits.sort(key=lambda own: not own.shown.randomised)
    result = replace(result, datasets=tuple(own.shown for own in fits))
    trials, cohorts = (
        [own for own in fits if own.fit and own.shown.randomised is kind] for kind in (True, False)
    )
    of_trials = pooled(trials, model) if trials else None
    observed = of_cohorts(cohorts, choice.regressions, model, plan) if cohorts else None
    if not (best := of_trials or observed):
        reasons = "; ".join(f"{own.shown.name} gives none, since {own.shown.left_out}" for own in fits[:3])
        return replace(result, obstacle=plan.obstacle or reasons)

    groups = [group for group in (of_trials, observed) if group]
    clash = _clash(*groups) if len(groups) > 1 else None
    used = best.borrowed.datasets if best.borrowed and best.method == "borrowed" else best.names
    result = replace(
        result,
        basis="trial" if trials else plan.basis,
        ordered=result.ordered or bool(trials),
        figures=best.figures,
        method=best.method,
        used=used,
        confounders=_confounders(best, plan),
        pools=tuple(group.pooled for group in groups),
        clash=clash,
        borrowed=observed.borrowed if observed else None,
        hidden=None if trials else hidden_of(best, model),
    )
    aside = [f"{'On the cohorts only: ' * bool(trials)}{told}" for group in groups for told in group.warnings]
    warnings = [*plan.warnings, *aside, *_of_datasets(fits)]
    try:
        result = replace(result, readings=tuple(_readings(best, choice, plan, budget)))
    except OutOfTime:
        result = replace(result, status=Status.PARTIAL)
    return replace(result, warnings=(*_of_whole(result, best), *warnings))


def _confounders(best: Headline, plan: Plan) -> tuple[str, ...]:
    if plan.basis == "diagram" and not best.pooled.randomised:
        return plan.confounders
    borrowed = best.borrowed.variables if best.borrowed and best.method == "borrowed" else ()
    return tuple(sorted({*borrowed, *(name for own in best.fits for name in own.shown.adjusted_for)}))


def _clash(trials: Headline, cohorts: Headline) -> float | None:
    tests = [a.minus(b).p for a, b in zip(trials.slopes, cohorts.slopes, strict=True) if a and b]
    return min(1.0, min(tests) * len(tests)) if tests else None


def _readings(best: Headline, choice: Choice, plan: Plan, budget: Budget) -> Iterator[Reading]:
    model, trial = choice.model, best.pooled.randomised
    measured = {name for own in choice.regressions for name in own.source.variables}
    others = [Reading("unadjusted", (), (), False)] * any(own.given for own in best.fits)
    if not trial and not plan.diagram:
        more = plan.unsure if plan.basis == "tiers" else plan.omitted
        if more := tuple(name for name in more if name in measured):
            others.append(Reading("unsure" if plan.basis == "tiers" else "omitted", more, (), False))
    for reading in others:
        budget.check()
        other = (
            plan.widened(reading.variables)
            if reading.variables
            else replace(plan, basis="own", confounders=())
        )
        regressions = choice.with_both if reading.variables else [own.regression for own in best.fits]
        fits = [fitted(own, model, other) for own in regressions]
        if fits := [own for own in fits if own.fit and own.shown.randomised is trial]:
            figures = of_cohorts(fits, choice.regressions, model, other).figures
            yield reading._replace(figures=figures, differs=best.differs_from(figures, model, ends=False))


def _of_whole(result: TotalEffect, best: Headline) -> Iterator[str]:
    if result.clash is not None and result.clash < AGREE_P:
        yield (
            "The trials give the estimate, and the cohorts clash with it. Either they are confounded, or "
            "their people differ."
        )
    if best.method == "pooled" and best.pooled.p < AGREE_P:
        yield (
            "The datasets differ by more than chance. The estimate is an average over them, and its interval "
            "is too narrow for any other population."
        )
    if not result.ordered:
        yield f"The tiers do not put {result.x} before {result.y}. The data cannot tell which causes which."


def _of_datasets(fits: Sequence[Fitted]) -> Iterator[str]:
    places = defaultdict(list)
    for own in fits:
        for what, detail, advice in own.doubts:
            places[what, advice].append(own.shown.name + f" ({detail})" * bool(detail))
    for (what, advice), names in places.items():
        yield f"{what} in {listed(names, 4, str)}. {advice}"
