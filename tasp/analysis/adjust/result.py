"""What `adjust` returns."""

from dataclasses import dataclass
from typing import Any

from tasp.answer.grade import Grade
from tasp.budget import Status
from tasp.exact.verdicts import Holds
from tasp.graphs.named import MAG
from tasp.result import Result, edge_lists


@dataclass(frozen=True, kw_only=True)
class Adjustment(Result):
    """The result of `adjust`. `datasets` and `firm` run parallel to `sets`, and `flaws` to `witness`."""

    x: str
    y: str
    grade: Grade | None = None
    causes: Holds = "undecided"
    """Whether x causes y."""
    firmly_causes: Holds = "undecided"
    """The same, over the firm solutions."""
    sets: tuple[tuple[str, ...], ...] = ()
    """The minimal sets that are valid in every solution, the smallest first."""
    firm: tuple[bool | None, ...] = ()
    """Whether a set is valid in every firm solution. None if that was not decided."""
    witness: tuple[MAG, ...] = ()
    """If no set serves: solutions such that none is valid in them all. Each of them is needed for that."""
    flaws: tuple[str, ...] = ()
    """What goes wrong in a witness."""

    @property
    def datasets(self) -> tuple[tuple[str, ...], ...]:
        """The datasets that measure a set along with x and y."""
        return tuple(
            tuple(sorted(d.name for d in self.study.datasets if {self.x, self.y, *given} <= {*d.variables}))
            for given in self.sets
        )

    @property
    def summary(self) -> str:
        """The answer in a sentence."""
        effect = f"the effect of {self.x} on {self.y}"
        solution = f"{self.grade} solution" if self.grade else "solution"
        if self.status is Status.INCONSISTENT:
            return "No graph fits the study."
        if self.sets == ((),):
            return f"For {effect}, no {solution} needs any adjustment."
        if len(self.sets) == 1:
            return f"For {effect}, adjusting for {', '.join(self.sets[0])} is valid in every {solution}."
        if self.sets:
            return f"For {effect}, each of {len(self.sets):,} sets is valid in every {solution}."
        if self.witness:
            return f"For {effect}, no set is valid in every {solution}."
        return f"For {effect}, no set was found before the search stopped."

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "x": self.x,
            "y": self.y,
            "grade": self.grade,
            "causes": self.causes,
            "firmly_causes": self.firmly_causes,
            "summary": self.summary,
            "sets": [list(given) for given in self.sets],
            "datasets": [list(names) for names in self.datasets],
            "firm": list(self.firm),
            "witness": [edge_lists(mag) for mag in self.witness],
            "flaws": list(self.flaws),
        }

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"x": self.x, "y": self.y, "set": given, "datasets": names, "firm": firm}
            for given, names, firm in zip(self.sets, self.datasets, self.firm, strict=True)
        ]
