"""The search for firm findings in measurements. Its work is bounded by a count of questions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from math import exp
from statistics import median

from tasp.budget import Budget
from tasp.evidence.question import Question
from tasp.evidence.sizes import Size
from tasp.evidence.source import Column
from tasp.evidence.sources import measuring
from tasp.findings.finding import Finding, Relation
from tasp.findings.firm import levels
from tasp.findings.firm.doubts import Doubts
from tasp.findings.firm.exposures import Exposure
from tasp.findings.firm.gauges import Gauges
from tasp.findings.firm.inseparable import inseparable
from tasp.findings.firm.separators import blankets, direct_links, separators
from tasp.findings.firm.terms import in_terms
from tasp.findings.search import pasts
from tasp.graphs.bits import NodePair, mask_of, members
from tasp.study.knowledge import BeliefKind
from tasp.study.study import Study


class FirmSearch:
    """A `scope` is what a dataset measures. Its `base` is what it holds fixed, and so is always given."""

    def __init__(self, study: Study, smallest: float, budget: Budget) -> None:
        self._names, self._smallest, self._budget = study.variables, smallest, budget
        self._study, self._sources = study, measuring(study)
        self.gauges = Gauges(study, budget)
        self._past = pasts([study.tiers.rank.get(name) for name in self._names])
        for belief in study.beliefs:
            if belief.kind is BeliefKind.EXOGENOUS:
                self._past[self._names.index(belief.x)] = 0
        self._found: dict[Relation, dict[Question, Size]] = {relation: {} for relation in Relation}
        """For an inseparable pair, the third part of the question is the scope."""
        self._few_rows: dict[NodePair, Size] = {}
        self._few_cases: dict[NodePair, tuple[int, Size]] = {}
        self._faint: dict[NodePair, float] = {}
        self._doubted: set[NodePair] = set()
        self._obstacles: list[str] = []

    def run(self) -> "FirmSearch":
        scopes, at = defaultdict(set), self._names.index
        for source in self._sources:
            base = mask_of(map(at, source.fixed))
            scopes[base].add(mask_of(map(at, source.variables)) & ~base)
        for base in sorted(scopes):
            self._search(sorted(scopes[base]), base)
        for belief in self._study.beliefs:
            if belief.kind is BeliefKind.UNCONFOUNDED:
                self._expose(belief.x)
        return self

    def _expose(self, name: str) -> None:
        """Note the dependences that can show what an unconfounded variable causes."""
        x, gauges, effects = self._names.index(name), self.gauges, 0
        apart = mask_of(a + b - x for a, b, _ in self._found[Relation.SEPARATED] if x in (a, b))
        exposure = Exposure(self._study, self._sources, name, apart)
        questions = sorted(set(exposure.questions()))
        gauges.size.ask(questions)
        for a, b, given in questions:
            if levels.is_dependent(gauges.size(a, b, given)) and gauges.survives_curves(a, b, given):
                self._note_dependence(a, b, given)
                effects |= 1 << a + b - x
        self._obstacles += filter(None, [exposure.obstacle(effects)])

    def _search(self, scopes: Sequence[int], base: int) -> None:
        links, quick = self._link(scopes, base), self.gauges.quick
        predictors = [
            blankets(quick, {v: scope & self._past[v] & ~(1 << v) for v in members(scope)}, base)
            for scope in scopes
        ]
        direct = direct_links(quick, predictors, base)
        doubts = Doubts(self.gauges, self._past, base, links, direct, self._smallest)
        for scope, blanket in zip(scopes, predictors, strict=True):
            self._separate(self._small(self._candidates(scope, base, blanket)), scope, base, doubts)
            if not base:
                self._join(scope, links)

    def _link(self, scopes: Sequence[int], base: int) -> list[int]:
        """Note the dependences given only `base`, and return those of each node."""
        pairs = sorted({pair for scope in scopes for pair in combinations(members(scope), 2)})
        self.gauges.size.ask((x, y, base) for x, y in pairs)
        links = [0] * len(self._names)
        for x, y in pairs:
            if self._note_dependence(x, y, base):
                links[x] |= 1 << y
                links[y] |= 1 << x
        return links

    def _note_dependence(self, x: int, y: int, given: int) -> bool:
        if (size := self.gauges.size(x, y, given)) and levels.is_dependent(size):
            self._found[Relation.CONNECTED][x, y, given] = size
            return True
        return False

    def _candidates(self, scope: int, base: int, blanket: Mapping[int, int]) -> list[Question]:
        pairs = list(combinations(members(scope), 2))
        strong = [(x, y) for x, y in pairs if levels.matters(self.gauges.size(x, y, base), self._smallest)]
        return [*((x, y, base) for x, y in pairs), *separators(self.gauges.quick, strong, blanket, base)]

    def _small(self, questions: list[Question]) -> dict[Question, Size]:
        """Keep the questions whose interval holds zero, and is within the smallest effect on every scale."""
        self.gauges.size.ask(questions)
        small = {}
        for x, y, given in questions:
            if not (size := self.gauges.size(x, y, given)) or not levels.looks_null(size):
                continue
            if not levels.is_small(size, self._smallest):
                self._few_rows[x, y] = size
            elif not levels.has_small_contrast(size, self._smallest):
                self._few_cases[x, y] = given, size
            else:
                small[x, y, given] = size
        return small

    def _separate(self, small: Mapping[Question, Size], scope: int, base: int, doubts: Doubts) -> None:
        curved = doubts.curved(list(small))
        for (x, y, given), size in small.items():
            self._budget.check()
            if (faintness := doubts.faintness(x, y, size)) > 1:
                self._faint[x, y] = faintness**2
            elif (
                (x, y, given) in curved
                or doubts.disputed(size)
                or doubts.has_idle_member(x, y, given)
                or (doubts.chained(x, y) if given == base else doubts.bridged(x, y, given, scope))
            ):
                self._doubted.add((x, y))
            else:
                self._found[Relation.SEPARATED][x, y, given] = size
                colliders = 0 if given == base else doubts.shared(x, y, given, scope)
                for v in members(given & ~base | colliders):
                    self._note_dependence(x, y, given ^ 1 << v)

    def _join(self, scope: int, links: Sequence[int]) -> None:
        pools = {
            (x, y): scope & (self._past[x] | self._past[y]) & ~(1 << x | 1 << y)
            for x, y in combinations(members(scope), 2)
            if links[x] >> y & 1
        }
        for (x, y), size in inseparable(self.gauges, pools, links, self._smallest).items():
            self._found[Relation.INSEPARABLE][x, y, scope] = size

    def findings(self) -> Iterator[Finding]:
        for relation, found in self._found.items():
            for question, size in found.items():
                yield self._finding(relation, *question, size)

    def _finding(self, relation: Relation, x: int, y: int, nodes: int, size: Size) -> Finding:
        names, columns = self._names, self._sources[size.datasets[0]].columns
        separated, joined = relation is Relation.SEPARATED, relation is Relation.INSEPARABLE
        listed = tuple(names[v] for v in members(nodes))
        # Of a dependence only a fitted contrast is stated. The set of an inseparable pair is not named.
        stated = separated or (not joined and size.contrast and size.contrast.estimate is not None)
        terms = in_terms(
            size.contrast if stated else None,
            {name: columns.get(name, Column("")) for name in (names[x], names[y])},
            tuple(names[a] for a, b in ((x, y), (y, x)) if separated and self._past[a] >> b & 1),
            adjusted=bool(nodes),
        )
        return Finding(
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
            interval=size.interval,
            **terms,
        )

    def shortfalls(self) -> Iterator[str]:
        """Say why the pairs that look independent were not firmly separated. Each is counted once."""
        yield from self._obstacles
        told = {(x, y) for x, y, _ in self._found[Relation.SEPARATED]}
        if sizes := [size for pair, size in self._few_rows.items() if pair not in told]:
            needed = median(size.rows_to_bound(self._smallest) for size in sizes)
            yield (
                f"{_looking_independent(len(sizes))} on too few rows to show a size below "
                f"{self._smallest:g}. That takes about {_roughly(needed)} rows with both variables, and the "
                f"tests had the precision of about {_roughly(median(size.error**-2 for size in sizes))}."
            )
        told |= self._few_rows.keys()
        if rare := [(*pair, *rest) for pair, rest in self._few_cases.items() if pair not in told]:
            yield self._too_few_cases(rare)
        told |= self._few_cases.keys()
        if factors := [factor for pair, factor in self._faint.items() if pair not in told]:
            yield (
                f"{_looking_independent(len(factors))}, but the dependences nearby are faint, so others may "
                f"lie below what the tests can see. About {_roughly(max(2, median(factors)))} times the rows "
                "would make those that show stand out."
            )
        if doubted := self._doubted - told - self._faint.keys():
            yield (
                f"{_looking_independent(len(doubted))}, but other variables, a curve or one of the datasets "
                "suggest a faint dependence."
            )

    def _too_few_cases(self, rare: Sequence[tuple[int, int, int, Size]]) -> str:
        x, y, given, size = max(rare, key=lambda entry: entry[-1].z)
        example, margin = (
            self._finding(Relation.CONNECTED, x, y, given, size),
            levels.contrast_margin(self._smallest),
        )
        adjusted = f" given {', '.join(example.given)}" * bool(given)
        return (
            f"{_looking_independent(len(rare))}, but with too few cases to bound an odds ratio between "
            f"{exp(-margin):.2f} and {exp(margin):.2f}, or a difference below {margin:.2f} SD."
        ) + f" For {example.x} and {example.y}{adjusted}: {example.contrast_text}." * bool(example.contrast)


def _looking_independent(count: int) -> str:
    return "1 pair looks independent" if count == 1 else f"{count:,} pairs look independent"


def _roughly(number: float) -> str:
    return f"{float(f'{number:.2g}'):,.0f}"
