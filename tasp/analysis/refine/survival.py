"""Whether a diagram's adjustment sets are still valid after each mend.

A mend is read as a diagram: an arrow that the user drew hides no confounder. A new arrow out of the exposure
may, if a hidden common cause in its place would give the same MAG.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from tasp.analysis.drawn import as_dag, path_words
from tasp.analysis.refine.changes import may_be_hidden
from tasp.analysis.refine.closest import Closest
from tasp.analysis.refine.diagram import Diagram
from tasp.budget import Budget
from tasp.exact.engine import Feature, Trait
from tasp.exact.sat.subsets import Subsets
from tasp.graphs.adjustment import back_door_graph, biased, forbidden, open_path
from tasp.graphs.bits import mask_of, members
from tasp.graphs.named import ADMG
from tasp.study.names import listed

MOST_SETS = 50


@dataclass(frozen=True)
class Survival:
    """The adjustment sets of one diagram. `flaws` runs parallel to `sets`."""

    diagram: str
    mended: bool
    """False if the diagram needs no mend, so that the sets were tried in it alone."""
    x: str
    y: str
    sets: tuple[tuple[str, ...], ...]
    """The set that it marks as adjusted, if any, and then its minimal sets, the smallest first."""
    flaws: tuple[str | None, ...]
    """What goes wrong with a set, as in "is not valid once the diagram is mended: ...", or None."""
    cut_short: bool
    """Whether it has more minimal sets than were tried."""
    instead: tuple[str, ...] | None
    """If the first set fails: one that is valid in every mend, if possible by adding to it."""
    confounded_with: tuple[str, ...]
    """The variables whose new arrow from x may be a hidden common cause, which no set would survive."""

    @property
    def survives(self) -> bool:
        return bool(self.sets) and not any(self.flaws) and not self.confounded_with

    @property
    def summary(self) -> str:
        def words(given: Sequence[str]) -> str:
            return listed(given, 12, str) or "nothing"

        start = f"For the effect of {self.x} on {self.y}"
        holds = "is valid in every mend" if self.mended else "is valid in the diagram"
        if self.confounded_with:
            others = listed(self.confounded_with, 3, str)
            holds += f", unless the new link from {self.x} to {others} is a hidden common cause"
        instead = "" if self.instead is None else f" Adjusting for {words(self.instead)} {holds}."
        if not self.sets:
            return f"{start}, the diagram has no set of measured variables to adjust for.{instead}"
        if self.flaws[0]:
            fails = f"{start}, adjusting for {words(self.sets[0])} {self.flaws[0]}."
            return fails + (instead or f" No set is valid in {'every mend' if self.mended else 'it'}.")
        more = ""
        if len(self.sets) == 2:
            more = f" Adjusting for {words(self.sets[1])} {self.flaws[1] or 'is valid too'}."
        elif len(self.sets) > 2:
            more = (
                f" Of {len(self.sets) - 1} other minimal sets, that holds for {self.flaws.count(None) - 1}."
            )
        return f"{start}, adjusting for {words(self.sets[0])} {holds}.{more}"

    def to_dict(self) -> dict[str, Any]:
        return {
            "diagram": self.diagram,
            "x": self.x,
            "y": self.y,
            "survives": self.survives,
            "sets": [{"set": list(s), "flaw": flaw} for s, flaw in zip(self.sets, self.flaws, strict=True)],
            "cut_short": self.cut_short,
            "instead": None if self.instead is None else list(self.instead),
            "confounded_with": list(self.confounded_with),
        }


class _Reading:
    """A diagram as a DAG, with a node for each `<->`. The study's `names` come first, in their order."""

    def __init__(self, graph: ADMG, names: Sequence[str], x: str, y: str) -> None:
        self._names = [*names, *(node for node in graph.nodes if node not in names)]
        self._dag = as_dag(graph, self._names)
        self._ends = names.index(x), names.index(y)

    def keep_valid(self, subsets: Subsets) -> None:
        subsets.avoid(forbidden(self._dag, *self._ends))
        subsets.separate(back_door_graph(self._dag, *self._ends), *self._ends)

    def flaw(self, given: int) -> str | None:
        dag, names, (x, y) = self._dag, self._names, self._ends
        if not biased(dag, x, y, given):
            return None
        if wrong := given & forbidden(dag, x, y):
            node = next(members(wrong & dag.ancestors[y] or wrong))
            role = "a mediator" if dag.ancestors[y] >> node & 1 else f"caused by {names[y]} or by a mediator"
            return f"{names[node]} is {role}"
        path = open_path(back_door_graph(dag, x, y), x, y, given)
        return f"the path {path_words(dag, names, path)} is open"


def survival_of(diagram: Diagram, closest: Closest, mends: Sequence[Diagram]) -> Survival:
    """Try the sets in every closest solution, and in some `mends` with the user's latent nodes.

    With no `mends`, the diagram stands as it is drawn.
    """
    assert diagram.question is not None
    names, budget, (x, y) = closest.names, closest.budget, diagram.question
    ends = names.index(x), names.index(y)
    drawn = _Reading(diagram.graph, names, x, y)
    readings = [_Reading(mend.graph, names, x, y) for mend in mends] or [drawn]

    def mask(chosen: Sequence[str]) -> int:
        return mask_of(names.index(name) for name in chosen if name not in (x, y))

    def named(given: int) -> tuple[str, ...]:
        return tuple(names[v] for v in members(given))

    def against(given: int) -> _Reading | None:
        if failing := next((reading for reading in readings if reading.flaw(given)), None):
            return failing
        graph = closest.example_with(Feature(Trait.BIASED, *ends, given)) if mends else None
        return None if graph is None else _Reading(ADMG._from_bits(graph, names), names, x, y)

    def flaw(given: int) -> str | None:
        if (reading := against(given)) is None:
            return None
        if own := drawn.flaw(given):
            return f"is not valid in the diagram itself: {own}"
        if readings[0].flaw(given):
            return f"is not valid once the diagram is mended: {readings[0].flaw(given)}"
        return f"is valid after the plainest mend, but not after another, in which {reading.flaw(given)}"

    def valid_in_all(kept: int) -> int | None:
        with Subsets(mask(names), budget) as subsets:
            for node in members(kept):
                subsets.touch(1 << node)
            while (given := subsets.smallest()) is not None and (reading := against(given)):
                reading.keep_valid(subsets)
            return given

    marked = [mask([v for v in diagram.variables if v in diagram.raw.adjusted])] * bool(diagram.raw.adjusted)
    minimal = list(islice(_minimal_sets(drawn, mask(diagram.variables), budget), MOST_SETS + 1))
    sets = list(dict.fromkeys(marked + minimal[:MOST_SETS]))
    flaws, instead = tuple(map(flaw, sets)), None
    if not sets or flaws[0]:
        instead = valid_in_all(sets[0]) if sets else None
        instead = valid_in_all(0) if instead is None else instead
    return Survival(
        diagram.name,
        bool(mends),
        x,
        y,
        tuple(map(named, sets)),
        flaws,
        cut_short=len(minimal) > MOST_SETS,
        instead=None if instead is None else named(instead),
        confounded_with=tuple(_confounded_with(diagram, closest, *ends) if mends else ()),
    )


def _minimal_sets(reading: _Reading, pool: int, budget: Budget) -> Iterator[int]:
    with Subsets(pool, budget) as subsets:
        reading.keep_valid(subsets)
        while (given := subsets.smallest()) is not None:
            yield given
            subsets.drop_supersets(given)


def _confounded_with(diagram: Diagram, closest: Closest, x: int, y: int) -> Iterator[str]:
    """Yield each w on a causal path for which some closest solution has a new, doubtful x --> w."""
    names, engine, unconfounded = closest.names, closest.optimum.engine, closest.optimum.problem.unconfounded
    for w, name in enumerate(names):
        if w == x or diagram.edge(names[x], name) == "-->" or unconfounded & (1 << x | 1 << w):
            continue
        features = [Feature(Trait.DIRECTED, x, w)] + [Feature(Trait.ANCESTOR, w, y)] * (w != y)
        if engine.find(features) is None:
            continue
        # The hidden cause gives this edge only beside another path from x to w.
        detours = (
            [Feature(Trait.UNAMENABLE, x, w), Feature(Trait.DIRECTED, x, v), Feature(Trait.ANCESTOR, v, w)]
            for v in range(len(names))
            if v not in (x, w)
        )
        graphs = (graph for detour in detours for graph in engine.graphs(features + detour))
        if any(may_be_hidden(graph, x, w, unconfounded) for graph in graphs):
            yield name
