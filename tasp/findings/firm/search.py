"""The search for firm findings in rows of data. A count bounds it, and never the clock."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from statistics import median

from tasp.budget import Budget
from tasp.evidence.question import Question
from tasp.evidence.sizes import Size
from tasp.evidence.sources import measuring
from tasp.findings.finding import Finding, Relation
from tasp.findings.firm.doubts import Doubts
from tasp.findings.firm.gauges import Gauges
from tasp.findings.firm.inseparable import inseparable
from tasp.findings.firm.levels import CONTRAST, DEPENDENT, DISSENT, NULL
from tasp.findings.firm.separators import blankets, separators
from tasp.findings.search import pasts
from tasp.graphs.bits import NodePair, mask_of, members
from tasp.study.knowledge import BeliefKind
from tasp.study.study import Study


class FirmSearch:
    """A `base` is what a dataset holds fixed, and so what all of its questions are given."""

    def __init__(self, study: Study, smallest: float, budget: Budget) -> None:
        self._names, self._smallest, self._budget = study.variables, smallest, budget
        self._sources = measuring(study)
        self.gauges = Gauges(study, budget)
        self._past = pasts([study.tiers.rank.get(name) for name in self._names])
        for belief in study.beliefs:
            if belief.kind is BeliefKind.EXOGENOUS:
                self._past[self._names.index(belief.x)] = 0
        self._found: dict[Relation, dict[Question, Size]] = {relation: {} for relation in Relation}
        """For an inseparable pair, the third part of the question is the scope."""
        self._unbounded: dict[NodePair, Size] = {}
        self._faint: dict[NodePair, float] = {}
        self._doubted: set[NodePair] = set()

    def run(self) -> "FirmSearch":
        scopes, at = defaultdict(set), self._names.index
        for source in self._sources:
            base = mask_of(map(at, source.fixed))
            scopes[base].add(mask_of(map(at, source.variables)) & ~base)
        for base in sorted(scopes):
            pairs = sorted({pair for scope in scopes[base] for pair in combinations(members(scope), 2)})
            size = self.gauges.size
            size.ask((x, y, base) for x, y in pairs)
            marginal = {(x, y): found.z for x, y in pairs if (found := size(x, y, base))}
            for x, y in pairs:
                self._note_dependence(x, y, base)
            doubts = Doubts(self.gauges, self._past, marginal, base)
            for scope in sorted(scopes[base]):
                self._separate(scope, base, doubts)
                if not base:
                    self._join(scope)
        return self

    def _note_dependence(self, x: int, y: int, given: int) -> None:
        if (size := self.gauges.size(x, y, given)) and size.z >= DEPENDENT:
            self._found[Relation.CONNECTED][x, y, given] = size

    def _separate(self, scope: int, base: int, doubts: Doubts) -> None:
        candidates = self._small(self._candidates(scope, base), base)
        curved = doubts.curved(candidates)
        for x, y, given in candidates:
            self._budget.check()
            colliders = 0
            if (x, y, given) in curved:
                doubted = True
            elif given != base:
                colliders = doubts.shared(x, y, given, scope)
                doubted = doubts.breaking(x, y, given, colliders) != colliders
            elif doubts.too_faint(x, y):
                self._faint[x, y] = doubts.times_the_rows
                continue
            else:
                doubted = doubts.chained(x, y)
            if doubted:
                self._doubted.add((x, y))
            elif size := self.gauges.size(x, y, given):
                self._found[Relation.SEPARATED][x, y, given] = size
                for v in members(given & ~base | colliders):
                    self._note_dependence(x, y, given ^ 1 << v)

    def _candidates(self, scope: int, base: int) -> list[Question]:
        pairs, quick = list(combinations(members(scope), 2)), self.gauges.quick
        blanket = blankets(quick, {v: scope & self._past[v] & ~(1 << v) for v in members(scope)}, base)
        plain = [(x, y) for x, y in pairs if self.gauges.size.z(x, y, base) >= CONTRAST]
        return [*((x, y, base) for x, y in pairs), *separators(quick, plain, blanket, base)]

    def _small(self, questions: list[Question], base: int) -> list[Question]:
        """Keep the questions whose size is shown to be small, and is plainly larger without any member."""
        gauge = self.gauges.size
        gauge.ask(questions)
        null = {question: size for question in questions if (size := gauge(*question)) and size.z < NULL}
        gauge.ask((x, y, given ^ 1 << v) for x, y, given in null for v in members(given & ~base))
        small = []
        for (x, y, given), size in null.items():
            needed = all(gauge.z(x, y, given ^ 1 << v) - size.z >= CONTRAST for v in members(given & ~base))
            if size.at_most > self._smallest:
                self._unbounded[x, y] = size
            elif not needed or size.dissent >= DISSENT:
                self._doubted.add((x, y))
            else:
                small.append((x, y, given))
        return small

    def _join(self, scope: int) -> None:
        pools = {
            (x, y): scope & (self._past[x] | self._past[y]) & ~(1 << x | 1 << y)
            for x, y in combinations(members(scope), 2)
            if (x, y, 0) in self._found[Relation.CONNECTED]
        }
        for (x, y), size in inseparable(self.gauges, pools, self._smallest).items():
            self._found[Relation.INSEPARABLE][x, y, scope] = size

    def findings(self) -> Iterator[Finding]:
        names = self._names
        for relation, found in self._found.items():
            separated, joined = relation is Relation.SEPARATED, relation is Relation.INSEPARABLE
            for (x, y, nodes), size in found.items():
                listed = tuple(names[v] for v in members(nodes))
                yield Finding(
                    relation,
                    names[x],
                    names[y],
                    given=() if joined else listed,
                    scope=listed if joined else names,
                    datasets=tuple(sorted(self._sources[at].name for at in size.datasets)),
                    p=size.p,
                    estimate=size.estimate,
                    bound=size.at_most if separated else size.at_least,
                    measure="w" if size.df else "r",
                    strength=(self._smallest - abs(size.estimate)) / size.error if separated else size.z,
                )

    def shortfalls(self) -> Iterator[str]:
        """Say why the pairs that look independent were not firmly separated. Each is counted once."""
        told = {(x, y) for x, y, _ in self._found[Relation.SEPARATED]}
        if sizes := [size for pair, size in self._unbounded.items() if pair not in told]:
            needed = median(size.rows_to_bound(self._smallest, NULL) for size in sizes)
            yield (
                f"{_looking_independent(len(sizes))} on too few rows to show a size below "
                f"{self._smallest:g}. That takes about {_roughly(needed)} rows with both variables, and the "
                f"tests had the precision of about {_roughly(median(size.error**-2 for size in sizes))}."
            )
        told |= self._unbounded.keys()
        if factors := [factor for pair, factor in self._faint.items() if pair not in told]:
            yield (
                f"{_looking_independent(len(factors))}, but most dependences in these data are faint, so "
                f"others may lie below what the tests can see. About {_roughly(max(2, *factors))} times the "
                "rows would make those that show plain."
            )
        if doubted := self._doubted - told - self._faint.keys():
            yield (
                f"{_looking_independent(len(doubted))}, but other variables, a curve or one of the datasets "
                "suggest a faint dependence."
            )


def _looking_independent(count: int) -> str:
    return "1 pair looks independent" if count == 1 else f"{count:,} pairs look independent"


def _roughly(number: float) -> str:
    return f"{float(f'{number:.2g}'):,.0f}"
