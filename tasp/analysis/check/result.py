"""What `check` returns."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from tasp.budget import Status
from tasp.graphs.edges import Edge
from tasp.graphs.named import MAG, PAG, Graph
from tasp.result import Result, edge_lists

DifferenceKind: TypeAlias = Literal["missing_pag", "extra_pag", "unsound_mark", "undecided_mark", "engines"]
EXPECTED = "Expect differences:"
"""Opens a note on why the procedure and the engines do not answer quite the same question."""


@dataclass(frozen=True)
class Difference:
    """One way in which `source` departs from the exact answer, or one engine from the other."""

    kind: DifferenceKind
    source: str
    text: str
    pag: PAG | None = None
    """The class in question: the exact PAG, or for an extra one the graph that `source` returned."""
    edge: Edge | None = None
    """The edge as `source` has it. The mark in question is at its `x`."""
    exact: Edge | None = None
    witness: MAG | None = None
    """A MAG that shows the difference; docs/methods/procedures.md says which. None if there is none."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "source": self.source,
            "text": self.text,
            "pag": edge_lists(self.pag),
            "edge": self.edge and list(self.edge),
            "exact": self.exact and list(self.exact),
            "witness": edge_lists(self.witness),
        }


class Compared(NamedTuple):
    """A comparison that was finished, and how many differences it found."""

    subject: str
    differences: int


class Sampled(NamedTuple):
    """How much of tIOD a sample covered."""

    classes: int = 0
    """The classes of solutions whose branch was followed."""
    branches: int = 0
    """The distinct branches that pass line 65, and were put to the engine."""
    rejected: int = 0
    """The distinct branches that were tried, and do not pass."""
    by_tiers: int = 0
    """Those of them that only the tiers exclude. Each was put to the engine too."""
    all_classes: bool = False
    all_branches: bool = False


@dataclass(frozen=True, kw_only=True)
class Check(Result):
    """The result of `check`. Its notes say what could not be compared."""

    differences: tuple[Difference, ...] = field(default=(), repr=False)
    compared: tuple[Compared, ...] = ()
    sampled: Sampled | None = None
    """None unless a sample was asked for."""

    @property
    def agree(self) -> bool | None:
        """False if a difference was found. None if time ran out before any was."""
        return False if self.differences else None if self.status is Status.PARTIAL else True

    def to_dict(self) -> dict[str, Any]:
        document = super().to_dict() | {
            "agree": self.agree,
            "differences": [difference.to_dict() for difference in self.differences],
            "compared": [comparison._asdict() for comparison in self.compared],
        }
        if (sampled := self.sampled) is None:
            return document
        return document | {
            "sampled": {"classes": sampled.classes, "branches": sampled.branches},
            "rejected": {"branches": sampled.rejected, "by_tiers": sampled.by_tiers},
            "exhausted": {"classes": sampled.all_classes, "branches": sampled.all_branches},
        }

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {
                "kind": d.kind,
                "source": d.source,
                "text": d.text,
                "pag": _line(d.pag),
                "witness": _line(d.witness),
            }
            for d in self.differences
        ]


def _line(graph: Graph | None) -> str | None:
    return None if graph is None else ", ".join(map(str, graph))
