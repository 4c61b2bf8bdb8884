"""Explaining any number of claims about one study, with one engine and one prover."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, suppress
from dataclasses import replace
from functools import cached_property

from tasp.analysis.claims import Claim, ClaimLike, read_claim
from tasp.analysis.explain.argument import Argument
from tasp.analysis.explain.contrary import is_contrary
from tasp.analysis.explain.mend import Mender
from tasp.analysis.explain.premises import AnyPremise, Either, Premise, binding, named_by
from tasp.analysis.explain.proofs import Proof, Proofs
from tasp.analysis.explain.result import Conflict, Explanation, Mend, Reason, Step
from tasp.analysis.explain.wording import reasons_of
from tasp.analysis.witness import breaches, find_any, meeting, plainer
from tasp.answer.grade import unless_certain
from tasp.budget import Budget, OutOfTime, Status
from tasp.exact.consensus import Consensus
from tasp.exact.engine import Feature, Ledger, Trait
from tasp.exact.optimum import Optimum
from tasp.exact.problem import make_problem
from tasp.exact.sat.search import Undecided
from tasp.exact.settings import Settings
from tasp.exact.solve import consensus_of
from tasp.findings.finding import Finding, Findings
from tasp.graphs.bits import BitGraph, mask_of
from tasp.graphs.named import MAG
from tasp.study.study import Study

MOST_MENDS = 20
EFFORT = 30_000
"""The conflicts after which a proof counts as too hard, unless a time limit bounds the work."""
_NOT_MINIMAL = "The reasons given are enough, but not proved minimal: some of them may not be needed."
_NO_REASONS = "Stopped before the reasons were found."
_TOO_HARD = "The proofs are hard. With a time limit, the search goes on until then."
_FEWER_MENDS = "Stopped before all the smallest mends were found. A longer time limit lets the search go on."


class Explainer(AbstractContextManager["Explainer"]):
    """Use it in a `with` block. When the budget ends, answers are partial; nothing is raised."""

    def __init__(
        self,
        study: Study,
        findings: Findings,
        settings: Settings,
        budget: Budget,
        effort: int | None = EFFORT,
    ) -> None:
        self.study, self.findings, self.settings, self.budget = study, findings, settings, budget
        self.effort = effort
        """As for `Proofs`. It may be changed between calls."""
        self._set_aside = findings.grounds.set_aside if findings.grounds else ()
        self._stack = ExitStack()
        self._optimum = self._stack.enter_context(Optimum(study, findings, settings, budget))

    def explain(self, claim: ClaimLike, *, argued: bool = False) -> Explanation:
        """Return the reasons for a claim, or a solution that breaks it, or why there is no solution.

        An `argued` answer also has the steps that lead from the reasons, and the findings that lost to them.
        """
        claim = read_claim(claim, self.study.variables)
        with suppress(OutOfTime):
            if not self._consistent:
                return replace(self._inconsistency(), claim=claim)
            graph = self._find(self._meeting(claim.opposite()))
            return self._proved(claim, argued) if graph is None else self._refuted(claim, graph)
        return replace(self._result(Status.PARTIAL), claim=claim)

    def conflicts(self, consensus: Consensus | None = None) -> Explanation:
        """Return why the study is inconsistent, or why each finding of `consensus.dropped` was given up."""
        with suppress(OutOfTime):
            if not self._consistent:
                return self._inconsistency()
            best = self._optimum.bounds.best
            if best is not None and not self._optimum.problem.violated(best):
                return replace(self._result(Status.COMPLETE), contrary=self._set_aside)
            consensus = consensus or consensus_of(self.study, self.settings, self.budget, self.findings)
            if consensus.status is Status.COMPLETE:
                return self._repairs(consensus)
        return self._result(Status.PARTIAL)

    @cached_property
    def _consistent(self) -> bool:
        self.budget.check()
        return self._optimum.reach()

    @cached_property
    def _opened(self) -> Proofs:
        return self._stack.enter_context(closing(Proofs(self._optimum.problem, self.budget, self.effort)))

    @property
    def _proofs(self) -> Proofs:
        self._opened.effort = self.effort
        return self._opened

    @cached_property
    def _ledger(self) -> Ledger:
        ledger = Ledger()
        if self._optimum.problem.soft:
            self._optimum.engine.settle(ledger)
        return ledger

    def _result(self, status: Status, *proofs: Proof) -> Explanation:
        notes = self.study.notes + self.findings.notes + self._optimum.problem.notes
        unfinished = sorted({_NOT_MINIMAL if p.premises else _NO_REASONS for p in proofs if not p.minimal})
        if unfinished:
            notes += (*unfinished, *(() if self.budget.spent else (_TOO_HARD,)))
            status = Status.PARTIAL if status is Status.COMPLETE else status
        return Explanation(
            status=status, study=self.study, notes=notes, grade=unless_certain(self.study, self.settings)
        )

    def _reasons(self, proof: Proof) -> tuple[Reason, ...]:
        return reasons_of(proof.premises, self.study, self.findings.items)

    def _with_reasons(self, status: Status, proof: Proof) -> Explanation:
        return replace(self._result(status, proof), reasons=self._reasons(proof), minimal=proof.minimal)

    def _meeting(self, claim: Claim) -> list[Feature]:
        return meeting(claim, self.study.variables)

    def _find(self, goal: Sequence[Feature]) -> BitGraph | None:
        return find_any(self._optimum.engine, goal)

    def _proved(self, claim: Claim, argued: bool) -> Explanation:
        proof, status = Proof(), Status.PARTIAL
        steps: tuple[Step, ...] = ()
        contrary: list[Finding] = []
        with suppress(OutOfTime):
            self.budget.report("Finding the reasons")
            premises = self._common_ground(breaches(claim, self.study.variables))
            self._prove(claim, premises, proof)
            if argued:
                proof, steps = self._argument(claim, premises, proof)
                for finding in self._contrary(proof):
                    contrary.append(finding)
            status = Status.COMPLETE
        result = replace(self._with_reasons(status, proof), claim=claim, holds=True, possible=True)
        return replace(result, steps=steps, contrary=tuple(contrary))

    def _prove(self, claim: Claim, premises: Sequence[AnyPremise], proof: Proof) -> None:
        around = mask_of(map(self.study.variables.index, (claim.x, claim.y)))
        self._proofs.prove(premises, breaches(claim, self.study.variables), around, proof)

    def _argument(
        self, claim: Claim, premises: list[AnyPremise], proof: Proof
    ) -> tuple[Proof, tuple[Step, ...]]:
        """Argue from a proof. If the usual steps do not serve there, try the premises that they need."""
        self.budget.report("Putting the reasons into steps")
        problem, chosen = self._optimum.problem, proof
        argument = Argument(claim, problem, proof.premises, self.budget)
        if not (argument.inferences and proof.minimal):
            argument = Argument(claim, problem, premises, self.budget)
            if argument.inferences:
                self._prove(claim, argument.premises, chosen := Proof())
                argument = Argument(claim, problem, chosen.premises, self.budget)
        steps = argument.steps(self.study, self.findings.items, self._reasons(chosen))
        return (chosen, steps) if steps and chosen.minimal >= proof.minimal else (proof, ())

    def _contrary(self, proof: Proof) -> Iterator[Finding]:
        """Yield the findings, given up or set aside, that lost to the premises of a proof."""
        self.budget.report("Looking for contrary findings")
        problem, items = self._optimum.problem, self.findings.items
        lost = [at for at in problem.soft if Feature(Trait.KEPT, at) in self._ledger.impossible]
        for at in sorted(lost, key=lambda at: -(problem.facts[at].weight or 0)):
            if is_contrary(self._proofs, at, self._common_ground([Feature(Trait.KEPT, at)]), proof.premises):
                yield items[at]
        if self._set_aside:
            wider = make_problem(self.study, Findings((*items, *self._set_aside)))
            with closing(Proofs(wider, self.budget, self.effort)) as proofs:
                for at, finding in enumerate(self._set_aside, len(items)):
                    if is_contrary(proofs, at, binding(problem), proof.premises):
                        yield finding

    def _common_ground(self, goals: Sequence[Feature]) -> list[AnyPremise]:
        """Return premises that every solution meets, and that rule out features which no solution has.

        The findings that all solutions keep may not be enough, since tied solutions give up different ones.
        A graph that slips through costs too much, so it gives up findings that no solution gives up together.
        """
        problem, engine, ledger = self._optimum.problem, self._optimum.engine, self._ledger
        prover, premises = self._proofs.tiered(binding(problem))
        premises += [Premise("fact", at) for at in problem.soft if _dropped(at) in ledger.impossible]
        tied = [at for at in problem.soft if {_dropped(at), Feature(Trait.KEPT, at)} <= ledger.possible]
        for goal in goals if tied else ():
            while (graph := prover.graph(premises, goal)) is not None:
                lost = [at for at in tied if not problem.facts[at].holds_in(graph)]
                for at in sorted(lost, key=lambda at: problem.facts[at].weight or 0):
                    if engine.find([_dropped(other) for other in lost if other != at]) is None:
                        lost.remove(at)
                premises.append(Either(tuple(lost)))
        return [*premises, *prover.fixed]

    def _refuted(self, claim: Claim, graph: BitGraph) -> Explanation:
        status, possible = Status.PARTIAL, None
        with suppress(OutOfTime):
            self.budget.report("Finding a plain counterexample")
            possible = self._find(self._meeting(claim)) is not None
            for found in plainer(self._optimum.engine, self._meeting(claim.opposite())):
                graph = found
            status = Status.COMPLETE
        witness = MAG._from_bits(graph, self.study.variables)
        return replace(self._result(status), claim=claim, holds=False, possible=possible, witness=witness)

    def _inconsistency(self) -> Explanation:
        proof = Proof()
        mends: list[Mend] = []
        stopped, all_mends = True, False
        with suppress(OutOfTime, Undecided):
            self.budget.report("Finding a conflict")
            problem = self._optimum.problem
            prover, others = self._proofs.tiered(binding(problem))
            # A first conflict shows where to look for a short one.
            conflict = prover.core(others)
            assert conflict, "tiers alone never conflict"
            self._proofs.prove(binding(problem), [None], named_by(problem, conflict[0]), proof)
            self.budget.report("Finding the smallest mends")
            for mend in Mender(self.study, self.findings.items, self._proofs).mends():
                if len(mends) == MOST_MENDS:
                    break
                mends.append(mend)
            else:
                all_mends = True
            stopped = False
        result = self._with_reasons(Status.INCONSISTENT, proof)
        mends.sort(key=lambda mend: [(edit.kind != "move", edit.text) for edit in mend.edits])
        notes = result.notes + ((_FEWER_MENDS,) if stopped else ())
        return replace(result, notes=notes, mends=tuple(mends), all_mends=all_mends)

    def _repairs(self, consensus: Consensus) -> Explanation:
        """No graph keeps a dropped finding along with all that were kept, or it would be cheaper."""
        problem, items, dropped = self._optimum.problem, self.findings.items, set(consensus.dropped)
        proofs = {items.index(finding): Proof() for finding in consensus.dropped}
        with suppress(OutOfTime):
            kept = binding(problem) + [Premise("fact", at) for at in problem.soft if items[at] not in dropped]
            for done, (at, proof) in enumerate(proofs.items()):
                self.budget.report("Finding the conflicts", done, len(proofs))
                fact = problem.facts[at]
                self._proofs.prove(kept, [Feature(Trait.KEPT, at)], 1 << fact.x | 1 << fact.y, proof)
        listed = [(finding, proofs[items.index(finding)]) for finding in consensus.dropped]
        conflicts = tuple(Conflict(finding, self._reasons(proof), proof.minimal) for finding, proof in listed)
        return replace(self._result(Status.COMPLETE, *proofs.values()), conflicts=conflicts)

    def __exit__(self, *_: object) -> None:
        self._stack.close()


def _dropped(position: int) -> Feature:
    return Feature(Trait.DROPPED, position)
