"""tFCI: Algorithms 1 and 2 of Bang and Didelez (2025). Line numbers are those of Algorithm 2."""

from collections.abc import Iterator
from dataclasses import replace

from tasp.budget import Budget, OutOfTime, Status
from tasp.errors import InputError
from tasp.evidence.sources import is_fallible
from tasp.findings.search import colliders
from tasp.graphs.bits import BitGraph, NodePair
from tasp.graphs.marked import MarkedGraph, Orientation, collider
from tasp.graphs.named import PAG
from tasp.graphs.pag import colliders_of, mag_of, pag_of, without_circles
from tasp.graphs.paths import Discriminated
from tasp.graphs.rules import close
from tasp.procedural.background import Background, consistent_mag, known_marks, refine
from tasp.procedural.evidence import Evidence, Margin, refuse, unpooled
from tasp.procedural.result import Discovery
from tasp.study.knowledge import Belief, BeliefKind
from tasp.study.study import Study

_REQUIRED = (BeliefKind.REQUIRED_DIRECTED, BeliefKind.REQUIRED_BIDIRECTED)
_REPAIR = "`tasp solve` finds the valid graphs that give up the least evidence."


def unusable(study: Study) -> list[Belief]:
    """Return the knowledge that is no mark on an edge, and so is beyond Algorithm 1."""
    return [b for b in study.beliefs if b.kind not in (*_REQUIRED, BeliefKind.FORBIDDEN_DIRECTED)]


def run_tfci(study: Study, simple: bool, budget: Budget) -> Discovery:
    _require_one_source(study)
    refuse(unusable(study), "tFCI takes only required edges and forbidden --> edges")
    refuse(study.beliefs if simple else (), "Unlike the full version, the simple tFCI orients by tests alone")
    evidence = Evidence(study, budget)
    result = Discovery(status=Status.PARTIAL, study=study, procedure="tfci", simple=simple)
    try:
        result = _discover(result, evidence)
    except OutOfTime:
        result = replace(result, notes=("Stopped before tFCI had a graph.",))
    return replace(result, tests=evidence.tests, notes=evidence.notes + result.notes)


def orient(margin: Margin, background: Background, *, simple: bool) -> MarkedGraph:
    """Lines 23-35: from the skeleton and the sepsets to the output."""

    def is_collider(path: Discriminated) -> bool:
        return not margin.sepsets[min(path.start, path.c), max(path.start, path.c)] >> path.b & 1

    graph = MarkedGraph(margin.neighbours)  # Line 23.
    if not simple:
        # Lines 30-34 come first, so that where data contradicts the knowledge, the knowledge wins.
        graph.orient(known_marks(graph, background))
    triples = colliders(margin.neighbours, margin.sepsets, background.past)
    graph.orient(mark for triple in triples for mark in collider(*triple))  # Lines 24-28.
    if simple:
        close(graph, is_collider)  # Line 35.
    else:
        refine(graph, background, is_collider)
    return graph


def _discover(result: Discovery, evidence: Evidence) -> Discovery:
    study, names = result.study, result.study.variables
    background = Background(evidence.ranks, tuple(_marks(study)))
    required = [(names.index(b.x), names.index(b.y)) for b in study.beliefs if b.kind in _REQUIRED]

    def inconsistent(reason: str) -> Discovery:
        return replace(result, status=Status.INCONSISTENT, notes=(reason,))

    if _contradicts_itself(background, required):
        return inconsistent("The required edges contradict each other, the forbidden edges or the tiers.")
    if reason := evidence.oracle_against(background.marks):
        return inconsistent(reason)
    evidence.search()
    (margin,) = evidence.margins

    notes = []
    if capped := evidence.cap_reached:
        notes.append(
            f"{capped} tFCI keeps such an edge. It may be false, and so may marks that follow from it."
        )
    if rejoined := [(x, y) for x, y in required if not margin.neighbours[x] >> y & 1]:
        separated = f"The evidence separates the ends of a required edge: {_pairs(rejoined, study)}."
        if not is_fallible(study):
            return inconsistent(separated)
        notes.append(f"{separated} Knowledge is never given up, so tFCI put the edge back.")
        margin = evidence.margins[0] = _joined(margin, rejoined)

    pag = orient(margin, background, simple=True)
    graph = pag if result.simple else orient(margin, background, simple=False)
    mag = mag_of(pag) if result.simple else _mag_of_refined(graph, pag, background)
    if flaw := _flaw(graph, mag, background, evidence):
        if not is_fallible(study) and evidence.statements:
            return inconsistent(f"No graph fits the evidence, the tiers and the knowledge. {flaw}")
        notes.append(f"The tests conflict. {flaw} {_REPAIR}")
    return replace(
        result,
        status=Status.COMPLETE,
        notes=tuple(notes),
        graphs=(PAG._from_marks(graph, names),),
        simple_graphs=(PAG._from_marks(pag, names),),
        valid=mag is not None,
    )


def _require_one_source(study: Study) -> None:
    first, *others = unpooled(study)
    for other in others:
        if lacking := sorted({*first.variables} ^ {*other.variables}):
            raise InputError(
                f"tFCI needs datasets with the same variables, but only one of {first.name!r} and "
                f"{other.name!r} measures {lacking[0]!r}. "
                "For overlapping datasets use `tasp tiod` or `tasp solve`."
            )
        raise InputError(
            f"tFCI cannot pool {first.name!r} with {other.name!r}: they are different kinds of evidence, or "
            "different graphs. Use `tasp tiod` or `tasp solve`."
        )


def _marks(study: Study) -> Iterator[Orientation]:
    """Algorithm 1: a required edge fixes both marks, and a forbidden x --> y puts an arrowhead at x."""
    for belief in study.beliefs:
        x, y = study.variables.index(belief.x), study.variables.index(belief.y)
        if belief.kind in _REQUIRED:
            yield Orientation(x, y, directed=belief.kind is BeliefKind.REQUIRED_DIRECTED)
        if belief.kind is not BeliefKind.REQUIRED_DIRECTED:
            yield Orientation(y, x)


def _contradicts_itself(background: Background, required: list[NodePair]) -> bool:
    graph = MarkedGraph(BitGraph.of(len(background.ranks), required).neighbours)
    graph.orient(known_marks(graph, background))
    edges = graph.settled()
    return bool(graph.conflicts or not edges.is_ancestral() or background.reversed_in(edges))


def _joined(margin: Margin, pairs: list[NodePair]) -> Margin:
    extra = BitGraph.of(len(margin.neighbours), pairs).neighbours
    return margin._replace(
        neighbours=tuple(old | new for old, new in zip(margin.neighbours, extra, strict=True)),
        sepsets={(x, y): given for (x, y), given in margin.sepsets.items() if not extra[x] >> y & 1},
    )


def _mag_of_refined(graph: MarkedGraph, pag: MarkedGraph, background: Background) -> BitGraph | None:
    """Return a MAG of a class for which `graph` is the right output of the full tFCI, if there is one."""
    for mag in map(without_circles, (pag, graph)):
        if mag.is_mag():
            expected = pag_of(mag)
            refine(expected, background, colliders_of(mag))
            if not expected.conflicts and expected.key() == graph.key():
                return mag
    return None


def _flaw(graph: MarkedGraph, mag: BitGraph | None, background: Background, evidence: Evidence) -> str | None:
    """Say why no solution has this graph and meets all the evidence, if none does."""
    study = evidence.study
    if mag is None:
        clashes = f" The rules ask for opposite marks on {_pairs(sorted(graph.conflicts), study)}."
        return f"The graph of tFCI is not a valid PAG.{clashes if graph.conflicts else ''}"
    if consistent_mag(mag, background, evidence.budget) is None:
        return "Every MAG of the graph of tFCI breaks the tiers or the knowledge."
    if wrong := sorted(set(evidence.contradicted_by(mag))):
        more = f", and {len(wrong) - 1} more such results" if len(wrong) > 1 else ""
        return f"The graph of tFCI denies that {wrong[0].text(study.variables)}{more}."
    return None


def _pairs(pairs: list[NodePair], study: Study) -> str:
    named = [f"{study.variables[x]} - {study.variables[y]}" for x, y in pairs]
    return ", ".join(named[:3]) + (f" and {len(named) - 3} more" if len(named) > 3 else "")
