"""What `refine` returns."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, NamedTuple

from tasp.analysis.refine.changes import Change
from tasp.analysis.refine.diagram import Diagram
from tasp.analysis.refine.separations import Check
from tasp.analysis.refine.survival import Survival
from tasp.exact.verdicts import OPTIONS, Option, Pair
from tasp.findings.finding import Finding
from tasp.graphs.edges import Edge
from tasp.numerals import counted
from tasp.result import Result, edge_lists
from tasp.study.names import listed

_WORST_FIRST = ("contradicted", "slight", "inconclusive", "supported")


class Idle(NamedTuple):
    """A drawn edge for which a firm finding shows no effect."""

    edge: Edge
    finding: Finding


class Difference(NamedTuple):
    """A pair on which the diagrams differ. `drawn` and `objections` run parallel to them."""

    x: str
    y: str
    drawn: tuple[Option | None, ...]
    objections: tuple[str | None, ...]
    """What rules out a diagram's edge: "the tiers", "the knowledge" or "the data"."""
    favours: tuple[str, ...]
    """The diagrams whose edge stands, if that of another does not."""


@dataclass(frozen=True, kw_only=True)
class Refinement(Result):
    """The result of `refine`. In a partial one, what is not yet proved is None or empty."""

    diagrams: tuple[Diagram, ...] = field(repr=False, compare=False)
    smallest_effect: float
    against: tuple[tuple[str, str], ...] = ()
    """What the tiers or the knowledge rule out, as a diagram's name and a sentence."""
    tests: tuple[Check, ...] | None = field(default=None, repr=False)
    """The separations that the diagrams imply, the largest dependence first."""
    further_tests: tuple[Check, ...] = field(default=(), repr=False)
    """Those that only a mend implies."""
    idle: tuple[Idle, ...] = field(default=(), repr=False)
    changes: tuple[Change, ...] | None = field(default=None, repr=False)
    """What the fewest changes are if only the diagrams' own variables may be used."""
    fewest: int | None = None
    """How many each such mend makes. It is `distance` if the diagrams name every variable."""
    mended: Diagram | None = field(default=None, repr=False, compare=False)
    """The first diagram with one mend, less any changes that only a small estimate asks for."""
    unmended: tuple[Check, ...] = field(default=(), repr=False)
    """The contradictions that no change within the tiers and the knowledge was found to remove."""
    adjustment: tuple[Survival, ...] = field(default=(), repr=False)
    differences: tuple[Difference, ...] = field(default=(), repr=False)
    distance: int | None = None
    pairs: tuple[Pair, ...] = field(default=(), repr=False)
    """The edges of the closest solutions, over all the study's variables."""

    @property
    def fits(self) -> bool | None:
        """False if the evidence shows a dependence that a diagram rules out."""
        return None if self.tests is None else not self.contradictions

    @property
    def contradictions(self) -> list[Check]:
        """The largest for each pair and each set of diagrams."""
        return [check for check in self.by_pair() if check.verdict == "contradicted"]

    def by_pair(self, diagram: Diagram | None = None) -> list[Check]:
        """Return the test that tells most against each absent arrow, the largest dependence first."""
        worst: dict[object, Check] = {}
        for check in sorted(self.tests or (), key=lambda check: _WORST_FIRST.index(check.verdict)):
            if diagram is None or diagram.name in check.diagrams:
                worst.setdefault((check.x, check.y, diagram or check.diagrams), check)
        return sorted(worst.values(), key=lambda check: check.order)

    def untestable(self, diagram: Diagram) -> list[tuple[str, str]]:
        """Return the absent arrows that no dataset can test."""
        tested = {(check.x, check.y) for check in self.by_pair(diagram)}
        pairs = combinations(diagram.variables, 2) if self.tests is not None else ()
        return [pair for pair in pairs if diagram.edge(*pair) == "none" and pair not in tested]

    def tally(self, diagram: Diagram) -> Counter[str]:
        """Count a diagram's absent arrows by their verdict."""
        verdicts: list[str] = [c.verdict for c in self.by_pair(diagram) if diagram.edge(c.x, c.y) == "none"]
        return Counter(verdicts + ["untestable"] * len(self.untestable(diagram)))

    @property
    def needs_mending(self) -> bool:
        return bool(self.against or self.contradictions)

    @property
    def summary(self) -> str:
        """The verdict in a sentence."""
        if self.tests is None:
            return "The work stopped before any test, so nothing is known of the fit."
        if len(self.diagrams) > 1:
            wrong = [d.name for d in self.diagrams if any(d.name in c.diagrams for c in self.contradictions)]
            others = [d.name for d in self.diagrams if d.name not in wrong]
            if not wrong:
                return "The data contradict none of the diagrams, which does not confirm any."
            rest = f", and not {listed(others, word=str)}" * bool(others)
            return f"The data contradict {listed(wrong, word=str)}{rest}."
        known = "The diagram goes against the tiers or the knowledge"
        if places := len(self.contradictions):
            contradict = (
                f"data contradict {'it' if self.against else 'the diagram'} in {counted(places, 'place')}."
            )
            return f"{known}, and the {contradict}" if self.against else f"The {contradict}"
        if not self.tests:
            untested = "he data cannot test the diagram at all."
            return f"{known}, and t{untested}" if self.against else f"T{untested}"
        if self.against:
            return f"{known}. The data do not contradict it."
        return "The data do not contradict the diagram. That does not confirm it."

    def to_dict(self) -> dict[str, Any]:
        untestable: dict[tuple[str, str], list[str]] = {}
        for diagram in self.diagrams:
            for pair in self.untestable(diagram):
                untestable.setdefault(pair, []).append(diagram.name)
        return super().to_dict() | {
            "diagrams": [diagram.name for diagram in self.diagrams],
            "fits": self.fits,
            "summary": self.summary,
            "smallest_effect": self.smallest_effect,
            "against_knowledge": [{"diagram": name, "text": text} for name, text in self.against],
            "tests": [check.to_dict() for check in self.tests or ()],
            "untestable": [
                {"x": x, "y": y, "diagrams": names} for (x, y), names in sorted(untestable.items())
            ],
            "no_effect": [{"edge": list(edge), "finding": finding.to_dict()} for edge, finding in self.idle],
            "distance": self.distance,
            "pairs": [
                {
                    "x": pair.x,
                    "y": pair.y,
                    "drawn": [diagram.edge(pair.x, pair.y) for diagram in self.diagrams],
                    "possible": list(pair.possible),
                    "undecided": list(pair.undecided),
                }
                for pair in self.pairs
                or (Pair(x, y, (), OPTIONS) for x, y in combinations(self.study.variables, 2))
                if self.status != "inconsistent"
            ],
            "fewest": self.fewest,
            "changes": None if self.changes is None else [change.to_dict() for change in self.changes],
            "further_tests": [check.to_dict() for check in self.further_tests],
            "unmended": [check.to_dict() for check in self.unmended],
            "mended": edge_lists(self.mended.graph if self.mended else None),
            "adjustment": [survival.to_dict() for survival in self.adjustment],
            "differences": [
                {key: list(v) if isinstance(v, tuple) else v for key, v in difference._asdict().items()}
                for difference in self.differences
            ],
        }

    def _rows(self) -> list[dict[str, Any]]:
        return [dict(vars(check)) for check in self.tests or ()]
