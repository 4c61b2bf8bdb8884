"""The sets that can show an effect of a variable with no hidden confounder.

If x is unconfounded, and stays dependent on a later y given all that can cause it, then x causes y or a
member of that set. A member that x may cause, such as one of its own tier, is tried both ways.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

from tasp.evidence.question import Question
from tasp.evidence.source import Source
from tasp.evidence.sources import cannot_cause
from tasp.findings.firm import inseparable
from tasp.graphs.bits import mask_of, members
from tasp.study.names import listed
from tasp.study.study import Study


class Exposure:
    """`apart` are the nodes that are firmly separated from x, and so are no direct causes of it."""

    def __init__(self, study: Study, sources: Sequence[Source], name: str, apart: int) -> None:
        self._names, self._name, self.x = study.variables, name, study.variables.index(name)
        at = study.variables.index
        others = [other for other in study.variables if other != name]
        effects = mask_of(at(y) for y in others if not cannot_cause(study, name, y))
        causes = mask_of(at(y) for y in others if not cannot_cause(study, y, name))
        self._later, self._causes = effects & ~causes, causes & ~apart
        self._either_way = self._causes & effects
        self._scopes = [
            (source.name, mask_of(map(at, source.variables)), mask_of(map(at, source.fixed)))
            for source in sources
            if name in source.variables
        ]

    def questions(self) -> Iterator[Question]:
        """Each dataset is given those of the possible causes that it has."""
        for _, scope, base in self._scopes:
            sure, unsure = scope & self._causes & ~self._either_way, scope & self._either_way
            nodes, sets = [1 << v for v in members(unsure)], [0, unsure]
            if len(nodes) <= inseparable.LARGEST_POOL:
                sets = [sum(some) for count in range(len(nodes) + 1) for some in combinations(nodes, count)]
            for y in members(scope & self._later):
                yield from ((min(self.x, y), max(self.x, y), base | sure | more) for more in sets)

    def obstacle(self, effects: int) -> str | None:
        """Say what keeps the dependences of x on these nodes from showing a cause, if the datasets do."""
        held = [(name, scope | base) for name, scope, base in self._scopes if scope & effects]
        lacks = {name: self._causes & ~has for name, has in held}
        if not lacks or not all(lacks.values()):
            return None
        nearest = sorted(lacks, key=lambda name: (lacks[name].bit_count(), name))[:2]
        gaps = "; ".join(f"{name} lacks {self._listed(lacks[name])}" for name in nearest)
        return (
            f"{self._name} is assumed unconfounded, but no dataset holds all that may cause it: {gaps}. "
            f"Such a variable could still explain its link with {self._listed(effects)}."
        )

    def _listed(self, nodes: int) -> str:
        return listed((self._names[v] for v in members(nodes)), 4, str)
