"""The results of `mags` and `pags`."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tasp.graphs.named import MAG, PAG
from tasp.result import Result, edge_lists


class MarkovClass(NamedTuple):
    """A class of MAGs that no test of independence tells apart, and that holds a solution."""

    pag: PAG
    """The marks shared by the whole class."""
    refined: PAG
    """The marks shared by its solutions, which also meet the tiers and the knowledge."""


@dataclass(frozen=True, kw_only=True)
class Listing(Result):
    """What `MagList` and `PagList` share."""

    count: int
    """How many were listed or counted. In a partial result, there are at least as many."""
    cost: float | None = None
    """The least cost, or None if it was not proved."""

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "variables": list(self.study.variables),
            "count": self.count,
            "cost": self.cost,
        }


@dataclass(frozen=True, kw_only=True)
class MagList(Listing):
    """The result of `mags`."""

    mags: tuple[MAG, ...] | None = field(default=None, repr=False)
    """None if they were only counted."""

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | ({} if self.mags is None else {"mags": list(map(edge_lists, self.mags))})

    def _rows(self) -> list[dict[str, Any]]:
        if self.mags is None:
            return [{"count": self.count}]
        return [
            {"mag": number, "x": x, "edge": kind, "y": y}
            for number, mag in enumerate(self.mags, 1)
            for x, kind, y in mag.edges or [(None, None, None)]
        ]


@dataclass(frozen=True, kw_only=True)
class PagList(Listing):
    """The result of `pags`."""

    pags: tuple[MarkovClass, ...] | None = field(default=None, repr=False)
    """None if they were only counted."""
    oracle_class: int | None = None
    """The position, from 0, of the entry that holds the graph of the study's oracle, if it was listed."""

    def to_dict(self) -> dict[str, Any]:
        document = super().to_dict() | {"oracle_class": self.oracle_class}
        if self.pags is None:
            return document
        entries = [{"pag": edge_lists(pag), "refined": edge_lists(refined)} for pag, refined in self.pags]
        return document | {"pags": entries}

    def _rows(self) -> list[dict[str, Any]]:
        if self.pags is None:
            return [{"count": self.count}]
        return [
            {"pag": number, "x": x, "edge": kind, "y": y, "refined": refined.edge(x, y) if x and y else None}
            for number, (pag, refined) in enumerate(self.pags, 1)
            for x, kind, y in pag.edges or [(None, None, None)]
        ]
