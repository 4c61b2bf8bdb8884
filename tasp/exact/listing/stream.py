"""Solutions one after another, in the canonical order, with flat memory."""

import json
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import ClassVar, Generic, Self, TypeVar

from tasp.budget import Budget, OutOfTime, Status
from tasp.errors import InputError
from tasp.exact.grades import findings_of
from tasp.exact.listing.bit_parallel import GraphBatch
from tasp.exact.listing.marks import Possible, possible_marks
from tasp.exact.listing.order import LARGEST_CUBE, cubes, in_order
from tasp.exact.listing.results import Listing, MagList, MarkovClass, PagList
from tasp.exact.optimum import Optimum
from tasp.exact.problem import Problem
from tasp.exact.settings import EngineName, Settings
from tasp.findings.finding import Findings
from tasp.graphs.bits import BitGraph
from tasp.graphs.edges import Edge, Kind
from tasp.graphs.equivalence import markov_key
from tasp.graphs.named import MAG, PAG
from tasp.study.study import Study
from tasp.study.truth import oracle_mag

Entry = TypeVar("Entry")
Summary = TypeVar("Summary", bound=Listing)
T = TypeVar("T")

_SHORT_LIST = 200
# The four bits of a digit: a tail at x is possible, an arrowhead at x, a tail at y, an arrowhead at y.
_KINDS: dict[str, Kind] = {"9": "-->", "6": "<--", "5": "<->", "d": "o->", "7": "<-o", "f": "o-o"}


class Stream(Generic[Entry, Summary]):
    """An iterator whose `status` tells, once it has ended, whether it held everything.

    In a `with` block, Ctrl-C ends it as the time limit does, and the solver is freed at the end.
    """

    _per_class: ClassVar[bool]
    _noun: ClassVar[str]
    _summary: type[Summary]

    def __init__(
        self,
        study: Study,
        settings: Settings,
        limit: int | None,
        budget: Budget,
        findings: Findings | None = None,
    ) -> None:
        if limit is not None and (not isinstance(limit, int) or limit < 0):
            raise InputError(f"The limit is {limit}. Give a whole number, 0 or more.")
        if settings.engine is None:
            # The SAT engine finds its way to the first solutions sooner, and clingo enumerates far faster.
            settings = replace(
                settings, engine="sat" if limit is not None and limit <= _SHORT_LIST else "asp"
            )
        self.study, self._settings, self._limit, self._budget = study, settings, limit, budget
        self._findings = findings
        self.status = Status.PARTIAL
        """Partial until the stream has ended by running out of entries."""
        self.count = 0
        """The entries so far."""
        self.oracle_class: int | None = None
        """In a stream of PAGs, the position of the oracle's own class, once it has come."""
        self.cost: float | None = None
        self.notes = study.notes
        self._exits = ExitStack()
        self._graphs = self._marked()
        self._entries = map(self._entry, self._edges(lambda edge: edge))

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Entry:
        return next(self._entries)

    def json(self) -> Iterator[str]:
        """Yield the remaining entries as JSON text, which is much faster than building them."""
        return map(self._text, self._edges(json.dumps))

    def result(self) -> Summary:
        """Return the status, count, cost and notes, without the entries."""
        return self._summary(
            status=self.status, study=self.study, notes=self.notes, count=self.count, cost=self.cost
        )

    def close(self) -> None:
        self._graphs.close()
        self._exits.close()

    def __enter__(self) -> Self:
        self._exits.enter_context(self._budget.interruptible())
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _entry(self, graphs: list[tuple[Edge, ...]]) -> Entry:
        raise NotImplementedError

    def _text(self, graphs: list[tuple[str, ...]]) -> str:
        raise NotImplementedError

    def _edges(self, render: Callable[[Edge], T]) -> Iterator[list[tuple[T, ...]]]:
        """Yield the rendered edges of each entry's graphs."""
        names, current, tables = self.study.variables, None, []
        for pairs, rows in self._graphs:
            if pairs is not current:
                current = pairs
                tables = [
                    {digit: render(Edge(names[x], kind, names[y])) for digit, kind in _KINDS.items()}
                    for x, y in pairs
                ]
            yield [tuple(filter(None, map(dict.get, tables, row))) for row in rows]

    @contextmanager
    def _solutions(self) -> Iterator[Optimum | None]:
        """Hold the solutions, or None if there are none or time ran out before they were found."""
        with ExitStack() as stack:
            held = None
            try:
                findings = self._findings or findings_of(self.study, self._settings, self._budget)
            except OutOfTime:
                self.notes += ("The work stopped before the evidence was read and tested.",)
            else:
                optimum = stack.enter_context(Optimum(self.study, findings, self._settings, self._budget))
                with suppress(OutOfTime):
                    if optimum.reach():
                        held, self.cost = optimum, optimum.problem.in_units(optimum.bounds.lower)
                    else:
                        self.status = Status.INCONSISTENT
                self.notes += findings.notes + optimum.problem.notes
            with suppress(OutOfTime):
                yield held

    def _marked(self) -> Generator[tuple[Sequence[tuple[int, int]], tuple[str, ...]], None, None]:
        """Yield, for each entry, some pairs and a row of digits for each of its graphs."""
        with self._solutions() as optimum:
            if optimum is None:
                return
            for batch in self._batches(optimum):
                graphs = batch if self._limit is None else batch[: self._limit - self.count]
                if graphs:
                    mags = GraphBatch.of(graphs)
                    marks: Sequence[Possible] = [Possible(mags.tails, mags.heads)]
                    own = None
                    if self._per_class:
                        own = self._oracle_among(graphs)
                        engine, bound = self._settings.engine_name, optimum.bounds.lower + optimum.slack
                        marks = possible_marks(graphs, mags, optimum.problem, engine, self._budget, bound)
                    for rows in zip(*(_rows(mags, possible) for possible in marks), strict=True):
                        if self.count == own:
                            self.oracle_class = own
                        self.count += 1
                        yield mags.pairs, rows
                if len(graphs) < len(batch):
                    return
            self.status = Status.COMPLETE

    def _oracle_among(self, graphs: Sequence[BitGraph]) -> int | None:
        """Return the position that the oracle's class will have, if it is among the next entries."""
        if (truth := self._truth) is not None:
            for position, graph in enumerate(graphs, self.count):
                # Most graphs have an edge that the truth lacks, which is quicker to see than their skeleton.
                if not any(p & ~near for p, near in zip(graph.parents, truth.neighbours, strict=True)) and (
                    graph.neighbours == truth.neighbours and markov_key(graph) == markov_key(truth)
                ):
                    return position
        return None

    @cached_property
    def _truth(self) -> BitGraph | None:
        return oracle_mag(self.study)

    def _batches(self, optimum: Optimum) -> Iterator[list[BitGraph]]:
        """Join small cubes into sorted batches. These grow, as large ones cost less per graph."""
        batch: list[BitGraph] = []
        self._budget.report(f"Listing {self._noun}", 0, self._limit)
        for graphs in cubes(optimum.engine, optimum.problem, self._per_class, self._limit):
            batch += graphs
            enough = self._limit is not None and self.count + len(batch) >= self._limit
            if enough or len(batch) >= min(LARGEST_CUBE, 10 + 2 * self.count):
                yield in_order(batch, self._per_class)
                batch = []
                self._budget.report(f"Listing {self._noun}", self.count, self._limit)
        if batch:
            yield in_order(batch, self._per_class)

    def _drain(self, count_only: bool) -> tuple[Entry, ...] | None:
        if not count_only:
            return tuple(self)
        self._count()
        return None

    def _count(self) -> None:
        """Count the entries without putting them in order or finding their marks."""

        def tally(more: int) -> None:
            self.count += more
            self._budget.report(f"Counting {self._noun}", self.count, self._limit)

        with self._solutions() as optimum:
            if optimum is None:
                return
            tally(0)
            if self._limit is None and (count := getattr(optimum.engine, "count", None)):
                count(tally, per_class=self._per_class)
            else:
                with closing(optimum.engine.graphs(per_class=self._per_class)) as graphs:  # type: ignore[type-var]
                    for _ in islice(graphs, self._limit):
                        self.count += 1
                        if self.count % 1000 == 0:
                            tally(0)
                    if next(graphs, None) is not None:
                        return
            self.status = Status.COMPLETE


class MagStream(Stream[MAG, MagList]):
    _per_class, _noun, _summary = False, "MAGs", MagList

    def _entry(self, graphs: list[tuple[Edge, ...]]) -> MAG:
        return MAG._trusted(self.study.variables, graphs[0])

    def _text(self, graphs: list[tuple[str, ...]]) -> str:
        return f"[{', '.join(graphs[0])}]"


class PagStream(Stream[MarkovClass, PagList]):
    _per_class, _noun, _summary = True, "PAGs", PagList

    def result(self) -> PagList:
        return replace(super().result(), oracle_class=self.oracle_class)

    def _entry(self, graphs: list[tuple[Edge, ...]]) -> MarkovClass:
        return MarkovClass(*(PAG._trusted(self.study.variables, edges) for edges in graphs))

    def _text(self, graphs: list[tuple[str, ...]]) -> str:
        return f'{{"pag": [{", ".join(graphs[0])}], "refined": [{", ".join(graphs[1])}]}}'


def _rows(mags: GraphBatch, possible: Possible) -> list[str]:
    mirrored = [(y, x) for x, y in mags.pairs]
    return mags.rows(*([marks[end] for end in ends] for ends in (mags.pairs, mirrored) for marks in possible))


def classes_of(
    solutions: Sequence[BitGraph], problem: Problem, engine: EngineName, budget: Budget
) -> list[MarkovClass]:
    """Return the entry of the class of each solution, as a `PagStream` would."""
    mags, names = GraphBatch.of(solutions), problem.names

    def graph(row: str) -> PAG:
        kinds = zip(mags.pairs, map(_KINDS.get, row), strict=True)
        return PAG._trusted(names, tuple(Edge(names[x], kind, names[y]) for (x, y), kind in kinds if kind))

    rows = (_rows(mags, possible) for possible in possible_marks(solutions, mags, problem, engine, budget))
    return [MarkovClass(graph(pag), graph(refined)) for pag, refined in zip(*rows, strict=True)]
