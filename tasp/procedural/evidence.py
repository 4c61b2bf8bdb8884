"""The first stage of both procedures: the skeleton and the sepsets of each dataset."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from tasp.budget import Budget
from tasp.errors import InputError
from tasp.evidence.source import Source
from tasp.evidence.sources import cut_by, sources_of
from tasp.findings.answers import StudyAnswers
from tasp.findings.search import SkeletonSearch
from tasp.graphs.bits import BitGraph, NodePair
from tasp.graphs.marked import Orientation
from tasp.procedural.background import Background, consistent_mag
from tasp.procedural.oracle import MOST_QUESTIONS, Oracle, OracleSearch
from tasp.procedural.statements import Listed, ListSearch, listed_in, looking_up
from tasp.study.knowledge import Belief
from tasp.study.study import Study

CAPPED = "could not be searched to the end."


class Margin(NamedTuple):
    """What one dataset shows: the graph G_l of the paper."""

    dataset: str
    scope: int
    neighbours: tuple[int, ...]
    sepsets: Mapping[NodePair, int]
    """For each non-adjacent pair x < y of the scope."""


class Evidence:
    """The answers of a study to the questions of a tiered search."""

    def __init__(self, study: Study, budget: Budget, most_questions: int = MOST_QUESTIONS) -> None:
        """An oracle's separators are read off its graph if a search would exceed `most_questions`."""
        for source in sources_of(study):
            if cut_by(study, source.randomised):
                raise InputError(
                    f"Dataset {source.name!r} is a trial: it has `randomised`. tFCI and tIOD take every "
                    "dataset to come from one graph, so they cannot use it. Use `tasp solve`."
                )
            if source.fixed:
                raise InputError(
                    f"{source.fixed[0]!r} has one value throughout {source.name!r}, so all that "
                    "this dataset shows holds only given it. tFCI and tIOD cannot use that. Use `tasp solve`."
                )
        self.study, self.budget, self._most_questions = study, budget, most_questions
        self.margins: list[Margin] = []
        self.statements = sorted(set(listed_in(study)))
        self.cut_short: list[tuple[str, NodePair]] = []
        """Each dataset and edge that a set beyond `study.max_given` might have removed."""
        self._answers, self._lists = StudyAnswers(study, budget), looking_up(self.statements)
        self._oracles: dict[int, Oracle] = {}
        self._read_off: list[str] = []
        self.ranks = tuple(self._answers.ranks)

    def search(self) -> None:
        """Fill `margins`: lines 1-22 of Algorithm 2, or 3-26 of Algorithm 3. Raises `OutOfTime`."""
        for source in unpooled(self.study)[len(self.margins) :]:
            scope = self._answers.scope(source)
            search = self._search_of(source, scope).run()
            self.margins.append(Margin(source.name, scope, tuple(search.neighbours), search.separators))
            self.cut_short += [(source.name, pair) for pair in sorted(search.unfinished)]
            if isinstance(search, OracleSearch) and search.read_off:
                self._read_off.append(source.name)

    def _search_of(self, source: Source, scope: int) -> SkeletonSearch:
        common, names = (scope, self.ranks, self.budget, source.name), self.study.variables
        if source.measures:
            return SkeletonSearch(self._answers.of(source), *common)
        if source.graph is None:
            return ListSearch(self._lists, *common, names).start_from(self.statements)
        if id(source.graph) not in self._oracles:
            self._oracles[id(source.graph)] = Oracle(source.graph, names)
        return OracleSearch(self._oracles[id(source.graph)], *common, self._most_questions)

    @property
    def cap_reached(self) -> str | None:
        """Say which edges the cap on conditioning sets left undecided, if any."""
        if not self.cut_short:
            return None
        (dataset, (x, y)), names = self.cut_short[0], self.study.variables
        more = f", and {len(self.cut_short) - 1} more," if len(self.cut_short) > 1 else ""
        return (
            f"With sets of at most {self.study.max_given} (max_given), the pair {names[x]} - {names[y]} "
            f"in {dataset!r}{more} {CAPPED}"
        )

    def refuse_cut_short(self) -> None:
        if self.cut_short:
            raise InputError(
                f"{self.cap_reached} tIOD would take it that no set separates such a pair, and lose right "
                "graphs. Raise or drop --max-given, or use `tasp solve`, which leaves the pair open."
            )

    @property
    def tests(self) -> int:
        listed = sum(answer is not None for answer in self._lists.known.values())
        return self._answers.count + listed + sum(len(o.answers.known) for o in self._oracles.values())

    @property
    def notes(self) -> tuple[str, ...]:
        read_off = (
            f"The printed search would ask over {self._most_questions:,} questions of {name!r}, so its "
            "separators were read off the graph. That changes no graph. Only the questions asked before "
            "count as tests."
            for name in self._read_off
        )
        return (*self.study.notes, *self._answers.notes, *read_off)

    def contradicted_by(self, mag: BitGraph) -> Iterator[Listed]:
        """Yield the sepsets and the listed statements that do not hold in `mag`."""
        for margin in self.margins:
            for (x, y), given in margin.sepsets.items():
                if not mag.separated(x, y, given):
                    yield Listed(x, y, given, True)
        yield from (s for s in self.statements if mag.separated(s.x, s.y, s.given) != s.independent)

    def oracle_against(self, marks: tuple[Orientation, ...] = ()) -> str | None:
        """Say which oracle no graph can fit within the tiers, if any. The search assumes there is none.

        `marks` are further knowledge, for a study whose datasets all have the same variables.
        """
        rank = self.study.tiers.rank
        for source in unpooled(self.study) if rank or marks else ():
            if source.graph is not None:
                mag = source.graph.to_mag(source.variables)
                background = Background(tuple(map(rank.get, mag.nodes)), marks)
                if consistent_mag(mag._bits, background, self.budget) is None:
                    broken = "the tiers and the knowledge" if marks else "the tiers"
                    return f"No graph with the independences of {source.name!r} respects {broken}."
        return None


def unpooled(study: Study) -> list[Source]:
    """Return one of each group of datasets that have the same variables and give the same answers."""
    groups: dict[object, Source] = {}
    for source in sources_of(study):
        groups.setdefault((source.variables, source.graph, source.measures), source)
    return list(groups.values())


def refuse(beliefs: Iterable[Belief], reason: str) -> None:
    """Raise an error that names the knowledge that a procedure cannot use, if there is any."""
    named = [f"{belief} (under `{_key(belief)}`)" for belief in beliefs]
    if named:
        listed = "; ".join(named[:5]) + (f"; and {len(named) - 5} more" if len(named) > 5 else "")
        raise InputError(
            f"{reason}, so it cannot use this knowledge: {listed}. Remove it, or use `tasp solve`."
        )


def _key(belief: Belief) -> str:
    """Return the key of the study file under which a belief is written."""
    return belief.kind.value.removesuffix("_directed").removesuffix("_bidirected")
