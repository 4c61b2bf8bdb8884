"""A user's diagram, taken as it stands: which sets are valid in it, and what is wrong with the others.

Validity is the adjustment criterion of `graphs/adjustment.py`. If any subset of some variables is valid, then
so are those of them that are ancestors of x or y and not forbidden (van der Zander and others 2019).
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from tasp.analysis.drawn import as_dag, path_words
from tasp.errors import InputError, suggestion
from tasp.graphs.adjustment import back_door_graph, forbidden, open_path
from tasp.graphs.bits import mask_of, members, reachable, union
from tasp.graphs.named import ADMG
from tasp.study.files.raw_graph import RawGraph
from tasp.study.names import listed


class Diagram:
    """A node that the study lacks is latent."""

    def __init__(self, raw: RawGraph, variables: Collection[str], x: str, y: str) -> None:
        graph = replace(raw, kind="dag" if raw.kind == "mag" else raw.kind).graph()
        if not isinstance(graph, ADMG):
            raise InputError(f"{raw.place} has an edge with no direction. Draw each as -> or <->.")
        self.raw, self.names = raw, graph.nodes
        for name in (x, y):
            if name not in self.names:
                raise InputError(f"{raw.place} has no node {name!r}. {suggestion(name, self.names)}")
        self._x, self._y = self.names.index(x), self.names.index(y)
        latent = mask_of(map(graph.nodes.index, raw.latent & {*graph.nodes}))
        self._measured = self._mask(variables) & ~latent
        self.unknown = self._named(graph._bits.everything & ~self._measured & ~latent)
        """The nodes that are latent only because the study has no variable of their name."""

        above = graph._bits.ancestors
        self.backwards = bool(above[self._x] >> self._y & 1)
        self.has_path = bool(above[self._y] >> self._x & 1)
        unlinked = not (self.has_path or self.backwards)
        self._graph = as_dag(graph, self.names, [(self._x, self._y)] * unlinked)
        self._doors = back_door_graph(self._graph, self._x, self._y)
        self._forbidden = forbidden(self._graph, self._x, self._y)

    @property
    def effects(self) -> tuple[str, ...]:
        """What x causes."""
        return self._named(reachable(self._graph.children, 1 << self._x) & ~(1 << self._x))

    def chosen(self, have: Iterable[str], fixed: Iterable[str] = ()) -> tuple[str, ...]:
        """Return the best set among `have`, less those that reach y only through x: they only add noise."""
        held = self._mask(fixed)
        given = self._pool(held) & self._mask(have)
        for node in members(given):
            if self._graph.separated(node, self._y, (given | held | 1 << self._x) & ~(1 << node)):
                given &= ~(1 << node)
        return self._named(given)

    def needed(self, given: Iterable[str], order: Iterable[str]) -> tuple[str, ...] | None:
        """Return a minimal set that makes `given` valid, or None. Those first in `order` are spared first."""
        held = self._mask(given)
        more = self._pool(held) & ~held
        if not self._valid(held | more):
            return None
        for node in (self.names.index(name) for name in order if name in self.names):
            if more >> node & 1 and self._valid(held | more & ~(1 << node)):
                more &= ~(1 << node)
        return self._named(more)

    def flaws(self, given: Collection[str], *, back_doors: bool = True) -> Iterator[str]:
        """Yield a clause for each way in which a set is not valid."""
        held, x, y = self._mask(given), self.names[self._x], self.names[self._y]
        if mediators := self._named(held & self._forbidden & self._graph.ancestors[self._y]):
            kind = "a mediator" if len(mediators) == 1 else "mediators"
            yield f"holds {listed(mediators, word=str)}, {kind} on a path from {x} to {y}"
        if results := self._named(held & self._forbidden & ~self._graph.ancestors[self._y]):
            yield f"holds {listed(results, word=str)}, which {y} or a mediator causes"
        if back_doors and (path := self.open_path(self._named(held & ~self._forbidden))):
            yield f"leaves the path {path} open"

    def open_path(self, given: Iterable[str] | None = None) -> str:
        """Draw a path that is not causal and that a set leaves open. The default is the best set."""
        path = open_path(self._doors, self._x, self._y, self._pool(0) if given is None else self._mask(given))
        return path_words(self._graph, self.names, path)

    def _pool(self, held: int) -> int:
        ends = 1 << self._x | 1 << self._y
        return union(self._graph.ancestors, ends | held) & self._measured & ~self._forbidden & ~ends

    def _valid(self, given: int) -> bool:
        return not given & self._forbidden and self._doors.separated(self._x, self._y, given)

    def _mask(self, names: Iterable[str]) -> int:
        return mask_of(self.names.index(name) for name in names if name in self.names)

    def _named(self, nodes: int) -> tuple[str, ...]:
        return tuple(sorted(self.names[node] for node in members(nodes) if node < len(self.names)))
