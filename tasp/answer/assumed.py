"""What the tiers and the knowledge say by themselves, which no output may present as a discovery."""

from itertools import product
from typing import Literal

from tasp.budget import Budget, Status
from tasp.evidence.sources import is_fallible
from tasp.exact.consensus import Consensus
from tasp.exact.settings import Settings
from tasp.exact.solve import consensus_of
from tasp.exact.verdicts import OPTIONS, Holds, Option, Pair
from tasp.findings.collect import given_findings
from tasp.findings.finding import Findings, in_order
from tasp.study.knowledge import NO_HIDDEN_CAUSE, BeliefKind
from tasp.study.study import Study

_EDGES_RULED_OUT: dict[BeliefKind, tuple[Option, ...]] = {
    BeliefKind.ADJACENT: ("none",),
    BeliefKind.NOT_ADJACENT: ("-->", "<--", "<->"),
    BeliefKind.REQUIRED_DIRECTED: ("none", "<--", "<->"),
    BeliefKind.REQUIRED_BIDIRECTED: ("none", "-->", "<--"),
    BeliefKind.FORBIDDEN_DIRECTED: ("-->",),
    BeliefKind.FORBIDDEN_BIDIRECTED: ("<->",),
}
_SECONDS_IF_PARTIAL = 1.0
_MIRRORED: dict[Option, Option] = {"-->": "<--", "<--": "-->"}


class Assumed:
    """What follows with no evidence, by the definitions and by chaining causes. All of it is sound.

    >>> knowledge = tasp.Knowledge(causes=[["A", "B"], ["B", "C"]], exogenous=["A"])
    >>> assumed = Assumed(tasp.Study([["A", "B", "C"]], oracle=["A --> B", "B --> C"], knowledge=knowledge))
    >>> assumed.cause("A", "C"), assumed.cause("C", "B"), assumed.options("A", "B")
    ('always', 'never', ('none', '-->'))
    """

    def __init__(self, study: Study, given: Consensus | None = None) -> None:
        """All that `given` settles counts as assumed too."""
        self._later = study.tiers.later
        self._exogenous = {belief.x for belief in study.beliefs if belief.kind is BeliefKind.EXOGENOUS}
        self._unconfounded = {belief.x for belief in study.beliefs if belief.kind in NO_HIDDEN_CAUSE}
        self._always: set[tuple[str, str]] = set()
        self._never: set[tuple[str, str]] = set()
        self._no_edge: set[tuple[str, Option, str]] = set()
        for belief in study.beliefs:
            x, y = belief.x, belief.y
            for option in _EDGES_RULED_OUT.get(belief.kind, ()):
                self._no_edge |= {(x, option, y), (y, _MIRRORED.get(option, option), x)}
            if belief.kind is BeliefKind.CAUSES:
                self._add_cause(x, y)
            elif belief.kind is BeliefKind.NOT_CAUSES:
                self._never.add((x, y))
        if given is not None:
            self._always |= {(a.x, a.y) for a in given.ancestors if a.holds == "always"}
            self._never |= {(a.x, a.y) for a in given.ancestors if a.holds == "never"}
            for pair in (side for one in given.pairs for side in (one, one.mirrored())):
                self._no_edge |= {(pair.x, o, pair.y) for o in OPTIONS if o not in pair.options}
        joined = sorted((x, y) for x, option, y in self._no_edge if option == "none")
        known = None
        while known != (known := (len(self._always), len(self._never))):
            for x, y in joined:
                if (options := self.options(x, y)) == ("-->",):
                    self._add_cause(x, y)
                elif "-->" not in options:
                    self._never.add((x, y))
            # If a causes b, then b causes nothing that a cannot, and what cannot cause b cannot cause a.
            for (a, b), other in product(self._always, study.variables):
                if other == a or self.cause(a, other) == "never":
                    self._never.add((b, other))
                if self.cause(other, b) == "never":
                    self._never.add((other, a))

    def _add_cause(self, x: str, y: str) -> None:
        if (x, y) not in self._always:
            above, below = [a for a, b in self._always if b == x], [b for a, b in self._always if a == y]
            self._always.update(product([x, *above], [y, *below]))

    def cause(self, x: str, y: str) -> Holds | None:
        """Tell whether x `always` or `never` causes y, or return None if that is left to the evidence."""
        if y in self._exogenous or (x, y) in self._never or self._later(x, y):
            return "never"
        return "always" if (x, y) in self._always else None

    def options(self, x: str, y: str) -> tuple[Option, ...]:
        """Return the edges from x to y that are left to the evidence."""
        causes = self.cause(x, y), self.cause(y, x)
        ruled_out = {
            "-->": causes[0] == "never",
            "<--": causes[1] == "never",
            "<->": "always" in causes or x in self._unconfounded or y in self._unconfounded,
        }
        return tuple(o for o in OPTIONS if not ruled_out.get(o) and (x, o, y) not in self._no_edge)

    def restated(self, pair: Pair) -> Literal["edge", "direction"] | None:
        """Tell whether all that is said of a pair was assumed, or the direction of its arrow, or neither."""
        options, said = self.options(pair.x, pair.y), pair.options
        if options == said and ("none" not in said or len(said) == 1):
            return "edge"
        return "direction" if {*options} - {"none"} in ({"-->"}, {"<--"}) and said != ("none",) else None


def assumed_in(study: Study, status: Status) -> Assumed:
    """Beside data, a graph or a plain statement is an assumption too, since it is never given up.

    What follows from those takes a solver, which gets little time if the answer's `status` says it ran out.
    """
    hard = [f for f in given_findings(study, Budget()) if f.weight is None] if is_fallible(study) else []
    if not hard:
        return Assumed(study)
    budget = Budget(_SECONDS_IF_PARTIAL if status is Status.PARTIAL else None)
    return Assumed(study, consensus_of(study, Settings(), budget, Findings(in_order(hard))))
