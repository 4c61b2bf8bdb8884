"""Making the comparisons of `check`."""

import copy
import logging
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import chain, combinations, islice

from tasp.analysis.check.differences import Witnesses, in_consensus, in_listing, in_procedure
from tasp.analysis.check.result import EXPECTED, Compared, Difference
from tasp.budget import Budget, OutOfTime, Status
from tasp.errors import InputError
from tasp.evidence.sources import measuring
from tasp.exact.grades import findings_of
from tasp.exact.listing.results import MarkovClass
from tasp.exact.listing.stream import PagStream
from tasp.exact.settings import EngineName, RepairScope, Settings
from tasp.exact.solve import consensus_of
from tasp.findings.finding import Findings
from tasp.procedural.evidence import CAPPED, Evidence, unpooled
from tasp.procedural.tfci import run_tfci, unusable
from tasp.procedural.tiod import run_tiod, tree_of
from tasp.procedural.tree import Tree
from tasp.study.study import Study

_log = logging.getLogger(__name__)

_ENGINES: tuple[EngineName, EngineName] = ("asp", "sat")
_RIVALS = (_ENGINES, _ENGINES[::-1])
CONFLICT = (
    f"{EXPECTED} the test results conflict. "
    "The engines give up the weakest of them, which a procedure cannot do."
)
_MANY_GRAPHS = 250_000
"""tIOD needs about half a minute for these."""
_TOO_LARGE = (
    f"tIOD has over {_MANY_GRAPHS:,} graphs to visit here, so the whole check may not finish. It goes on; "
    "Ctrl-C stops it. `tasp check --sample 200` checks a sample of its branches instead."
)


class Comparer:
    """What a check has gathered. It survives `OutOfTime`."""

    def __init__(self, as_printed: bool, repair: RepairScope, budget: Budget, exits: ExitStack) -> None:
        self.as_printed, self.budget, self.exits = as_printed, budget, exits
        self.settings = {engine: Settings(engine, repair) for engine in _ENGINES}
        self.findings = Findings(())
        self.notes: list[str] = []
        self.differences: list[Difference] = []
        self.compared: list[Compared] = []

    def untested(self, study: Study) -> Iterator[str]:
        """Warn of each pair that is measured together, but on which no test could be computed."""
        tested = {(item.x, item.y, name) for item in self.findings.items for name in item.datasets}
        for source in measuring(study):
            for x, y in combinations(source.variables, 2):
                if (x, y, source.name) not in tested:
                    yield (
                        f"{EXPECTED} {x} and {y} could not be tested. "
                        "A procedure keeps such an edge, while the engines leave it open."
                    )


class Checker(Comparer):
    """Makes the comparisons in full, cheapest first."""

    too_large = False
    """Whether tIOD is known to take long."""
    _evidence: Evidence | None = None

    def run(self, study: Study) -> Status:
        bare = without_knowledge(study)
        if len(unpooled(study)) > 1 and self._tiod_is_too_large(bare):
            self.too_large = True
            _log.warning(_TOO_LARGE)
        self.findings = findings_of(study, Settings(), self.budget)
        self.notes += self.findings.notes
        status = self._compare_consensus(study)
        self.findings = trusted(self.findings)
        if self._compare_procedure(bare) and study.beliefs:
            if len(unpooled(study)) == 1 and not unusable(study):
                self._compare_procedure(study)
            else:
                self.notes.append("The procedure cannot use the knowledge, so it was compared without it.")
        return status

    def _tiod_is_too_large(self, study: Study) -> bool:
        # A pair that is never measured together is removable, which is known before any test.
        if 2 ** len(study.never_together()) > _MANY_GRAPHS:
            return True
        with suppress(InputError):  # The comparison reports a refusal.
            self._evidence = Evidence(study, self.budget)
            tree = tree_of(self._evidence, self.as_printed)
            return isinstance(tree, Tree) and tree.visits_over(_MANY_GRAPHS)
        return False

    def _record(self, subject: str, differences: Iterable[Difference]) -> None:
        found = list(differences)
        self.differences += found
        self.compared.append(Compared(subject, len(found)))

    def _witnesses(self, study: Study) -> dict[EngineName, Witnesses]:
        return {
            engine: Witnesses(study, self.findings, settings, self.budget, self.exits)
            for engine, settings in self.settings.items()
        }

    def _compare_consensus(self, study: Study) -> Status:
        answers, witnesses = {}, self._witnesses(study)
        for engine, settings in self.settings.items():
            answers[engine] = consensus_of(study, settings, self.budget, self.findings)
            _finished(answers[engine].status)
        self._record(
            "ASP and SAT: cost and consensus",
            chain.from_iterable(in_consensus(a, answers[a], answers[b], witnesses[a]) for a, b in _RIVALS),
        )
        solved = any(answer.status is Status.COMPLETE for answer in answers.values())
        return Status.COMPLETE if solved else Status.INCONSISTENT

    def _compare_procedure(self, study: Study) -> bool:
        """Compare the PAGs of both engines and the procedure. False if the procedure refuses the study."""
        single, suffix = len(unpooled(study)) == 1, " with the knowledge" if study.beliefs else ""
        try:
            if single:
                full = run_tfci(study, False, self.budget)
            else:
                full = run_tiod(study, False, self.as_printed, self.budget, self._evidence)
        except InputError as refusal:
            self.notes.append(f"{'tFCI' if single else 'tIOD'}{suffix} was not compared. {refusal}")
            return False
        _finished(full.status)
        if single and self.as_printed:
            self.notes.append("--as-printed changes only tIOD, and this study was checked with tFCI.")
        self.notes += islice(self.untested(study), 1)
        if study.max_given is not None:
            self.notes += [f"{EXPECTED} {note[0].lower()}{note[1:]}" for note in full.notes if CAPPED in note]

        witnesses = self._witnesses(study)
        listed = {engine: self._classes(study, engine) for engine in _ENGINES}
        self._record(
            f"ASP and SAT: PAGs{suffix}",
            chain.from_iterable(in_listing(a, listed[a], listed[b], witnesses[a]) for a, b in _RIVALS),
        )
        same = listed["asp"] == listed["sat"]
        returned = list(zip(full.simple_graphs, full.graphs, strict=True))
        for simple in (False,) if study.beliefs else (True, False):
            name = replace(full, simple=simple).name + suffix
            for engine in _ENGINES[1:] if same else _ENGINES:
                self._record(
                    f"{name} and {'both engines' if same else engine.upper()}",
                    in_procedure(name, returned, listed[engine], witnesses[engine], simple=simple),
                )
            if not study.tiers.rank:
                break  # The simple and the full version are then the same.
        return True

    def _classes(self, study: Study, engine: EngineName) -> list[MarkovClass]:
        with PagStream(study, self.settings[engine], None, self.budget, self.findings) as stream:
            classes = list(stream)
        _finished(stream.status)
        if stream.cost:
            self.notes.append(CONFLICT)
        return classes


def without_knowledge(study: Study) -> Study:
    bare = copy.copy(study)
    bare.beliefs = ()
    return bare


def trusted(findings: Findings) -> Findings:
    """Give a weight to the separators in doubt. `solve` is free to drop them, but a procedure is not."""
    items = (replace(item, weight=1.0) if item.weight == 0 else item for item in findings.items)
    return replace(findings, items=tuple(items))


def _finished(status: Status) -> None:
    if status is Status.PARTIAL:
        raise OutOfTime
