"""A short argument for a claim: its steps, each checked by the solver, in the user's names."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import replace

from tasp.analysis.claims import Claim
from tasp.analysis.explain.premises import AnyPremise, Premise
from tasp.analysis.explain.result import Reason, Step
from tasp.analysis.explain.rules import (
    MOST_STEPS,
    Deduction,
    Ground,
    Inference,
    Known,
    adjacent,
    apart,
    causes,
    not_causes,
)
from tasp.analysis.explain.subproblem import Prover
from tasp.analysis.explain.wording import reason_of
from tasp.analysis.witness import breaches
from tasp.budget import Budget
from tasp.exact.problem import Problem
from tasp.exact.sat.search import Undecided
from tasp.findings.finding import Finding, Relation
from tasp.graphs.bits import members
from tasp.study.knowledge import BeliefKind
from tasp.study.study import Study

_EFFORT = 10_000


class Argument:
    """The inferences that lead from some premises to a claim. There are none if no short argument does."""

    def __init__(
        self, claim: Claim, problem: Problem, premises: Iterable[AnyPremise], budget: Budget
    ) -> None:
        self._claim, self._problem, self._budget = claim, problem, budget
        deduction = Deduction(problem, premises, budget)
        ways = [way for way in _ways(claim, problem.names) if all(known in deduction.best for known in way)]
        self._ends = min(ways, key=lambda way: len(deduction.steps(way)), default=())
        inferences = deduction.steps(self._ends)
        self.inferences = inferences if len(inferences) <= MOST_STEPS else []

    @property
    def premises(self) -> list[Premise]:
        used = (ground for step in self.inferences for ground in (*step.grounds, *step.exclusions))
        return list(dict.fromkeys(ground for ground in used if isinstance(ground, Premise)))

    def steps(self, study: Study, findings: Sequence[Finding], reasons: Sequence[Reason]) -> tuple[Step, ...]:
        """Return the argument in words, or nothing unless the solver confirms each step."""
        words = _Words(self._problem, study, findings, [step.conclusion for step in self.inferences])
        parts = [
            (step.rule, words.claim(step.conclusion), (*step.grounds, *step.exclusions), words.of(step))
            for step in self.inferences
        ]
        if parts and breaches(parts[-1][1], study.variables) != breaches(self._claim, study.variables):
            parts.append(("edge", self._claim, self._ends, f"{words.all(self._ends)}. So {self._claim}."))
        if not all(self._confirmed(claim, grounds) for _, claim, grounds, _ in parts):
            return ()
        return tuple(
            Step(
                kind,
                text,
                claim,
                tuple(
                    reasons.index(reason_of(g, study, findings)) for g in grounds if isinstance(g, Premise)
                ),
                tuple(words.order.index(g) for g in grounds if isinstance(g, Known)),
            )
            for kind, claim, grounds, text in parts
        )

    def _confirmed(self, claim: Claim, grounds: Sequence[Ground]) -> bool:
        """Ask the solver for a MAG that meets just these grounds, and breaks the claim."""
        earlier = [ground for ground in grounds if isinstance(ground, Known)]
        problem = replace(self._problem, beliefs=(*self._problem.beliefs, *earlier))
        premises = [ground for ground in grounds if isinstance(ground, Premise)]
        for at, (kind, a, b) in enumerate(earlier, len(self._problem.beliefs)):
            premises.append(
                Premise("order", a, b) if kind is BeliefKind.NOT_CAUSES else Premise("belief", at)
            )
        facts = {premise.a for premise in premises if premise.kind == "fact"}
        with closing(Prover(problem, self._budget, facts=facts)) as prover:
            try:
                return all(
                    prover.core(premises, g, _EFFORT) is not None for g in breaches(claim, problem.names)
                )
            except Undecided:
                return False


def _ways(claim: Claim, names: Sequence[str]) -> list[tuple[Known, ...]]:
    """Return each set of conclusions that amounts to the claim."""
    x, y = names.index(claim.x), names.index(claim.y)
    parts: dict[str, list[tuple[Known, Known]]] = {
        "causes": [(causes(x, y), not_causes(x, y))],
        "adjacent": [],
        "-->": [(causes(x, y), not_causes(x, y))],
        "<->": [(not_causes(x, y), causes(x, y)), (not_causes(y, x), causes(y, x))],
        "o->": [(not_causes(y, x), causes(y, x))],
    }
    needed = [(adjacent(x, y), apart(x, y))] * (claim.link != "causes") + parts[claim.link]
    return [(denial,) for _, denial in needed] if claim.negated else [tuple(part for part, _ in needed)]


class _Words:
    def __init__(
        self, problem: Problem, study: Study, findings: Sequence[Finding], order: list[Known]
    ) -> None:
        self._problem, self._study, self._findings, self.order = problem, study, findings, order

    def claim(self, known: Known) -> Claim:
        x, y = self._problem.names[known.a], self._problem.names[known.b]
        link = known.kind in (BeliefKind.CAUSES, BeliefKind.NOT_CAUSES)
        negated = known.kind in (BeliefKind.NOT_CAUSES, BeliefKind.NOT_ADJACENT)
        return Claim(x, "causes" if link else "adjacent", y, negated)

    def all(self, grounds: Iterable[Ground]) -> str:
        *first, last = map(self._ground, grounds)
        return f"{'; '.join(first)}{';' if first[1:] else ','} and {last}" if first else last

    def _ground(self, ground: Ground) -> str:
        names = self._problem.names
        if isinstance(ground, Known):
            return f"{self.claim(ground)} (step {self.order.index(ground) + 1})"
        if ground.kind == "order":
            return f"{names[ground.b]} comes before {names[ground.a]}"
        if ground.kind == "belief":
            return str(self._study.beliefs[ground.a])
        if ground.kind == "apart":
            return f"The repair keeps {names[ground.a]} and {names[ground.b]} apart"
        finding = self._findings[ground.a]
        if finding.relation.belief:
            verdict = "dependent" if finding.relation is Relation.CAUSES else "independent"
            trials = " and ".join(finding.datasets)
            return f"{finding.x} was randomised in {trials}, where it and {finding.y} are {verdict}"
        if finding.relation is Relation.INSEPARABLE:
            return f"{finding.x} and {finding.y} stay dependent"
        verdict = "independent" if finding.relation is Relation.SEPARATED else "dependent"
        given = f" given {', '.join(finding.given)}" * bool(finding.given)
        return f"{finding.x} and {finding.y} are {verdict}{given}"

    def of(self, step: Inference) -> str:
        """Return the grounds, the principle that applies to them, what closes its options, and the result."""
        grounds, result = self.all(step.grounds), str(self.claim(step.conclusion))
        if step.rule == "knowledge":
            return f"By your knowledge, {grounds}{f', so {result}' * (grounds != result)}."
        if step.rule in ("tier", "trial", "separation"):
            return f"{grounds}, so {result}."
        exclusions = step.exclusions
        closing = ""
        if step.rule == "edge" and exclusions:
            derived = [ground for ground in exclusions if isinstance(ground, Known)]
            rest = "the tiers rule out the rest" if derived else "the tiers rule that out"
            said = [*([self.all(derived)] if derived else []), *[rest] * (len(derived) < len(exclusions))]
            closing = f" But {', and '.join(said)}."
        elif exclusions:
            closing = f" But {self.all(exclusions)}."
        return f"{grounds}. {self._principle(step)}{closing} So {result}."

    def _principle(self, step: Inference) -> str:
        names = self._problem.names
        kind, a, b = step.conclusion
        node, target, options = names[a], names[b], " or ".join(names[v] for v in members(step.options))
        if step.rule == "chain" and len(step.grounds) == 1:
            return "Causes form no cycle."
        if step.rule == "chain" and kind is BeliefKind.CAUSES:
            return "A cause of a cause is a cause."
        if step.rule == "chain":
            denied = step.grounds[1]
            return f"If {node} caused {target}, then {names[denied.a]} would cause {names[denied.b]}."
        if step.rule in ("exogenous", "unconfounded"):
            causing = f": it causes {options}" * bool(step.exclusions)
            cause = "Nothing confounds {}" if step.rule == "exogenous" else "All that can cause {} is given"
            return f"{cause.format(node)}, so only its own effects can make them dependent{causing}."
        if step.rule == "edge" and not step.options:
            return "Their dataset lacks no variable that could stand between them."
        if step.rule == "edge":
            return "Only a cause of one of them that their dataset lacks could stand between them."
        fact = self._problem.facts[step.grounds[0].a]
        x, y = names[fact.x], names[fact.y]
        if step.rule == "non-collider":
            return f"That makes {node} a non-collider between {x} and {y}, so it causes {options}."
        if step.rule == "collider":
            some = " or the effect of one" * (len(step.grounds) == 2)
            also = ", nor anything given" * bool(fact.given)
            return f"That makes {node} a collider between {x} and {y}{some}, which causes neither{also}."
        if kind is BeliefKind.CAUSES:
            return f"Each directed path between them must then run through {options}."
        unless = f", unless it ran through {options}" * bool(step.options)
        return f"A directed path from {node} to {target} would make {x} and {y} dependent{unless}."
