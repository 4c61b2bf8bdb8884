"""The separations that a diagram implies among each dataset's own variables, and their tests.

For each pair with no edge, a dataset is asked about the minimal separator nearest to either end. A graph
that answers for a dataset is also asked about all the pair's ancestors, since those separations together
imply every other (Lauritzen and Sadeghi 2018).
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from tasp.budget import Budget
from tasp.evidence.source import Source, View
from tasp.evidence.sources import observed, sources_of, untouched
from tasp.findings.trials import trials_of
from tasp.graphs.bits import BitGraph, mask_of, members, union
from tasp.graphs.named import ADMG
from tasp.study.study import Study

if TYPE_CHECKING:
    from tasp.evidence.tester import Tester

Verdict: TypeAlias = Literal["contradicted", "slight", "supported", "inconclusive"]


class Separation(NamedTuple):
    """That x < y are independent given some variables, in the cohorts or where some were `randomised`."""

    x: str
    y: str
    given: tuple[str, ...]
    randomised: tuple[str, ...] = ()


@dataclass(frozen=True)
class Check:
    """A separation, and what the datasets say of it.

    A dependence that is clear after allowing for the number of tests is `contradicted`, or `slight` if it is
    shown to be below the smallest effect. With no clear dependence, a separation is `supported` if it is
    shown to be that small, and otherwise `inconclusive`.
    """

    x: str
    y: str
    given: tuple[str, ...]
    randomised: tuple[str, ...]
    datasets: tuple[str, ...]
    verdict: Verdict
    p: float | None = None
    """None if the evidence is beyond doubt, or no test could be computed."""
    adjusted_p: float | None = None
    estimate: float | None = None
    low: float | None = None
    high: float | None = None
    measure: str = "r"
    """A partial correlation r, or Cohen's w where the association has no direction."""
    opposed: bool = False
    """Whether some datasets show it in one direction and some in the other."""
    diagrams: tuple[str, ...] = ()
    """Those that imply it. There are none if only a mend does."""

    @property
    def separation(self) -> Separation:
        return Separation(self.x, self.y, self.given, self.randomised)

    @property
    def order(self) -> tuple[float, float, int, Separation]:
        """Sorts the largest dependence first."""
        return -abs(self.estimate or 0), self.p or 0, len(self.given), self.separation

    @property
    def size(self) -> str:
        if self.estimate is None:
            return "" if self.p is None else f"p = {self.p:.2g}"
        size = f"{self.measure} = {self.estimate:z.2f} ({self.low:z.2f} to {self.high:z.2f})"
        return size + ", with opposite signs" * self.opposed

    @property
    def question(self) -> str:
        given = f" given {', '.join(self.given)}" * bool(self.given)
        trial = f" where {', '.join(self.randomised)} was randomised" * bool(self.randomised)
        return f"{self.x} and {self.y}{given}{trial}"

    def __str__(self) -> str:
        return f"{self.question}: {self.size or 'dependent'} in {', '.join(self.datasets)}"

    def to_dict(self) -> dict[str, Any]:
        return {key: list(value) if isinstance(value, tuple) else value for key, value in vars(self).items()}


class Examiner:
    """Tests each separation once, and keeps the chance of any false contradiction near the study's alpha."""

    def __init__(self, study: Study, smallest: float, budget: Budget) -> None:
        self._study, self._budget = study, budget
        self._groups: dict[tuple[str, ...], _Group] = {(): _Group(study, observed(study), smallest, budget)}
        for own, randomised in trials_of(study):
            self._groups[randomised] = _Group(own, sources_of(own), smallest, budget)
        self.checks: dict[Separation, Check] = {}
        self.capped: set[tuple[str, str]] = set()
        """The pairs with a separator that `max_given` kept from being tested."""

    def implied(self, graph: ADMG, variables: Sequence[str], *, trials: bool = True) -> list[Separation]:
        """Return the separations of `graph` that some dataset can answer. Its other nodes are latent."""
        found: set[Separation] = set()
        for randomised, group in self._groups.items():
            if randomised and not (trials and {*randomised} <= {*variables}):
                continue
            bits = _cut(graph._bits, graph._mask(randomised))
            pooled: set[str] = untouched(self._study, randomised) if randomised else set()
            for source in group.sources:
                for x, y, given in self._within(source, graph, bits, variables):
                    # What a trial leaves untouched is pooled, and its balance tests no diagram.
                    if not {x, y, *given} <= pooled.union(randomised):
                        found.add(Separation(x, y, given, randomised))
        return sorted(found)

    def _within(
        self, source: Source, graph: ADMG, bits: BitGraph, variables: Sequence[str]
    ) -> Iterator[tuple[str, str, tuple[str, ...]]]:
        at, named, most = graph._index, {*variables}, self._study.max_given
        for s in source.statements:
            if {s.x, s.y, *s.given} <= named and bits.separated(at[s.x], at[s.y], graph._mask(s.given)):
                yield min(s.x, s.y), max(s.x, s.y), tuple(sorted(s.given))
        if not (source.measures or source.graph is not None) or not {*source.fixed} <= named:
            return
        own, fixed = graph._mask(named.intersection(source.variables)), graph._mask(source.fixed)
        for x, y in combinations(members(own), 2):
            self._budget.check()
            above = union(bits.ancestors, 1 << x | 1 << y | fixed) & (own | fixed) & ~(1 << x | 1 << y)
            if not bits.separated(x, y, above):
                continue
            sets = {_minimal(bits, x, y, above, fixed), _minimal(bits, y, x, above, fixed)}
            for given in sets if source.measures else sets | {above}:
                if source.measures and most is not None and (given & ~fixed).bit_count() > most:
                    self.capped.add((graph.nodes[x], graph.nodes[y]))
                else:
                    yield graph.nodes[x], graph.nodes[y], graph._names(given)

    def test(self, separations: Sequence[Separation]) -> list[Check]:
        """Test those that are new, and return them.

        Their p-values are adjusted by Holm's method, in which all earlier tests count too.
        """
        batches: dict[tuple[str, ...], list[Separation]] = defaultdict(list)
        for separation in sorted({*separations} - self.checks.keys()):
            batches[separation.randomised].append(separation)
        new = [check for key, batch in batches.items() for check in self._groups[key].measure(batch)]
        count, adjusted = sum(check.p is not None for check in (*self.checks.values(), *new)), 0.0
        for check in sorted(new, key=lambda check: check.p or 0):
            if check.p is not None:
                adjusted, count = min(1.0, max(adjusted, count * check.p)), count - 1
                clear: Verdict = "slight" if check.verdict == "supported" else "contradicted"
                verdict = clear if adjusted <= self._study.alpha else check.verdict
                check = replace(check, adjusted_p=adjusted, verdict=verdict)
            self.checks[check.separation] = check
        return [self.checks[check.separation] for check in new]

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(note for group in self._groups.values() for note in group.notes)


def _cut(graph: BitGraph, randomised: int) -> BitGraph:
    """Return the graph with no arrowhead at the randomised nodes."""
    parents = (0 if randomised >> v & 1 else above for v, above in enumerate(graph.parents))
    spouses = (0 if randomised >> v & 1 else beside & ~randomised for v, beside in enumerate(graph.spouses))
    return BitGraph(tuple(parents), tuple(spouses))


def _minimal(graph: BitGraph, x: int, y: int, given: int, fixed: int) -> int:
    """Return a minimal part of a separator that keeps `fixed`. All of `given` must be ancestors."""
    if not fixed:
        return graph.separator(x, y, given | 1 << x | 1 << y) or 0
    for node in sorted(members(given & ~fixed), key=lambda v: graph.neighbours[x] >> v & 1):
        if graph.separated(x, y, given & ~(1 << node)):
            given &= ~(1 << node)
    return given


class _Group:
    """Sources that come from one graph, so that their measurements can be pooled."""

    def __init__(self, study: Study, sources: list[Source], smallest: float, budget: Budget) -> None:
        self._study, self.sources, self._smallest, self._budget = study, sources, smallest, budget
        self._asked: list[tuple[int, int, int]] = []

    @cached_property
    def _testers(self) -> "tuple[Tester, Tester]":
        from tasp.evidence.tester import Tester

        return Tester(self._study), Tester(self._study, View.SCORES)

    @property
    def notes(self) -> tuple[str, ...]:
        return self._testers[0].notes(self._asked) if self._asked else ()

    def measure(self, batch: list[Separation]) -> Iterator[Check]:
        """Yield the checks as they stand before any p-value is judged. What is beyond doubt comes first."""
        measured = self._from_rows(batch) if any(source.measures for source in self.sources) else {}
        for separation in batch:
            told = list(self._told(separation))
            sure = [check for check in told if check.verdict != "inconclusive"]
            if sure:
                verdict = min(check.verdict for check in sure)
                datasets = tuple(check.datasets[0] for check in sure if check.verdict == verdict)
                yield Check(*separation, tuple(dict.fromkeys(datasets)), verdict)
                continue
            told += [measured[separation]] if separation in measured else []
            if with_p := [(check.p, at) for at, check in enumerate(told) if check.p is not None]:
                # A stated p-value has no direction to pool by, so the least stands, by Bonferroni's rule.
                p, at = min(with_p)
                yield replace(told[at], p=min(1.0, p * len(with_p)))
            else:
                yield told[0]

    def _told(self, separation: Separation) -> Iterator[Check]:
        x, y, given, _ = separation
        for source in self.sources:
            name = (source.name,)
            if source.graph is not None and {x, y, *given} <= {*source.variables}:
                holds = source.graph.m_separated(x, y, given)
                yield Check(*separation, name, "supported" if holds else "contradicted")
            for s in source.statements:
                if {s.x, s.y} != {x, y} or {*s.given} != {*given}:
                    continue
                if s.p is None and s.weight is None:
                    yield Check(*separation, name, "supported" if s.independent else "contradicted")
                else:
                    yield Check(*separation, name, "inconclusive", None if s.independent else s.p)

    def _from_rows(self, batch: list[Separation]) -> dict[Separation, Check]:
        from tasp.evidence.pooling import pooled_sizes
        from tasp.findings.firm.levels import has_small_contrast

        (tester, scores), at = self._testers, self._study.variables.index
        questions = [(at(x), at(y), mask_of(map(at, given))) for x, y, given, _ in batch]
        self._asked += questions
        self._budget.report("Testing the diagram", len(self._asked))
        p_values = tester.p_values(questions, self._budget)
        parts = tester.associations(questions, self._budget)
        sizes, each = pooled_sizes(parts), [pooled_sizes([part]) for part in parts]
        robust = scores.sizes(questions, self._budget) if any(sizes) else sizes
        checks = {}
        for index, (separation, size) in enumerate(zip(batch, sizes, strict=True)):
            check = Check(*separation, tester.answering(questions[index]), "inconclusive", p_values[index])
            if size is not None:
                large = [one for own in each if (one := own[index]) and one.at_least > self._smallest]
                small = max(map(abs, size.interval)) < self._smallest and not large
                # With a rare end, a small correlation can hide a large ratio of risks.
                small = small and has_small_contrast(robust[index] or size, self._smallest)
                check = replace(
                    check,
                    verdict="supported" if small else "inconclusive",
                    estimate=size.estimate,
                    low=size.interval[0],
                    high=size.interval[1],
                    measure="w" if size.df else "r",
                    opposed=len({one.estimate > 0 for one in large}) > 1,
                )
            checks[separation] = check
        return checks
