"""tIOD, run whole: Algorithm 3 of Bang and Didelez (2025), with the counts of its work."""

from collections.abc import Iterator, Sequence

from tasp.budget import Budget, OutOfTime, Status
from tasp.evidence.sources import is_fallible
from tasp.graphs.bits import NodePair
from tasp.graphs.named import PAG
from tasp.graphs.pag import mag_of
from tasp.procedural.background import Background, consistent_mag
from tasp.procedural.branches import Choices
from tasp.procedural.evidence import Evidence, refuse
from tasp.procedural.result import MOST_SKELETON_ROWS, Discovery, SkeletonCount
from tasp.procedural.tfci import orient
from tasp.procedural.tree import Leaf, Tree, Verdict
from tasp.study.study import Study

_REPAIR = (
    "tIOD gives up no test result, so it is left with no graph. "
    "`tasp solve` finds the graphs that give up the least evidence."
)
# A count of more skeletons than this tells a reader nothing.
_MOST_COUNTED_EDGES = 40


def run_tiod(
    study: Study, simple: bool, as_printed: bool, budget: Budget, evidence: Evidence | None = None
) -> Discovery:
    """`evidence` is that of the study, and saves repeating its tests."""
    evidence, names = evidence or Evidence(study, budget), study.variables
    work = _Work(names)
    found: list[tuple[PAG, PAG]] = []
    try:
        tree = tree_of(evidence, as_printed)
        reason = tree if isinstance(tree, str) else None
        if isinstance(tree, Tree):
            for leaf in work.passing(tree):
                graph = tree.pag(leaf)
                pag = PAG._from_marks(graph, names)
                found.append((pag, pag if simple else PAG._from_marks(tree.refined(graph, leaf), names)))
        status = Status.COMPLETE if found else Status.INCONSISTENT
        if not found:
            reason = reason or "No graph fits all the datasets and the tiers."
            reason += f" {_REPAIR}" if is_fallible(study) else ""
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
        visited=work.visited,
        removable=work.named(work.removable),
        skeletons=work.skeletons,
        per_skeleton=tuple(work.per_skeleton),
    )


def tree_of(evidence: Evidence, as_printed: bool) -> Tree | str:
    """Lines 1-37: return the tree of choices, or the reason why no branch can pass. Raises `OutOfTime`."""
    refuse(evidence.study.beliefs, "tIOD takes only tiers")
    if reason := evidence.oracle_against():
        return reason
    evidence.search()  # Lines 2-26.
    evidence.refuse_cut_short()
    background = Background(evidence.ranks)
    return hopeless_dataset(evidence, as_printed) or Tree(
        evidence.margins, evidence.statements, background, as_printed, evidence.budget
    )


def hopeless_dataset(evidence: Evidence, as_printed: bool) -> str | None:
    """Name a dataset for which every graph must fail line 65, so that none need be visited.

    A MAG that passes has a margin with the skeleton and the sepsets of the dataset, and FCI finds
    the class of that margin.
    """
    tiers, no_tiers = Background(evidence.ranks), Background((None,) * len(evidence.ranks))
    for margin in evidence.margins:
        mag = mag_of(orient(margin, no_tiers, simple=True))
        if mag is None or not all(mag.separated(x, y, given) for (x, y), given in margin.sepsets.items()):
            return f"The results for the variables of {margin.dataset!r} conflict with each other."
        if not as_printed and consistent_mag(mag, tiers, evidence.budget) is None:
            return f"The results for the variables of {margin.dataset!r} conflict with the tiers."
    return None


class _Work:
    """Follows every branch. Its counts survive `OutOfTime`."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self.removable: list[NodePair] = []
        self.skeletons = self.visited = 0
        self.per_skeleton: list[SkeletonCount] = []

    def named(self, pairs: Sequence[NodePair]) -> tuple[tuple[str, str], ...]:
        return tuple((self.names[x], self.names[y]) for x, y in pairs)

    def passing(self, tree: Tree) -> Iterator[Leaf]:
        """Yield each leaf that passes line 65."""
        self.removable, every = tree.removable, Choices()
        total = 2 ** len(self.removable) if len(self.removable) <= _MOST_COUNTED_EDGES else None
        for removed in every.removals(self.removable):  # Line 38.
            skeleton, optional = tree.common.without(removed)  # Lines 39-47.
            before, output = self.visited, 0
            self.skeletons += 1
            try:
                for start in every.starts(skeleton, optional):  # Lines 48-50.
                    tree.budget.report("Trying skeletons", self.skeletons - 1, total)
                    self.visited += 1
                    for leaf in tree.below(start, every):  # Lines 51-65.
                        if leaf.verdict is Verdict.PASSES:
                            output += 1
                            yield leaf
            finally:
                if len(self.per_skeleton) < MOST_SKELETON_ROWS:
                    row = SkeletonCount(self.named(removed), len(optional), self.visited - before, output)
                    self.per_skeleton.append(row)
