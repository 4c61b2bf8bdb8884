"""What the closest solutions change and why, and a diagram that makes those changes.

A closest solution with one change undone would be closer still, so it is no solution. What it breaks is the
reason for that change.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, get_args

from tasp.analysis.refine.closest import Closest
from tasp.analysis.refine.diagram import Diagram
from tasp.analysis.refine.separations import Check
from tasp.analysis.witness import option_of
from tasp.exact.problem import believes
from tasp.exact.verdicts import OPTIONS, Option
from tasp.findings.finding import Finding, Relation
from tasp.graphs.bits import BitGraph, mask_of, members
from tasp.graphs.edges import Edge, GraphError
from tasp.graphs.named import ADMG
from tasp.study.knowledge import NO_HIDDEN_CAUSE

Ground: TypeAlias = Literal["knowledge", "contradiction", "dependence", "independence", "other changes"]
"""The first that applies is given. A dependence or an independence is a firm finding."""
DENIALS = (Relation.SEPARATED, Relation.NOT_CAUSES)


@dataclass(frozen=True)
class Change:
    """A pair on which some closest solution differs from all the diagrams."""

    x: str
    y: str
    drawn: Option
    to: tuple[Option, ...]
    always: bool
    """Whether every closest solution changes it."""
    made: Option
    """The edge in the mended diagram, which may be the drawn one."""
    or_hidden: bool
    """Whether a hidden common cause beside a causal path would look the same as the new arrow."""
    ground: Ground
    reason: str
    check: Check | None = None

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "check"} | {"to": list(self.to)}


def with_edge(graph: BitGraph, x: int, option: Option, y: int) -> BitGraph:
    """Return the graph with another edge between x and y, or none."""
    directed = [edge for edge in graph.directed_edges() if {*edge} != {x, y}]
    bidirected = [edge for edge in graph.bidirected_edges() if {*edge} != {x, y}]
    directed += {"-->": [(x, y)], "<--": [(y, x)]}.get(option, [])
    return BitGraph.of(len(graph), directed, bidirected + [(x, y)] * (option == "<->"))


def may_be_hidden(mag: BitGraph, x: int, y: int, unconfounded: int) -> bool:
    """Tell whether a diagram with x <-> y in place of this arrow has the same MAG."""
    if unconfounded & (1 << x | 1 << y) or option_of(mag, x, y) not in ("-->", "<--"):
        return False
    hidden = with_edge(mag, x, "<->", y)
    return hidden.ancestors == mag.ancestors and hidden.projected() == mag


def changes_of(closest: Closest, examples: Sequence[BitGraph], checks: Sequence[Check]) -> Iterator[Change]:
    """`checks` are the contradictions, in the order in which they are preferred as reasons."""

    def plainest(reason: tuple[Ground, str, Check | None]) -> tuple[int, bool, int]:
        ground, _, check = reason
        elsewhere = check is not None and (check.x, check.y) != (pair.x, pair.y)
        return get_args(Ground).index(ground), elsewhere, checks.index(check) if check else 0

    for pair in closest.pairs:
        drawn = closest.drawn(pair.x, pair.y)
        to = tuple(option for option in OPTIONS if option in pair.possible and option not in drawn)
        if not (drawn and to):
            continue
        x, y = closest.names.index(pair.x), closest.names.index(pair.y)
        changed = [graph for graph in examples if option_of(graph, x, y) in to]
        reasons = (_broken(closest, graph, x, drawn[0], y, checks) for graph in changed[:2])
        ground, reason, check = min(reasons, key=plainest)
        hidden = any(may_be_hidden(graph, x, y, closest.optimum.problem.unconfounded) for graph in changed)
        yield Change(
            pair.x,
            pair.y,
            drawn[0],
            to,
            to == pair.possible,
            option_of(examples[0], x, y),
            hidden,
            ground,
            reason,
            check,
        )


def _broken(
    closest: Closest, solution: BitGraph, x: int, drawn: Option, y: int, checks: Sequence[Check]
) -> tuple[Ground, str, Check | None]:
    closest.budget.check()
    problem, names = closest.optimum.problem, closest.names
    at, pair, graph = names.index, {names[x], names[y]}, with_edge(solution, x, drawn, y)
    if any(problem.later(a, b) and graph.parents[b] >> a & 1 for a, b in ((x, y), (y, x))):
        return "knowledge", "the tiers", None
    if not graph.is_acyclic():
        return "other changes", "the other changes would make a cycle with it", None
    for b, above in enumerate(graph.ancestors):
        if any(problem.later(a, b) for a in members(above)):
            return "knowledge", "the tiers", None
    mag = graph.projected()
    for belief in closest.study.beliefs:
        if not believes(mag, belief.kind, at(belief.x), at(belief.y)):
            return "knowledge", f"the knowledge that {belief}", None
    facts = zip(closest.findings.items, problem.facts, strict=False)
    broken = [finding for finding, fact in facts if not fact.holds_in(mag)]
    shown = {frozenset((f.x, f.y)) for f in broken if f.relation not in DENIALS}
    for check in sorted(checks, key=lambda check: {check.x, check.y} != pair):
        if check.randomised:
            undone = {check.x, check.y} in shown
        else:
            question = at(check.x), at(check.y), mask_of(map(at, check.given))
            undone = mag.separated(*question) and not solution.separated(*question)
        if undone:
            return "contradiction", str(check), check
    if not broken:
        return "other changes", "the other changes imply it", None

    def plainest(f: Finding) -> tuple[bool, bool, int]:
        return f.relation in DENIALS, {f.x, f.y} != pair, len(f.given)

    finding = min(broken, key=plainest)
    return "independence" if finding.relation in DENIALS else "dependence", str(finding), None


def cautious(closest: Closest, graph: BitGraph, changes: Sequence[Change]) -> BitGraph:
    """Undo the changes that only a small estimate asks for. An arrow that does nothing does no harm."""
    problem, at = closest.optimum.problem, closest.names.index
    facts = zip(closest.findings.items, problem.facts, strict=False)
    kept = [fact for f, fact in facts if f.relation not in DENIALS or f.strength is None]

    def serves(candidate: BitGraph) -> bool:
        closest.budget.check()
        if not candidate.is_acyclic():
            return False
        mag = candidate.projected()
        return (
            not any(problem.later(a, b) for b, above in enumerate(mag.ancestors) for a in members(above))
            and all(believes(mag, *belief) for belief in problem.beliefs)
            and all(fact.holds_in(mag) for fact in kept)
        )

    def undone(grounds: Sequence[Ground]) -> list[tuple[int, Option, int]]:
        edges = ((at(c.x), c.drawn, at(c.y)) for c in changes if c.ground in grounds)
        return [(x, drawn, y) for x, drawn, y in edges if option_of(graph, x, y) != drawn]

    if len(kept) == len(closest.findings.items):
        return graph
    # One such change can force others, so they are undone together where that works.
    for start in (1, 2, 3):
        whole = graph
        for edge in undone(get_args(Ground)[start:]):
            whole = with_edge(whole, *edge)
        if whole == graph or serves(whole):
            return whole.projected()
    for edge in undone(get_args(Ground)[3:]):
        if serves(candidate := with_edge(graph, *edge)):
            graph = candidate
    return graph.projected()


def redrawn(
    diagram: Diagram, mag: BitGraph, closest: Closest, contradicted: Collection[tuple[str, str]]
) -> Diagram:
    """Return a diagram with this MAG over the study's variables, and as much of the old one as that allows.

    Starting from the MAG, put back each edge of the old diagram that leaves it the same, latent nodes
    included. Then take out each edge that those have made needless.
    """
    study, names = closest.study, closest.names
    nodes = sorted({*diagram.graph.nodes, *names})
    target = ADMG._from_bits(mag, names)
    wanted = ADMG(target.edges, nodes)._bits
    clean = [belief.x for belief in study.beliefs if belief.kind in NO_HIDDEN_CAUSE]

    def made(edges: Collection[Edge]) -> Diagram:
        raw = replace(diagram.raw, nodes={*nodes}, edges=sorted(edges), latent=diagram.raw.latent - {*names})
        return Diagram(diagram.name, ADMG(edges, nodes), names, raw)

    def serves(edges: Collection[Edge]) -> bool:
        closest.budget.check()
        try:
            new = made(edges)
        except GraphError:
            return False
        same = new.graph._bits.projected(new.graph._mask(names)) == wanted
        return same and not any(map(new.sharing_a_hidden_cause, clean))

    edges, old = {*target.edges}, {*diagram.graph.edges}
    if old and serves(edges | old):
        edges |= old
    for edge in sorted(old - edges):
        if serves(edges | {edge}):
            edges.add(edge)
    for edge in sorted(edges - old, key=lambda edge: diagram.edge(edge.x, edge.y) != edge.kind):
        if (edge.x, edge.y) not in contradicted and serves(edges - {edge}):
            edges.remove(edge)
    return made(edges)
