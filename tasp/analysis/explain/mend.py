"""The fewest edits that make an inconsistent study consistent.

These are its minimum correction sets, found as minimum hitting sets of its conflicts (Reiter 1987): try a
smallest set of edits that touches every conflict known so far, and learn new conflicts until one works.
"""

from collections.abc import Collection, Iterator, Sequence

from pysat.examples.hitman import Hitman

from tasp.analysis.explain.premises import AnyPremise, Premise, binding, named_by
from tasp.analysis.explain.proofs import Proof, Proofs
from tasp.analysis.explain.result import Edit, Mend
from tasp.evidence.sources import sources_of
from tasp.exact.sat.search import Undecided
from tasp.findings.finding import Finding
from tasp.study.study import Study
from tasp.study.tiers import Tiers

_MOST_WORK = 2000
"""Conflicts times variables."""


class Mender:
    """A variable's tier is one edit, and so is a published graph. The study's own oracle is never edited."""

    def __init__(self, study: Study, findings: Sequence[Finding], proofs: Proofs) -> None:
        self._study, self._findings, self._proofs = study, findings, proofs
        self._edits: dict[Edit, int] = {}
        self._lifted_by: dict[AnyPremise, list[set[int]]] = {
            premise: [
                {self._edits.setdefault(edit, len(self._edits)) for edit in way}
                for way in self._ways(premise)
            ]
            for premise in binding(proofs.problem)
        }

    def _ways(self, premise: Premise) -> list[list[Edit]]:
        """Return each set of edits that does away with a premise."""
        study = self._study
        if premise.kind == "order":
            return [[Edit("move", "", study.variables[node])] for node in (premise.a, premise.b)]
        if premise.kind == "belief":
            belief = study.beliefs[premise.a]
            return [[Edit("knowledge", f"Remove the knowledge that {belief}", belief)]]
        finding = self._findings[premise.a]
        graphs = [s for s in sources_of(study) if s.name in finding.datasets and s.graph is not None]
        if not graphs:
            return [
                [Edit("statement", f"Remove, or give a weight to, the statement that {finding}", finding)]
            ]
        if not all(dataset.published for dataset in graphs):
            return []
        return [[Edit("dataset", f"Leave out the published graph {d.name}", d.name) for d in graphs]]

    def mends(self) -> Iterator[Mend]:
        """Yield every smallest set of edits that leaves some graph.

        Unless the effort of the proofs has no bound, raises `Undecided` after too many conflicts.
        """
        fewest, learnt = len(self._edits), 0
        with Hitman(htype="sorted") as hitman:
            while (chosen := hitman.get()) is not None and len(chosen) <= fewest:
                tried, mended = set(chosen), True
                while (conflict := self._conflict(tried)) is not None:
                    if not conflict:
                        return
                    learnt += 1
                    if self._proofs.effort is not None and learnt * len(self._study.variables) > _MOST_WORK:
                        raise Undecided
                    hitman.hit(sorted(conflict))
                    tried, mended = tried | conflict, False
                if mended:
                    fewest = len(chosen)
                    yield self._worded(chosen)
                    hitman.block(chosen)

    def _left(self, chosen: Collection[int]) -> list[AnyPremise]:
        return [p for p, ways in self._lifted_by.items() if not any(way.issubset(chosen) for way in ways)]

    def _core(self, premises: Sequence[AnyPremise]) -> list[AnyPremise] | None:
        """Return premises that conflict under the orders among them, or None if some graph meets all."""
        prover, others = self._proofs.tiered(premises)
        return prover.core(others)

    def _conflict(self, chosen: set[int]) -> set[int] | None:
        """Return further edits of which any mend needs one, or None if `chosen` is enough."""
        left = self._left(chosen)
        if (core := self._core(left)) is None:
            return None
        proof, orders = Proof(left), [premise for premise in left if premise.kind == "order"]
        self._proofs.prove([*core, *orders], [None], named_by(self._proofs.problem, core[0]), proof)
        conflict = proof.premises
        return {edit for premise in conflict for way in self._lifted_by[premise] for edit in way} - chosen

    def _worded(self, chosen: Sequence[int]) -> Mend:
        """Send each variable that must leave its tier to the nearest one that suits it.

        One always does: in a graph that fits, no ancestor of it is in a later tier than a descendant.
        """
        study, left = self._study, self._left(chosen)
        edits = sorted(
            (e for e, at in self._edits.items() if at in chosen), key=lambda e: (e.kind, str(e.subject))
        )
        moved = [str(edit.subject) for edit in edits if edit.kind == "move"]
        names, old = study.tiers.names, study.tiers.rank
        ranks = {name: rank for name, rank in old.items() if name not in moved}
        at = study.variables.index
        worded = []
        for name in moved:
            for rank in sorted(range(len(names)), key=lambda rank: abs(rank - old[name])):
                orders = [Premise("order", at(name), at(other)) for other in ranks if ranks[other] < rank]
                orders += [Premise("order", at(other), at(name)) for other in ranks if ranks[other] > rank]
                if self._core([*left, *orders]) is None:
                    break
            left, ranks[name] = [*left, *orders], rank
            worded.append(Edit("move", f"Move {name} from {names[old[name]]} to {names[rank]}", name))
        groups = tuple(tuple(sorted(v for v in ranks if ranks[v] == rank)) for rank in range(len(names)))
        others = (edit for edit in edits if edit.kind != "move")
        return Mend((*worded, *others), str(Tiers(names, groups)) if moved else None)
