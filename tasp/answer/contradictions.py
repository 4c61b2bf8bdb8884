"""Where the data plainly contradict what was assumed: it calls for an independence, and they show none.

This takes a few tests and no solver, so that every command can say it first. A conflict that takes a longer
argument shows only in the findings that the firm answer sets aside.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple
from weakref import WeakKeyDictionary

from tasp.answer.assumed import Assumed
from tasp.answer.links import size_text
from tasp.budget import Budget, OutOfTime
from tasp.evidence.source import Source, View
from tasp.evidence.sources import measuring, observed
from tasp.findings.trials import trials_of
from tasp.graphs.bits import mask_of
from tasp.study.knowledge import BeliefKind
from tasp.study.study import Study

PLAIN_P = 0.001
"""The chance of any false alarm. It is shared among all the independences that are tested."""
_EVERY_SET = 8

HEADLINE = "The data contradict what was assumed"
CONSEQUENCE = "All that follows rests on these assumptions. Correct them before you rely on it."


class Contradiction(NamedTuple):
    x: str
    y: str
    assumption: str
    """In the user's terms."""
    given: tuple[str, ...]
    size: str
    p: float
    datasets: tuple[str, ...]

    def __str__(self) -> str:
        given = f" given {', '.join(self.given)}" * bool(self.given)
        size = self.size if self.size.startswith("w") else f"r = {self.size}"
        p = f"p = {self.p:.1g}" if self.p > 1e-300 else "p < 1e-300"
        return (
            f"Assumed: {self.assumption}. But {self.x} and {self.y} are associated{given} "
            f"({size}, {p}, in {', '.join(self.datasets)})."
        )


class _Demand(NamedTuple):
    """An assumption that fails unless x and y are independent given one of the `sets`."""

    x: str
    y: str
    assumption: str
    sets: tuple[tuple[str, ...], ...]


_KNOWN: "WeakKeyDictionary[Study, tuple[Contradiction, ...]]" = WeakKeyDictionary()


def contradictions_of(study: Study, budget: Budget | None = None) -> tuple[Contradiction, ...]:
    """Return one for each pair, the plainest first, or none if time runs out. A study is tested once."""
    if study not in _KNOWN:
        with suppress(OutOfTime):
            budget = budget or Budget()
            found = list(_tested(study, budget))
            for trial in trials_of(study):
                found += _tested(trial.study, budget, trial.randomised)
            found.sort(key=lambda one: -one.p)
            plainest = {(one.x, one.y): one for one in found}.values()
            _KNOWN[study] = tuple(sorted(plainest, key=lambda one: (one.p, one.x, one.y)))
    return _KNOWN.get(study, ())


def _tested(study: Study, budget: Budget, randomised: Collection[str] = ()) -> Iterator[Contradiction]:
    if not (rows := measuring(study)):
        return
    most = len(study.variables) if study.max_given is None else study.max_given
    every = dict.fromkeys((*_of_knowledge(study, rows, randomised), *_of_datasets(study, rows, budget)))
    if not (demands := [demand for demand in every if max(map(len, demand.sets)) <= most]):
        return
    from tasp.evidence.tester import Tester

    at, ranks, own = study.variables.index, Tester(study, View.LINEAR), None
    asked = [[(at(d.x), at(d.y), mask_of(map(at, given))) for given in d.sets] for d in demands]
    questions = list(dict.fromkeys(question for group in asked for question in group))
    sizes = dict(zip(questions, ranks.sizes(questions, budget), strict=True))
    tested = {
        demand: group for demand, group in zip(demands, asked, strict=True) if all(map(sizes.get, group))
    }
    for demand, group in tested.items():
        size, at_set = min(((s, n) for n, q in enumerate(group) if (s := sizes[q])), key=lambda one: one[0].z)
        if size.p <= PLAIN_P / len(tested):
            # The study's own test must agree, since it may allow for a curve that these do not.
            own = own or Tester(study)
            if (p := own.p_values([group[at_set]], budget)[0]) is None or p <= study.alpha:
                datasets = tuple(rows[index].name for index in size.datasets)
                yield Contradiction(*demand[:3], demand.sets[at_set], size_text(size), size.p, datasets)


def _of_knowledge(study: Study, rows: list[Source], randomised: Collection[str]) -> Iterator[_Demand]:
    if not study.beliefs:
        return
    assumed, later = Assumed(study), study.tiers.later
    roots = {belief.x for belief in study.beliefs if belief.kind is BeliefKind.EXOGENOUS}
    for x, y in sorted({pair for source in rows for pair in combinations(source.variables, 2)}):
        root, other = (x, y) if x in roots else (y, x)
        if root in roots and assumed.cause(root, other) == "never":
            verb = "comes after" if later(root, other) else "does not cause"
            why = f"{root} is exogenous, and {verb} {other}"
            if other in roots:
                why = f"{x} and {y} are exogenous"
            if chosen := [name for name in (x, y) if name in randomised]:
                why = f"{chosen[0]} was set at random"
            yield _Demand(x, y, why, ((),))
        elif assumed.options(x, y) == ("none",):
            # Some set of their causes separates them, so it takes a test of every such set to refute that.
            others = (v for v in study.variables if v not in (x, y))
            pool = [v for v in others if {assumed.cause(v, x), assumed.cause(v, y)} != {"never"}]
            if len(pool) <= _EVERY_SET:
                sets = tuple(some for count in range(len(pool) + 1) for some in combinations(pool, count))
                yield _Demand(x, y, f"no edge joins {x} and {y}", sets)


def _of_datasets(study: Study, rows: list[Source], budget: Budget) -> Iterator[_Demand]:
    """A graph, or a statement with no p-value or weight, is never given up, and so is an assumption."""
    for source in observed(study):
        for s in () if source.randomised else source.statements:
            if s.independent and s.p is None and s.weight is None:
                x, y = sorted((s.x, s.y))
                yield _Demand(x, y, f"{source.name} states an independence", (tuple(sorted(s.given)),))
        if (graph := source.graph) is None:
            continue
        for table in rows:
            shared = sorted({*source.variables} & {*table.variables})
            for x, y in combinations(() if table.fixed else shared, 2):
                budget.check()
                given = graph._bits.separator(graph._index[x], graph._index[y], graph._mask(shared))
                if given is not None:
                    why = f"the graph of {source.name} has no arrow between {x} and {y}"
                    yield _Demand(x, y, why, (graph._names(given),))
