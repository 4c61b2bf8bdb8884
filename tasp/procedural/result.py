"""What tFCI and tIOD return."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from tasp.graphs.named import PAG
from tasp.result import Result, edge_lists
from tasp.study.study import Study

MOST_SKELETON_ROWS = 10_000


def version_name(procedure: str, study: Study, simple: bool, as_printed: bool) -> str:
    plain = procedure[1:].upper()
    if not study.tiers.rank:
        return plain
    return f"{'simple' if simple else 'full'} t{plain}{' as printed' if as_printed else ''}"


class SkeletonCount(NamedTuple):
    """The work of tIOD on one skeleton, as in Tables 1 and 2 of the paper."""

    removed: tuple[tuple[str, str], ...]
    v_structures: int
    """How many triples might or might not be v-structures."""
    visited: int
    output: int


@dataclass(frozen=True, kw_only=True)
class Discovery(Result):
    """The result of `tfci` or `tiod`."""

    procedure: Literal["tfci", "tiod"]
    simple: bool
    as_printed: bool = False
    graphs: tuple[PAG, ...] = field(default=(), repr=False)
    """One graph for tFCI, and one per Markov class for tIOD. A partial tIOD has those found so far."""
    simple_graphs: tuple[PAG, ...] = field(default=(), repr=False)
    """For each of `graphs`, what the simple version returns."""
    tests: int = 0
    """How many different questions of independence were asked."""
    valid: bool = True
    """False if conflicting tests led tFCI to marks that no Markov class has."""
    visited: int = 0
    """How many choices of skeleton and v-structures tIOD tried. R4 may split each further."""
    removable: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    """The edges that tIOD tries with and without."""
    skeletons: int = 0
    """How many skeletons tIOD began."""
    per_skeleton: tuple[SkeletonCount, ...] = field(default=(), repr=False)
    """The counts of the first 10,000 skeletons."""
    order: tuple[int, ...] = field(default=(), repr=False)
    """For tIOD, the positions of `graphs` in the order in which `pags` lists them, unless it is partial."""
    oracle_class: int | None = None
    """For tIOD, the position in `graphs` of the class of the study's oracle, if it was returned."""

    @property
    def name(self) -> str:
        """The name of the version that ran, such as "simple tIOD", or "FCI" where there are no tiers."""
        return version_name(self.procedure, self.study, self.simple, self.as_printed)

    def to_dict(self) -> dict[str, Any]:
        document = super().to_dict() | {
            "variables": list(self.study.variables),
            "graphs": list(map(edge_lists, self.graphs)),
            "tests": self.tests,
        }
        if self.procedure == "tfci":
            return document | {"valid": self.valid if self.graphs else None}
        return document | {
            "order": list(self.order),
            "oracle_class": self.oracle_class,
            "visited": self.visited,
            "removable": [list(pair) for pair in self.removable],
            "skeletons": self.skeletons,
            "per_skeleton": [
                row._asdict() | {"removed": [list(pair) for pair in row.removed]} for row in self.per_skeleton
            ],
        }

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"graph": number, "x": x, "kind": kind, "y": y}
            for number, graph in enumerate(self.graphs, 1)
            for x, kind, y in graph
        ]
