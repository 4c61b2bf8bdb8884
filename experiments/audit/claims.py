"""The claims of the paper, each as a verdict on one study."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations

import tasp
from experiments.audit.cases import Answer, Case
from tasp import PAG, Check, Discovery, Status, Study
from tasp.budget import Budget, OutOfTime
from tasp.graphs.bits import BitGraph, mask_of, members
from tasp.graphs.marked import MarkedGraph
from tasp.graphs.paths import discriminating_paths
from tasp.graphs.rules import close_locally
from tasp.procedural.background import Background, consistent_mag, known_marks
from tasp.procedural.candidates import CommonGraph
from tasp.procedural.evidence import Evidence
from tasp.procedural.tiod import run_tiod, tree_of
from tasp.procedural.tree import Tree, separable_in_the_past

CLAIMS = {
    "past": "A pair that can be separated can be separated within the past of one of its ends.",
    "simple-tfci": "The simple tFCI is sound and complete.",
    "full-tfci-sound": "The full tFCI is sound.",
    "full-tfci-complete": "The full tFCI is complete.",
    "lemma-if": "A class that passes criterion (iv) is consistent with the tiers.",
    "lemma-only-if": "A class that is consistent with the tiers passes criterion (iv).",
    "corrected-test": "The corrected test passes exactly the classes that are consistent with the tiers.",
    "printed-tiod-sound": "The simple tIOD as printed returns only PAGs that are consistent with the tiers.",
    "printed-tiod-complete": "The simple tIOD as printed returns every PAG consistent with the tiers.",
    "printed-full-tiod-sound": "The full tIOD as printed returns a graph with only marks of the true MAG.",
    "simple-tiod": "The corrected simple tIOD is sound and complete.",
    "full-tiod-sound": "The corrected full tIOD is sound.",
    "full-tiod-complete": "The corrected full tIOD is complete.",
    "line-72": "Splitting at discriminating paths in line 72 adds no graph.",
    "never-more": "tIOD never visits more graphs than IOD.",
    "fewer-if": "Under condition (i) or (ii), tIOD visits fewer graphs than IOD.",
    "fewer-if-with-repeats": "Under (i) or (ii), tIOD visits fewer graphs if equal graphs count each time.",
    "fewer-only-if": "tIOD visits fewer graphs than IOD only under condition (i) or (ii).",
    "fewer-only-if-any-skeleton": "tIOD visits fewer graphs only under (i), or (ii) in some skeleton.",
    "remark": "tIOD returns fewer PAGs than IOD only under condition (i) or (ii).",
    "remark-any-skeleton": "tIOD returns fewer PAGs than IOD only under (i), or (ii) in some skeleton.",
}
UNTIERED = "-untiered"
"""Ends the name of a claim about tasp's procedures where some variables have no tier."""

FIVE = {"five-complete": "simple-tiod", "five-printed-complete": "printed-tiod-complete"}
"""The claims of the sweep of five variables, and what each refutes on a single study."""
CLAIMS |= {
    "five-complete": "On five variables, the corrected tIOD returns every class that holds a solution.",
    "five-printed-complete": "On five variables, tIOD as printed returns every class that holds a solution.",
}

MOST_VISITED = 3000
"""tIOD is run whole if it visits no more graphs than this. Otherwise its branches are sampled."""
_MOST_QUESTIONS = 20_000
SAMPLE = 12
SAMPLED = "sampled"
"""Counts the studies whose branches were sampled."""
Verdicts = Iterator[tuple[str, bool]]


def solved(case: Case) -> Answer:
    """Return the PAG and the refined marks of each class with a solution, from the exact solver."""
    listed = tasp.pags(case.study(), engine="sat", jobs=1)
    if listed.status is Status.PARTIAL:
        raise OutOfTime
    return dict(listed.pags or ())


def verdicts(case: Case, exact: Answer | None = None) -> dict[str, bool]:
    """Say, for each claim that speaks of this study, whether it holds. `exact` defaults to `solved`."""
    return {
        claim + UNTIERED * (case.untiered and claim != SAMPLED): holds
        for claim, holds in _verdicts(case, exact)
    }


def _verdicts(case: Case, exact: Answer | None) -> Verdicts:
    if len(case.datasets) > 1:
        study = case.study()
        if not _runs_whole(study):
            yield from _of_sample(case)
            return
        exact = solved(case) if exact is None else exact
        yield from _of_tiod(case, _tiod(study, as_printed=False), exact)
        if exact and not case.untiered:
            yield from _of_printed_tiod(case, _tiod(study, as_printed=True), exact)
        return
    exact = solved(case) if exact is None else exact
    yield from _of_class(case, bool(exact))
    for pag, refined in exact.items():
        result = tasp.tfci(case.study())
        yield "simple-tfci", result.simple_graphs == (pag,)
        yield "full-tfci-sound", any(_is_sound(graph, refined) for graph in result.graphs)
        yield "full-tfci-complete", result.graphs == (refined,)
        yield from _of_tiod(case, _tiod(result.study, as_printed=False), exact)


def sampled(case: Case, as_printed: bool = False) -> Check:
    result = tasp.check(case.study(), sample=SAMPLE, as_printed=as_printed)
    if result.status is Status.PARTIAL:
        raise OutOfTime
    return result


def _of_sample(case: Case) -> Verdicts:
    def kinds(result: Check, version: str) -> set[str]:
        return {d.kind for d in result.differences if d.source.startswith((version, "IOD"))}

    corrected = sampled(case)
    yield SAMPLED, True
    yield "simple-tiod", not kinds(corrected, "simple")
    if corrected.status is Status.INCONSISTENT:
        return
    yield "full-tiod-sound", not kinds(corrected, "full") & {"missing_pag", "unsound_mark"}
    yield "full-tiod-complete", not kinds(corrected, "full")
    if not case.untiered:
        printed = sampled(case, as_printed=True)
        yield "printed-tiod-sound", "extra_pag" not in kinds(printed, "simple")
        yield "printed-tiod-complete", "missing_pag" not in kinds(printed, "simple")
        yield "printed-full-tiod-sound", not kinds(printed, "full") & {"missing_pag", "unsound_mark"}


def _is_sound(graph: PAG | None, exact: PAG) -> bool:
    return (
        graph is not None
        and [edge[::2] for edge in graph] == [edge[::2] for edge in exact]
        and all(
            mark in ("o", right)
            for edge, other in zip(graph, exact, strict=True)
            for mark, right in zip(edge.kind, other.kind, strict=True)
        )
    )


def _of_class(case: Case, consistent: bool) -> Verdicts:
    mag, background = case.mag, case.background
    yield "corrected-test", (consistent_mag(mag, background, Budget()) is not None) == consistent
    if not case.untiered:
        passes = separable_in_the_past(mag, background)
        if passes:
            yield "lemma-if", consistent
        if consistent:
            yield "lemma-only-if", passes
            yield "past", _separates_within_the_past(mag, background)


def _separates_within_the_past(mag: BitGraph, background: Background) -> bool:
    return all(
        any(
            mag.separated(x, y, mask_of(given))
            for end in (x, y)
            for size in range(len(mag))
            for given in combinations(members(background.past[end] & ~mask_of((x, y))), size)
        )
        for x, y in combinations(range(len(mag)), 2)
        if not mag.neighbours[x] >> y & 1
    )


def _of_tiod(case: Case, corrected: Discovery, exact: Answer) -> Verdicts:
    full = dict(zip(corrected.simple_graphs, corrected.graphs, strict=True))
    yield "simple-tiod", len(corrected.graphs) == len(exact) and full.keys() == exact.keys()
    if not exact:
        return
    yield "full-tiod-sound", all(_is_sound(full.get(pag), refined) for pag, refined in exact.items())
    yield "full-tiod-complete", full == exact
    if not case.untiered:
        yield "line-72", not any(_splits(pag, case.background) for pag in exact)


def _of_printed_tiod(case: Case, printed: Discovery, exact: Answer) -> Verdicts:
    full = dict(zip(printed.simple_graphs, printed.graphs, strict=True))
    yield "printed-tiod-sound", full.keys() <= exact.keys()
    yield "printed-tiod-complete", full.keys() >= exact.keys()
    yield "printed-full-tiod-sound", all(_is_sound(full.get(pag), refined) for pag, refined in exact.items())
    if len(case.tiers) > 1 and (plain := _iod(case._replace(tiers=()))):
        yield from _of_efficiency(printed, plain, case.background)


def _of_efficiency(tiered: Discovery, plain: Discovery, background: Background) -> Verdicts:
    """Hold the proposition on efficiency, and the remark after it, against tIOD and IOD as printed."""
    evidence = Evidence(tiered.study, Budget())
    evidence.search()
    common, at = CommonGraph(evidence.margins, background), tiered.study.variables.index
    first = _condition_i(common)
    yield "never-more", tiered.visited <= plain.visited
    if first or _condition_ii(common, common.graph):
        yield "fewer-if", tiered.visited < plain.visited
        yield "fewer-if-with-repeats", _with_repeats(tiered) < _with_repeats(plain)
        return
    as_many_visited, as_many_returned = (
        tiered.visited >= plain.visited,
        len(tiered.graphs) >= len(plain.graphs),
    )
    yield "fewer-only-if", as_many_visited
    yield "remark", as_many_returned
    # A triple is unshielded in some skeleton just when it is so once the edge between its ends goes.
    skeletons = (common.without([(at(x), at(y))])[0] for x, y in plain.removable)
    if not any(_condition_ii(common, skeleton) for skeleton in skeletons):
        yield "fewer-only-if-any-skeleton", as_many_visited
        yield "remark-any-skeleton", as_many_returned


def _with_repeats(result: Discovery) -> int:
    return sum(2**row.v_structures for row in result.per_skeleton)


def _runs_whole(study: Study) -> bool:
    """Decide by a count, which unlike a time limit is the same on every machine."""
    if len(study.variables) <= 4:
        return True
    if 2 ** len(study.never_together()) > MOST_VISITED:
        return False
    tree = tree_of(Evidence(study, Budget(), _MOST_QUESTIONS), as_printed=False)
    return not (isinstance(tree, Tree) and tree.visits_over(MOST_VISITED))


def _tiod(study: Study, as_printed: bool) -> Discovery:
    return run_tiod(study, False, as_printed, Budget())


@lru_cache(64)
def _iod(case: Case) -> Discovery | None:
    study = case.study()
    return _tiod(study, as_printed=True) if _runs_whole(study) else None


def _splits(pag: PAG, background: Background) -> bool:
    graph = pag._marks()
    graph.orient(known_marks(graph, background))
    close_locally(graph)
    return any(discriminating_paths(graph))


def _condition_i(common: CommonGraph) -> bool:
    """Some edge of G is removable without the tiers, while all that matters of its past is in one dataset."""
    graph, past = common.graph, common.background.past
    scopes = [margin.scope for margin in common.margins]
    for a, b in graph.pairs():
        pds = common.possible_d_sep(a, b, graph.into)
        removable = all((1 << v | graph.neighbours[v] | pds) & ~scope for scope in scopes for v in (a, b))
        if removable and any(
            not (mask_of((a, b)) | pds & (past[a] | past[b]) | graph.neighbours[v] & past[v]) & ~scope
            for scope in scopes
            for v in (a, b)
        ):
            return True
    return False


def _condition_ii(common: CommonGraph, skeleton: MarkedGraph) -> bool:
    """Some unshielded triple that no dataset decides has its middle in a later tier than both ends."""
    return any(common.background.follows_both(*triple) for triple in common.open_triples(skeleton))
