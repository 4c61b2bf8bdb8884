"""tIOD: Algorithm 3 of Bang and Didelez (2025), whose line numbers the comments give.

docs/procedures.md lists where this departs from the printed pseudocode, and why.
"""

from collections.abc import Iterator
from itertools import combinations

from tasp.budget import Budget, OutOfTime, Status
from tasp.graphs.bits import BitGraph, NodePair, members
from tasp.graphs.marked import MarkedGraph
from tasp.graphs.named import PAG
from tasp.graphs.pag import colliders_of, mag_of, without_circles
from tasp.graphs.rules import close
from tasp.procedural.background import Background, consistent_mag, refine
from tasp.procedural.candidates import CommonGraph, closures, subsets, with_v_structures
from tasp.procedural.evidence import Evidence, refuse
from tasp.procedural.result import MOST_SKELETON_ROWS, Discovery, SkeletonCount
from tasp.procedural.tfci import orient
from tasp.study.study import Study

_REPAIR = (
    "tIOD gives up no test result, so it is left with no graph. "
    "`tasp solve` finds the graphs that give up the least evidence."
)
# A count of more skeletons than this tells a reader nothing.
_MOST_COUNTED_EDGES = 40


def run_tiod(study: Study, simple: bool, as_printed: bool, budget: Budget) -> Discovery:
    refuse(study.beliefs, "tIOD takes only tiers")
    evidence, names = Evidence(study, budget), study.variables
    run = _Run(evidence, as_printed)
    found: list[tuple[PAG, PAG]] = []
    try:
        reason = evidence.oracle_against()
        if not reason:
            evidence.search()  # Lines 2-26.
            reason = run.hopeless_dataset()
        for graph, mag in () if reason else run.classes():
            close(graph, colliders_of(mag))  # R8-R10 of line 52.
            pag = PAG._from_marks(graph, names)
            if not simple:
                # Lines 67-72. The class is fixed by now, so it decides each discriminating path.
                refine(graph, run.background, colliders_of(mag))
            found.append((pag, pag if simple else PAG._from_marks(graph, names)))  # Line 73.
        status = Status.COMPLETE if found else Status.INCONSISTENT
        if not found:
            reason = reason or "No graph fits all the datasets and the tiers."
            reason += "" if evidence.is_hard else f" {_REPAIR}"
    except OutOfTime:
        status, reason = Status.PARTIAL, None
    found.sort(key=lambda entry: entry[0].edges)
    return Discovery(
        status=status,
        study=study,
        notes=evidence.notes + ((reason,) if reason else ()),
        procedure="tiod",
        simple=simple,
        as_printed=as_printed,
        graphs=tuple(graph for _, graph in found),
        simple_graphs=tuple(pag for pag, _ in found),
        tests=evidence.tests,
        visited=run.visited,
        removable=run.named(run.removable),
        skeletons=run.skeletons,
        per_skeleton=tuple(run.per_skeleton),
    )


class _Run:
    """Lines 1-65, with the counts of their work, which survive `OutOfTime`."""

    def __init__(self, evidence: Evidence, as_printed: bool) -> None:
        self.evidence, self.as_printed, self.budget = evidence, as_printed, evidence.budget
        self.background = Background(evidence.ranks)
        self.removable: list[NodePair] = []
        self.inducing_paths: list[tuple[int, int, int]] = []
        self.skeletons = self.visited = 0
        self.per_skeleton: list[SkeletonCount] = []

    def named(self, pairs: list[NodePair]) -> tuple[tuple[str, str], ...]:
        names = self.evidence.study.variables
        return tuple((names[x], names[y]) for x, y in pairs)

    def hopeless_dataset(self) -> str | None:
        """Name a dataset for which every graph must fail line 65, so that none need be visited.

        A MAG that passes has a margin with the skeleton and the sepsets of the dataset, and FCI finds
        the class of that margin.
        """
        no_tiers = Background((None,) * len(self.background.ranks))
        for margin in self.evidence.margins:
            mag = mag_of(orient(margin, no_tiers, simple=True))
            if mag is None or not all(mag.separated(x, y, given) for (x, y), given in margin.sepsets.items()):
                return f"The results for the variables of {margin.dataset!r} conflict with each other."
            if not self.as_printed and consistent_mag(mag, self.background, self.budget) is None:
                return f"The results for the variables of {margin.dataset!r} conflict with the tiers."
        return None

    def classes(self) -> Iterator[tuple[MarkedGraph, BitGraph]]:
        """Yield each graph that passes line 65, and a MAG of its class."""
        self.inducing_paths = [  # Line 24.
            (x, y, margin.scope)
            for margin in self.evidence.margins
            for x, y in MarkedGraph(margin.neighbours).pairs()
        ]
        common = CommonGraph(self.evidence.margins, self.background)  # Lines 27-32.
        self.removable = common.removable_edges(self.budget, as_printed=self.as_printed)  # Lines 33-37.
        for removed in subsets(self.removable):  # Line 38.
            yield from self._on_skeleton(common, list(removed))

    def _on_skeleton(
        self, common: CommonGraph, removed: list[NodePair]
    ) -> Iterator[tuple[MarkedGraph, BitGraph]]:
        total = 2 ** len(self.removable) if len(self.removable) <= _MOST_COUNTED_EDGES else None
        skeleton, optional = common.without(removed)  # Lines 39-47.
        before, output = self.visited, 0
        self.skeletons += 1
        try:
            for start in with_v_structures(skeleton, optional):  # Lines 48-50.
                self.budget.report("Trying skeletons", self.skeletons - 1, total)
                self.visited += 1
                for graph in closures(start, self.budget):  # Lines 51-58.
                    mag = without_circles(graph)  # Lines 59-64.
                    if not start.lacks_v_structure_of(mag.into) and self._passes(mag):
                        output += 1
                        yield graph, mag
        finally:
            if len(self.per_skeleton) < MOST_SKELETON_ROWS:
                row = SkeletonCount(self.named(removed), len(optional), self.visited - before, output)
                self.per_skeleton.append(row)

    def _passes(self, mag: BitGraph) -> bool:
        """Line 65, criteria (i) to (iv)."""
        return (
            mag.is_mag()
            and not any(self.evidence.contradicted_by(mag))
            and all(mag.inseparable(x, y, scope) for x, y, scope in self.inducing_paths)
            and (
                separable_in_the_past(mag, self.background)
                if self.as_printed
                else consistent_mag(mag, self.background, self.budget) is not None
            )
        )


def separable_in_the_past(mag: BitGraph, background: Background) -> bool:
    """Criterion (iv) as printed. Every class that can meet the tiers passes, and so do some that cannot."""
    return all(
        mag.neighbours[x] >> y & 1 or not mag.inseparable(x, y, background.past[x] | background.past[y])
        for x, y in combinations(members(mag.everything), 2)
    )
