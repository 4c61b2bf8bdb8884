"""`check --sample`: single branches of tIOD against the SAT engine, where tIOD cannot be run whole."""

import random
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import chain, islice

from tasp.analysis.check.checker import CONFLICT, Comparer, trusted, without_knowledge
from tasp.analysis.check.differences import Witnesses, extra, in_marks, missing
from tasp.analysis.check.result import Compared, Difference, Sampled
from tasp.budget import Status
from tasp.exact.listing.results import MarkovClass
from tasp.exact.listing.stream import classes_of
from tasp.exact.optimum import Optimum
from tasp.exact.sat.spread import in_class, spread
from tasp.findings.collect import collect_findings
from tasp.graphs.bits import BitGraph
from tasp.graphs.equivalence import MarkovKey, markov_key
from tasp.graphs.named import MAG, PAG
from tasp.procedural.branches import Branch
from tasp.procedural.evidence import Evidence
from tasp.procedural.result import version_name
from tasp.procedural.tiod import tree_of
from tasp.procedural.tree import Leaf, Tree, Verdict
from tasp.procedural.walk import Walk
from tasp.study.study import Study
from tasp.study.truth import oracle_mag

_BATCH = 100
"""The most classes whose marks are found at once. Many cost less each, and few come sooner."""
_MOST_QUESTIONS = 500_000
"""No count of tests is reported here, so an oracle's separators are read off sooner than in `tiod`."""


class Sampler(Comparer):
    """Follows the branches of some solutions, and judges some branches. It survives `OutOfTime`."""

    sampled = Sampled()

    def run(self, study: Study, wanted: int, seed: int) -> Status:
        if study.beliefs:
            self.notes.append("tIOD cannot use the knowledge, so it was compared without it.")
        self.budget.jobs = 1  # A race of solvers would let luck pick the sample.
        self.study = study = without_knowledge(study)
        tree = tree_of(Evidence(study, self.budget, _MOST_QUESTIONS), self.as_printed)
        findings = collect_findings(study, self.budget)
        self.findings = trusted(findings)
        self.notes += [*findings.notes, *islice(self.untested(study), 1)]
        self._witnesses = Witnesses(study, self.findings, self.settings["sat"], self.budget, self.exits)
        self._judged: set[MarkovKey] = set()

        self._optimum = Optimum(study, self.findings, self.settings["sat"], self.budget)
        self._solved = self.exits.enter_context(self._optimum).reach()
        if self._solved and self._optimum.bounds.lower:
            self.notes.append(CONFLICT)
        rng = random.Random(seed)
        solutions = self._follow_solutions(tree, wanted, rng)
        if isinstance(tree, Tree):
            # Where the tiers leave no solution, the oracle's graph still fits the datasets.
            self._judge_branches(
                Walk(tree, wanted, rng), solutions or list(filter(None, [oracle_mag(study)]))
            )
        else:
            self.sampled = self.sampled._replace(all_branches=True)
        return Status.COMPLETE if self._solved else Status.INCONSISTENT

    def _solutions(self, rng: random.Random) -> Iterator[BitGraph]:
        """Yield a solution of each class. That of the oracle comes first, if it has one."""
        if self._solved:
            engine, truth = self._optimum.engine, oracle_mag(self.study)
            own = truth and in_class(engine, truth)
            if own:
                yield own
            others = spread(engine, rng)
            yield from (mag for mag in others if not own or markov_key(mag) != markov_key(own))

    def _follow_solutions(self, tree: Tree | str, wanted: int, rng: random.Random) -> list[BitGraph]:
        """Completeness: the branch of each solution must pass, and give the exact marks."""
        followed: list[BitGraph] = []
        with closing(self._solutions(rng)) as solutions:  # type: ignore[type-var]
            while batch := list(islice(solutions, min(_BATCH, 12 + len(followed), wanted - len(followed)))):
                for mag, entry in zip(batch, self._exact(batch), strict=True):
                    self._judged.add(markov_key(mag))
                    self._record("the classes of solutions", self._on_branch_of(mag, entry, tree))
                    followed.append(mag)
                    self.sampled = self.sampled._replace(classes=len(followed))
                    self.budget.report("Following solutions", len(followed), wanted)
            self.sampled = self.sampled._replace(all_classes=next(solutions, None) is None)
        return followed

    def _on_branch_of(self, mag: BitGraph, entry: MarkovClass, tree: Tree | str) -> list[list[Difference]]:
        names = self.study.variables
        if isinstance(tree, str):
            why = tree
        elif kept := tree.kept_for_good(mag):
            why = f"Line 34 never removes the edge {names[kept[0][0]]} - {names[kept[0][1]]}."
        else:
            leaf = tree.follow(Branch(mag.neighbours, mag.into))
            if leaf is None or markov_key(leaf.mag) != markov_key(mag):
                why = "Its branch does not lead to it."
            elif leaf.verdict is Verdict.PASSES:
                return self._on_marks(tree, leaf, entry)
            else:
                why = "Its branch fails line 65."
        return self._missed(entry.pag, mag, why)

    def _judge_branches(self, walk: Walk, starts: Sequence[BitGraph]) -> None:
        """Soundness: a branch that passes must hold a solution, and one that the tiers exclude must not."""
        walk.run(starts)
        self.sampled = self.sampled._replace(rejected=walk.rejected, by_tiers=len(walk.against_tiers))
        for at in range(0, len(walk.passed), _BATCH):
            leaves = walk.passed[at : at + _BATCH]
            held = [self._solution_in(leaf) for leaf in leaves]
            entries = iter(self._exact([mag for mag in held if mag]))
            for leaf, mag in zip(leaves, held, strict=True):
                if mag is None:
                    found = self._on_empty_class(walk.tree, leaf)
                else:
                    entry = next(entries)
                    found = [] if self._is_reported(mag) else self._on_marks(walk.tree, leaf, entry)
                self._record("branches that pass line 65", found)
                self.sampled = self.sampled._replace(branches=self.sampled.branches + 1)
                self.budget.report("Judging branches", self.sampled.branches, len(walk.passed))
        for leaf in walk.against_tiers:
            mag, found = self._solution_in(leaf), []
            if mag is not None and markov_key(mag) not in self._judged:
                found = self._missed(self._exact([mag])[0].pag, mag, "Its branch fails line 65.")
            self._record("branches that only the tiers exclude", found)
        self.sampled = self.sampled._replace(all_branches=walk.whole)

    def _is_reported(self, mag: BitGraph) -> bool:
        """Tell whether the class was followed as a solution, and may have shown its differences then."""
        return bool(self.differences) and markov_key(mag) in self._judged

    def _solution_in(self, leaf: Leaf) -> BitGraph | None:
        return in_class(self._optimum.engine, leaf.mag) if self._solved and leaf.mag.is_mag() else None

    def _exact(self, solutions: Sequence[BitGraph]) -> list[MarkovClass]:
        return classes_of(solutions, self._optimum.problem, "sat", self.budget) if solutions else []

    @property
    def _versions(self) -> dict[str, bool]:
        """Whether each version is the simple one. Without tiers the two are the same."""
        return {version_name("tiod", self.study, simple, self.as_printed): simple for simple in (False, True)}

    def _returned(self, tree: Tree, leaf: Leaf) -> dict[bool, PAG]:
        pag, names = tree.pag(leaf), self.study.variables
        return {True: PAG._from_marks(pag, names), False: PAG._from_marks(tree.refined(pag, leaf), names)}

    def _on_marks(self, tree: Tree, leaf: Leaf, entry: MarkovClass) -> list[list[Difference]]:
        graphs = self._returned(tree, leaf)
        return [
            list(in_marks(name, graphs[simple], entry, self._witnesses, simple))
            for name, simple in reversed(self._versions.items())
        ]

    def _on_empty_class(self, tree: Tree, leaf: Leaf) -> list[list[Difference]]:
        graphs = self._returned(tree, leaf)
        return [
            [extra(name, graphs[True], graphs[simple], self.study)]
            for name, simple in reversed(self._versions.items())
        ]

    def _missed(self, pag: PAG, solution: BitGraph, why: str) -> list[list[Difference]]:
        witness = MAG._from_bits(solution, self.study.variables)
        return [[missing(name, pag, witness, why)] for name in reversed(self._versions)]

    def _record(self, part: str, found: list[list[Difference]]) -> None:
        """Add to the row of one part of the sample."""
        differences = list(chain.from_iterable(found))
        subject = f"{'tIOD' if self.study.tiers.rank else 'IOD'} and SAT: {part}"
        before = self.compared.pop().differences if self.compared and self.compared[-1][0] == subject else 0
        self.differences += differences
        self.compared.append(Compared(subject, before + len(differences)))
