"""Explaining any number of claims about one study, with one engine and one prover."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, ExitStack, closing, suppress
from dataclasses import replace
from functools import cached_property

from tasp.analysis.claims import Claim, ClaimLike, read_claim
from tasp.analysis.explain.mend import Mender
from tasp.analysis.explain.premises import AnyPremise, Either, Premise, binding, named_by
from tasp.analysis.explain.proofs import Proof, Proofs
from tasp.analysis.explain.result import Conflict, Explanation, Mend, Reason
from tasp.analysis.explain.wording import reasons_of
from tasp.analysis.witness import edge_feature, find_any, meeting, plainer
from tasp.budget import Budget, OutOfTime, Status
from tasp.exact.consensus import Consensus
from tasp.exact.engine import Feature, Ledger, Trait
from tasp.exact.optimum import Optimum
from tasp.exact.sat.search import Undecided
from tasp.exact.settings import Settings
from tasp.exact.solve import consensus_of
from tasp.graphs.bits import BitGraph, mask_of
from tasp.graphs.named import MAG
from tasp.independence.findings import Findings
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
        self._stack = ExitStack()
        self._optimum = self._stack.enter_context(Optimum(study, findings, settings, budget))

    def explain(self, claim: ClaimLike) -> Explanation:
        """Return the reasons for a claim, or a solution that breaks it, or why there is no solution."""
        claim = read_claim(claim, self.study.variables)
        with suppress(OutOfTime):
            if not self._consistent:
                return replace(self._inconsistency(), claim=claim)
            graph = self._find(self._meeting(claim.opposite()))
            return self._proved(claim) if graph is None else self._refuted(claim, graph)
        return replace(self._result(Status.PARTIAL), claim=claim)

    def conflicts(self, consensus: Consensus | None = None) -> Explanation:
        """Return why the study is inconsistent, or why each finding of `consensus.dropped` was given up."""
        with suppress(OutOfTime):
            if not self._consistent:
                return self._inconsistency()
            best = self._optimum.bounds.best
            if best is not None and not self._optimum.problem.violated(best):
                return self._result(Status.COMPLETE)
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
        return Explanation(status=status, study=self.study, notes=notes)

    def _reasons(self, proof: Proof) -> tuple[Reason, ...]:
        return reasons_of(proof.premises, self.study, self.findings.items)

    def _argued(self, status: Status, proof: Proof) -> Explanation:
        return replace(self._result(status, proof), reasons=self._reasons(proof), minimal=proof.minimal)

    def _meeting(self, claim: Claim) -> list[Feature]:
        return meeting(claim, self.study.variables)

    def _find(self, goal: Sequence[Feature]) -> BitGraph | None:
        return find_any(self._optimum.engine, goal)

    def _breaches(self, claim: Claim) -> list[Feature]:
        """Return features of which a graph has one exactly if it breaks the claim.

        Ancestry fixes the marks of an edge, and is far easier to reason about.
        """
        x, y = map(self.study.variables.index, (claim.x, claim.y))
        if claim.link == "adjacent" and claim.negated:
            return [Feature(Trait.PRESENT, min(x, y), max(x, y))]
        if claim.link == "causes" or claim.negated:
            return self._meeting(claim.opposite())
        wrong_marks = {
            "-->": [Feature(Trait.NOT_ANCESTOR, x, y)],
            "<->": [Feature(Trait.ANCESTOR, x, y), Feature(Trait.ANCESTOR, y, x)],
            "o->": [Feature(Trait.ANCESTOR, y, x)],
            "adjacent": [],
        }
        return [*wrong_marks[claim.link], edge_feature(x, "none", y)]

    def _proved(self, claim: Claim) -> Explanation:
        proof = Proof()
        with suppress(OutOfTime):
            self.budget.report("Finding the reasons")
            goals = self._breaches(claim)
            around = mask_of(map(self.study.variables.index, (claim.x, claim.y)))
            self._proofs.prove(self._common_ground(goals), goals, around, proof)
        return replace(self._argued(Status.COMPLETE, proof), claim=claim, holds=True, possible=True)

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
        result = self._argued(Status.INCONSISTENT, proof)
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
