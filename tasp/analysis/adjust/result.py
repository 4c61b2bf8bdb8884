"""What `adjust` returns."""

from dataclasses import dataclass, field
from typing import Any

from tasp.answer.grade import Grade
from tasp.budget import Status
from tasp.evidence.source import Source
from tasp.evidence.sources import cut_by, sources_of
from tasp.exact.verdicts import Holds
from tasp.findings.trials import reveals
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
    _strata: frozenset[frozenset[str]] = field(default=frozenset(), repr=False, compare=False)
    """Sets, each with what some cohort holds fixed, that were shown to be as valid as the set alone."""

    def _holding(self, given: tuple[str, ...]) -> list[Source]:
        # A trial of a mediator shows another effect.
        study, x, y = self.study, self.x, self.y
        sources = (s for s in sources_of(study) if reveals(study, cut_by(study, s.randomised), x, y))
        return [s for s in sources if {self.x, self.y, *({*given} - {*s.fixed})} <= {*s.variables}]

    @property
    def datasets(self) -> tuple[tuple[str, ...], ...]:
        """The datasets that measure a set along with x and y. What one holds fixed is part of the set."""
        return tuple(
            tuple(
                source.name
                for source in self._holding(given)
                if {*source.fixed} <= {*given} or frozenset((*given, *source.fixed)) in self._strata
            )
            for given in self.sets
        )

    @property
    def trials(self) -> tuple[str, ...]:
        """The datasets that set x at random, and measure y."""
        return tuple(source.name for source in self._holding(()) if self.x in source.randomised)

    @property
    def selection(self) -> list[str]:
        """A sentence on each cohort that measures a set, and has one value of some variable."""
        cohorts = {s.name: s.fixed for given in self.sets for s in self._holding(given) if s.fixed}
        return [
            f"Everyone in {name} has the same {', '.join(fixed)}, which counts as adjusting for it. "
            + (
                "The effect there is that in such people."
                if any(name in names for names in self.datasets)
                else "That was not shown to be valid, so do not estimate the effect there."
            )
            for name, fixed in cohorts.items()
        ]

    @property
    def about_trials(self) -> str:
        """Sentences that set the trials of x apart, if there are any and they need less than the rest."""
        return (
            f"In {', '.join(self.trials)}, {self.x} was set at random and needs no adjustment. "
            "The rest of this answer is about data in which it was not."
        ) * bool(self.trials and self.sets != ((),))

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
