"""The claims of the paper, each as a verdict on one study."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, count

import tasp
from experiments.audit.cases import Case
from tasp import ADMG, PAG, Discovery, Status, Study
from tasp.budget import Budget, OutOfTime
from tasp.graphs.bits import BitGraph, mask_of, members
from tasp.procedural.background import Background, consistent_mag, known_marks
from tasp.procedural.candidates import CommonGraph, closures
from tasp.procedural.evidence import Evidence
from tasp.procedural.tiod import separable_in_the_past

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
    "fewer-if": "Under condition (i) or (ii), tIOD visits fewer graphs than IOD.",
    "fewer-only-if": "tIOD visits fewer graphs than IOD only under condition (i) or (ii).",
    "remark": "tIOD returns fewer PAGs than IOD only under condition (i) or (ii).",
}
UNTIERED = "-untiered"
"""Ends the name of a claim about tasp's procedures where some variables have no tier."""

MOST_VISITED = 3000
Verdicts = Iterator[tuple[str, bool]]


class TooLarge(Exception):
    """tIOD would visit more than `MOST_VISITED` graphs."""


def solved(case: Case) -> dict[PAG, PAG]:
    """Return the PAG and the refined marks of each class with a solution, from the exact solver."""
    listed = tasp.pags(case.study(), engine="sat", jobs=1)
    if listed.status is Status.PARTIAL:
        raise OutOfTime
    return dict(listed.pags or ())


def verdicts(case: Case, exact: dict[PAG, PAG] | None = None) -> dict[str, bool]:
    """Say, for each claim that speaks of this study, whether it holds. `exact` defaults to `solved`."""
    study = case.study()
    background = Background(tuple(map(study.tiers.rank.get, study.variables)))
    if len(case.datasets) == 1:
        found = _one_dataset(case, study, background, solved(case) if exact is None else exact)
    else:
        corrected = _tiod(study, as_printed=False)
        found = _overlapping(case, corrected, background, solved(case) if exact is None else exact)
    return {claim + UNTIERED * case.untiered: holds for claim, holds in found}


def _is_sound(graph: PAG | None, exact: PAG | ADMG) -> bool:
    return (
        graph is not None
        and [edge[::2] for edge in graph] == [edge[::2] for edge in exact]
        and all(
            mark in ("o", right)
            for edge, other in zip(graph, exact, strict=True)
            for mark, right in zip(edge.kind, other.kind, strict=True)
        )
    )


def _one_dataset(case: Case, study: Study, background: Background, exact: dict[PAG, PAG]) -> Verdicts:
    mag = ADMG(case.edges, case.variables).to_mag()._bits
    yield "corrected-test", (consistent_mag(mag, background, Budget()) is not None) == bool(exact)
    if not case.untiered:
        passes = separable_in_the_past(mag, background)
        if passes:
            yield "lemma-if", bool(exact)
        if exact:
            yield "lemma-only-if", passes
            yield "past", _separates_within_the_past(mag, background)
    for pag, refined in exact.items():
        result = tasp.tfci(study)
        yield "simple-tfci", result.simple_graphs == (pag,)
        yield "full-tfci-sound", any(_is_sound(graph, refined) for graph in result.graphs)
        yield "full-tfci-complete", result.graphs == (refined,)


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


def _overlapping(case: Case, corrected: Discovery, background: Background, exact: dict[PAG, PAG]) -> Verdicts:
    full = dict(zip(corrected.simple_graphs, corrected.graphs, strict=True))
    yield "simple-tiod", len(corrected.graphs) == len(exact) and full.keys() == exact.keys()
    if not exact:
        return
    yield "full-tiod-sound", all(_is_sound(full.get(pag), refined) for pag, refined in exact.items())
    yield "full-tiod-complete", full == exact
    if case.untiered:
        return

    printed = _tiod(corrected.study, as_printed=True)
    full = dict(zip(printed.simple_graphs, printed.graphs, strict=True))
    yield "printed-tiod-sound", full.keys() <= exact.keys()
    yield "printed-tiod-complete", full.keys() >= exact.keys()
    yield "printed-full-tiod-sound", all(_is_sound(full.get(pag), refined) for pag, refined in exact.items())
    yield "line-72", not any(_splits(pag, background) for pag in exact)

    plain = _iod(case._replace(tiers=())) if len(case.tiers) > 1 else None
    if plain is not None:
        if meets_a_condition(corrected.study, background):
            yield "fewer-if", printed.visited < plain.visited
        else:
            yield "fewer-only-if", printed.visited >= plain.visited
            yield "remark", len(printed.graphs) >= len(plain.graphs)


def _tiod(study: Study, as_printed: bool) -> Discovery:
    """Run tIOD within a limit on its steps, which unlike a time limit is the same on every machine."""
    steps = count()

    def limit(stage: str, done: int, total: int | None) -> None:
        if stage == "Trying skeletons" and (total is None or max(total, next(steps)) >= MOST_VISITED):
            raise TooLarge

    result = tasp.tiod(study, as_printed=as_printed, progress=limit)
    if result.status is Status.PARTIAL:
        raise OutOfTime
    return result


@lru_cache(64)
def _iod(case: Case) -> Discovery | None:
    try:
        return _tiod(case.study(), as_printed=True)
    except TooLarge:
        return None


def _splits(pag: PAG, background: Background) -> bool:
    graph = pag._marks()
    graph.orient(known_marks(graph, background))
    return len(list(closures(graph))) > 1


def meets_a_condition(study: Study, background: Background) -> bool:
    """Tell whether condition (i) or (ii) of the proposition on efficiency holds in G of line 32."""
    evidence = Evidence(study, Budget())
    evidence.search()
    common, past = CommonGraph(evidence.margins, background), background.past
    graph, scopes = common.graph, [margin.scope for margin in evidence.margins]
    for a, b in graph.pairs():
        pds = common.possible_d_sep(a, b, graph.into)
        removable = all((1 << v | graph.neighbours[v] | pds) & ~scope for scope in scopes for v in (a, b))
        if removable and any(
            not (mask_of((a, b)) | pds & (past[a] | past[b]) | graph.neighbours[v] & past[v]) & ~scope
            for scope in scopes
            for v in (a, b)
        ):
            return True
    return any(background.follows_both(*triple) for triple in common.open_triples(graph))
