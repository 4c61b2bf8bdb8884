"""A diagram over the study's own names, and what the tiers and the knowledge have against it."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property

from tasp.analysis.drawn import respelt
from tasp.analysis.witness import option_of
from tasp.errors import InputError, suggestion
from tasp.exact.problem import believes
from tasp.exact.verdicts import Option
from tasp.graphs.bits import mask_of, members, reachable, union
from tasp.graphs.named import ADMG, MAG
from tasp.study.files.raw_graph import RawGraph
from tasp.study.knowledge import NO_HIDDEN_CAUSE
from tasp.study.names import folded, listed
from tasp.study.study import Study


@dataclass(frozen=True, eq=False)
class Diagram:
    """It says nothing of the study's variables that it does not name."""

    name: str
    graph: ADMG
    variables: tuple[str, ...]
    """The nodes that the study measures. The others are latent."""
    raw: RawGraph
    """Its marks and its layout."""

    @cached_property
    def mag(self) -> MAG:
        return MAG(self.graph.to_mag(self.variables).edges, self.variables)

    def edge(self, x: str, y: str) -> Option | None:
        """Return the edge of its MAG, or None unless it names both."""
        at = self.mag._index
        return option_of(self.mag._bits, at[x], at[y]) if x in at and y in at else None

    @property
    def question(self) -> tuple[str, str] | None:
        """The exposure and the outcome, if it marks one of each and both are measured."""
        x, y = self.raw.exposures, self.raw.outcomes
        return (min(x), min(y)) if len(x) == len(y) == 1 and x != y and x | y <= {*self.variables} else None

    def sharing_a_hidden_cause(self, x: str) -> tuple[str, ...]:
        """Return the variables that `<->` or a latent common cause joins to x."""
        bits, node = self.graph._bits, self.graph._mask(x)
        hidden = bits.everything & ~self.graph._mask(self.variables)
        above = reachable(bits.parents, node, hidden)
        across = union(bits.spouses, above)
        below = reachable(bits.children, (above | across) & hidden, hidden)
        return self.graph._names((across | union(bits.children, below)) & ~hidden & ~node)


def matched(raw: RawGraph, name: str, study: Study, notes: list[str]) -> Diagram:
    """Read a diagram's nodes as the study's variables, by name or by label. Say which are none."""
    if circled := [edge for edge in raw.edges if "o" in edge.kind]:
        raise InputError(
            f"{raw.place} has the edge '{circled[0]}', whose direction is open. A diagram draws each edge "
            "as -> or <->. To try a choice, give one diagram for each."
        )
    raw = replace(respelt(raw, study), kind="dag")
    graph = raw.graph()
    assert isinstance(graph, ADMG)
    variables = tuple(v for v in study.variables if v in raw.nodes - raw.latent)
    unknown = sorted(raw.nodes - raw.latent - {*variables})
    if len(variables) < 2:
        hint = f"It has {unknown[0]!r}. {suggestion(unknown[0], study.variables)}" if unknown else ""
        raise InputError(f"{raw.place} must name two or more of the study's variables. {hint}".strip())
    diagram = Diagram(name, graph, variables, raw)
    notes += _warnings(diagram, unknown, study)
    return diagram


def _warnings(diagram: Diagram, unknown: Collection[str], study: Study) -> Iterator[str]:
    raw = diagram.raw
    unnamed = {_bare(variable): variable for variable in study.variables if variable not in raw.nodes}
    others = []
    for node in unknown:
        key = _bare(node)
        near = get_close_matches(key, unnamed, n=1, cutoff=0.75)
        near += [other for other in unnamed if len(key) > 2 and other.startswith(key)]
        if near:
            yield (
                f"{raw.place}: {node!r} is no variable of the study, so it counts as unmeasured. "
                f"Did you mean {unnamed[near[0]]!r}?"
            )
        else:
            others.append(node)
    if others:
        yield f"{raw.place}: the study has no usable variable for {listed(others)}, taken as unmeasured."
    if hidden := sorted(raw.latent.intersection(study.variables)):
        yield f"{raw.place} marks {listed(hidden)} as latent, so no test uses what the study measures of it."
    if raw.exposures | raw.outcomes and not diagram.question:
        yield f"{raw.place}: to have its adjustment sets checked, mark one measured exposure and one outcome."


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", folded(name))


def against_knowledge(diagram: Diagram, study: Study) -> Iterator[str]:
    """Yield a sentence for each thing in a diagram that the tiers or the knowledge rule out."""
    mag, tiers = diagram.mag, study.tiers
    bits, at = mag._bits, mag._index
    untiered = mask_of(at[name] for name in mag.nodes if name not in tiers.rank)
    for x in mag.nodes:
        for y in (
            mag.nodes[v]
            for v in members(union(bits.children, reachable(bits.children, 1 << at[x], untiered)))
        ):
            if tiers.later(x, y):
                arrow = f"{x} --> {y}" if diagram.graph.edge(x, y) == "-->" else f"The path from {x} to {y}"
                late, early = (tiers.names[tiers.rank[end]] for end in (x, y))
                yield f"{arrow} leads back in time, from {late!r} to {early!r}."
    for belief in study.beliefs:
        if belief.x not in at or belief.y not in at:
            continue
        x, y = belief.x, belief.y
        if belief.kind in NO_HIDDEN_CAUSE and (partners := diagram.sharing_a_hidden_cause(x)):
            yield f"{x} shares a hidden cause with {listed(partners, 4, str)}, but by the knowledge {belief}."
        elif not believes(bits, belief.kind, at[x], at[y]):
            if x == y:
                drawn = listed((f"{mag.nodes[v]} --> {x}" for v in members(bits.parents[at[x]])), 4, str)
            else:
                drawn = f"{x} {kind} {y}" if (kind := mag.edge(x, y)) else f"no edge between {x} and {y}"
            yield f"The diagram has {drawn or f'a cause of {x}'}, but by the knowledge {belief}."
