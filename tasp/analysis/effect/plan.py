"""What to adjust for, by the tiers and the knowledge, by a diagram, or by the user's own set."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from tasp.analysis.effect.diagram import Diagram
from tasp.analysis.effect.result import Basis
from tasp.answer.assumed import Assumed
from tasp.answer.contradictions import Contradiction
from tasp.evidence.sources import sources_of
from tasp.study.knowledge import BeliefKind
from tasp.study.names import listed
from tasp.study.study import Study

_names = partial(listed, word=str)


@dataclass(frozen=True)
class Plan:
    basis: Basis
    confounders: tuple[str, ...]
    """What a cohort needs."""
    before: tuple[str, ...]
    """What the exposure cannot cause, and what is thus safe to adjust for."""
    after: tuple[str, ...]
    """What it may cause, and what cannot cause it."""
    unsure: tuple[str, ...] = ()
    """Each of these may be a confounder or a mediator."""
    diagram: Diagram | None = None
    rarest_first: tuple[str, ...] = ()
    obstacle: str = ""
    """Why no cohort gives an honest number, if so."""
    warnings: tuple[str, ...] = ()
    omitted: tuple[str, ...] = ()
    """What the user's own set leaves out."""
    between: tuple[str, ...] = ()
    """What may lie on a causal path to the outcome."""

    def given(self, have: Collection[str], fixed: Collection[str]) -> tuple[str, ...]:
        """Return what a dataset adjusts for, beside the variables that are fixed in it."""
        if self.diagram and self.basis == "diagram":
            return self.diagram.chosen(have, fixed)
        return tuple(v for v in (self.before if self.basis == "exogenous" else self.confounders) if v in have)

    def lacks(self, given: Collection[str]) -> tuple[str, ...]:
        if self.diagram and self.basis == "diagram":
            return self.diagram.needed(given, self.rarest_first) or ()
        return tuple(v for v in self.confounders if v not in given)

    def selected_on(self, fixed: Collection[str]) -> tuple[str, ...]:
        """Return the fixed variables that bias a dataset, whatever it adjusts for."""
        if self.diagram and self.diagram.needed((), ()) is not None:
            biased = self.diagram.needed(fixed, ()) is None
            return (
                tuple(v for v in fixed if biased and self.diagram.needed([v], ()) is None)
                or (*fixed,) * biased
            )
        return tuple(v for v in fixed if v in self.after)

    def widened(self, more: Sequence[str]) -> "Plan":
        return replace(self, basis="own", confounders=tuple(sorted({*self.confounders, *more})))


def plan_of(
    study: Study,
    x: str,
    y: str,
    diagram: Diagram | None,
    adjust: tuple[str, ...] | None,
    contradictions: Sequence[Contradiction],
) -> Plan:
    plan = _by_diagram(study, diagram, x, y) if diagram else _by_tiers(study, x, y, contradictions)
    plan = replace(plan, between=tuple(v for v in plan.after if v != y and not study.tiers.later(v, y)))
    if adjust is None:
        return plan
    # In a trial, no set can leave a back door open.
    cohorts = any({x, y} <= {*own.variables} and x not in own.randomised for own in sources_of(study))
    plan = plan if cohorts else replace(plan, confounders=())
    flaws = _in_diagram(diagram, adjust, cohorts) if diagram else _in_tiers(study, plan, x, y, adjust)
    omitted, warnings = tuple(v for v in plan.confounders if v not in adjust), (*plan.warnings, *flaws)
    return replace(plan, basis="own", confounders=adjust, obstacle="", warnings=warnings, omitted=omitted)


def _by_tiers(study: Study, x: str, y: str, contradictions: Sequence[Contradiction]) -> Plan:
    cause, later = Assumed(study).cause, study.tiers.later
    others = [v for v in study.variables if v not in (x, y)]
    before = tuple(v for v in others if cause(x, v) == "never" and not later(v, x))
    after = tuple(v for v in others if cause(x, v) != "never" and cause(v, x) == "never")
    unsure = tuple(v for v in others if "never" not in (cause(x, v), cause(v, x)))
    if any((belief.kind, belief.x) == (BeliefKind.EXOGENOUS, x) for belief in study.beliefs):
        # All of an exogenous variable's own tier come after it, yet they are as a rule its baseline.
        after = tuple(
            v for v in after if not (v in study.tiers.rank and x in study.tiers.rank) or later(v, x)
        )
        if not any(x in (one.x, one.y) for one in contradictions):
            return Plan("exogenous", (), before, after)
    plan = Plan("tiers", before, before, after, unsure)
    if unsure and x not in study.tiers.rank:
        obstacle = (
            f"{x} is in no tier, so its confounders cannot be told from its effects. "
            "Give tiers, a diagram, or a set to adjust for"
        )
        return replace(plan, obstacle=obstacle)
    return plan


def _by_diagram(study: Study, diagram: Diagram, x: str, y: str) -> Plan:
    counts = Counter(name for dataset in study.datasets for name in dataset.variables)
    order = tuple(sorted(study.variables, key=counts.__getitem__))
    needed, warnings = diagram.needed((), order), []
    if not diagram.has_path and not diagram.backwards:
        warnings.append(
            f"The diagram has no path from {x} to {y}, so it takes the effect for zero. "
            f"The estimate is for the diagram with {x} --> {y} added."
        )
    cause = Assumed(study).cause
    if diagram.has_path and cause(x, y) == "never":
        warnings.append(f"In the diagram {x} causes {y}, which the study's tiers or knowledge rule out.")
    if late := [v for v in diagram.chosen(study.variables) if study.tiers.later(v, x)]:
        warnings.append(
            f"The tiers put {_names(late)} after {x}. The diagram is followed, and has that adjusted for: "
            f"check that it lacks no arrow from {x}."
        )
    obstacle = ""
    if needed is None:
        obstacle = f"in the diagram no set of measured variables blocks the path {diagram.open_path()}"
        if unknown := [name for name in diagram.open_path().split() if name in diagram.unknown]:
            obstacle += f". The study has no variable called {_names(unknown)}"
    before = tuple(v for v in diagram.chosen(study.variables) if v not in diagram.effects)
    return Plan("diagram", needed or (), before, diagram.effects, (), diagram, order, obstacle, (*warnings,))


def _in_diagram(diagram: Diagram, adjust: Sequence[str], cohorts: bool) -> Iterator[str]:
    if flaws := list(diagram.flaws(adjust, back_doors=cohorts)):
        yield f"By the diagram, this is not the total effect: your set {', and '.join(flaws)}."
    if absent := [name for name in adjust if name not in diagram.names]:
        yield f"The diagram lacks {_names(absent)}, so it cannot tell whether that is safe to adjust for."


def _in_tiers(study: Study, plan: Plan, x: str, y: str, adjust: Sequence[str]) -> Iterator[str]:
    late = [v for v in adjust if v in plan.after]
    if results := [v for v in late if study.tiers.later(v, y)]:
        yield f"Your set holds {_names(results)}, from after {y}. Adjusting for its effects brings bias in."
    if mediators := [v for v in late if v not in results]:
        yield (
            f"Your set holds {_names(mediators)}, from after {x}. Adjusting for a mediator removes part of "
            "the effect, so this may not be the total effect."
        )
    if omitted := [v for v in plan.confounders if v not in adjust]:
        yield (
            f"Your set leaves out {_names(omitted)}, from before {x}, so a path such as "
            f"{x} <-- {omitted[0]} --> {y} may be open."
        )
