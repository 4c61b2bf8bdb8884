"""The marks that the MAGs of a class share, and those that its solutions share.

A mark is possible only if a witness has it: a graph that passes the definitions. It is impossible
only if assuming it leads `Deduction` to a contradiction. The few marks that end up neither are
put to an engine. No orientation rule takes part, so that these marks can test the rules.

Equivalent MAGs agree on every finding. So within a class that holds a solution, the solutions are
just the MAGs that meet the tiers and the knowledge.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import combinations, permutations
from typing import NamedTuple

from tasp.budget import Budget
from tasp.exact.engine import Bounds, Feature, Trait
from tasp.exact.listing.bit_parallel import GraphBatch, Marks
from tasp.exact.listing.deduction import Deduction
from tasp.exact.optimum import open_engine
from tasp.exact.problem import Fact, Problem
from tasp.exact.settings import EngineName
from tasp.findings.finding import Relation
from tasp.graphs.bits import BitGraph
from tasp.study.knowledge import BeliefKind


class Possible(NamedTuple):
    """For each end of an edge, the lanes in which some MAG has a tail there, or an arrowhead."""

    tails: Marks
    heads: Marks


def possible_marks(
    solutions: Sequence[BitGraph],
    mags: GraphBatch,
    problem: Problem,
    engine: EngineName,
    budget: Budget,
    bound: int = 0,
) -> tuple[Possible, Possible]:
    """Return the marks that occur in the class of each solution, and those that occur in its solutions.

    `mags` holds the `solutions`, and `bound` is the most that a solution may cost.
    """
    search = _MarkSearch(solutions, mags, engine, budget, bound)
    free = replace(problem, ranks=(None,) * problem.size, beliefs=(), facts=tuple(problem.tests))
    hard = (at for at, fact in enumerate(problem.facts) if fact.weight is None)
    refined = search.run(replace(problem, beliefs=problem.beliefs + problem.as_beliefs(hard)))
    return refined if free == problem else search.run(free), refined


class _MarkSearch:
    """Gathers witnesses. Those of one run count for the next, so the most restricted goes first."""

    def __init__(
        self, solutions: Sequence[BitGraph], mags: GraphBatch, engine: EngineName, budget: Budget, bound: int
    ) -> None:
        self._bound = bound
        self._solutions, self._mags, self._engine, self._budget = solutions, mags, engine, budget
        self._seen: defaultdict[int, int] = defaultdict(int)

    def run(self, problem: Problem) -> Possible:
        mags, seen = self._mags, self._seen
        self._problem, self._logic = problem, Deduction(mags)
        self._logic.restrict(problem)
        # A graph that gives up none of these costs no more than any other of its class.
        self._strict = replace(problem, beliefs=problem.beliefs + problem.as_beliefs(problem.soft))
        self._ends = {self._logic.tail(*end): end for end in mags.edges}
        self._record(mags, mags.every)
        self._probe()
        # Each is a guess at the lanes in which to try a tail first, where there is a choice.
        for tail_first in (
            lambda tail: seen[tail ^ 1],
            lambda tail: mags.every,
            lambda tail: mags.tails[self._ends[tail]],
        ):
            self._hunt(tail_first)
        self._ask_engine()
        return Possible(*({end: seen[tail ^ head] for tail, end in self._ends.items()} for head in (0, 1)))

    def _record(self, graphs: GraphBatch, lanes: int) -> None:
        for tail, end in self._ends.items():
            self._seen[tail] |= graphs.tails[end] & lanes
            self._seen[tail ^ 1] |= graphs.heads[end] & lanes

    def _doubt(self, mark: int) -> int:
        """Return the lanes in which a mark is neither witnessed nor refuted."""
        joined = self._mags.edges[self._ends[mark & ~1]]
        return joined ^ joined & (self._seen[mark] | self._logic.known[mark ^ 1])

    def _doubts(self) -> dict[int, int]:
        return {
            mark: lanes for tail in self._ends for mark in (tail, tail ^ 1) if (lanes := self._doubt(mark))
        }

    def _probe(self) -> None:
        """Refute each mark that contradicts the premises at once."""
        logic = self._logic
        for mark in self._doubts():
            self._budget.check()
            if refuted := logic.refute(logic.known.copy(), [(mark, self._doubt(mark))]):
                logic.learn([(mark ^ 1, refuted)])

    def _hunt(self, tail_first: Callable[[int], int]) -> None:
        """Try once for a witness of each doubtful mark. In one round, every lane goes for one mark."""
        logic, untried = self._logic, self._doubts()
        while True:
            targets, idle = [], self._mags.every
            for mark, lanes in untried.items():
                if lanes := lanes & idle & self._doubt(mark):
                    targets.append((mark, lanes))
                    untried[mark] ^= lanes
                    idle ^= lanes
            if not targets:
                return
            state = logic.known.copy()
            refuted = logic.refute(state, targets)
            logic.learn((mark ^ 1, lanes & refuted) for mark, lanes in targets)
            self._complete(state, self._mags.every ^ idle ^ refuted, tail_first)

    def _complete(self, state: list[int], lanes: int, tail_first: Callable[[int], int]) -> None:
        """Choose the open marks one by one, and record the graphs that turn out to be witnesses."""
        mags, logic = self._mags, self._logic
        for tail, end in self._ends.items():
            undecided = mags.edges[end] & lanes
            if not (undecided := undecided ^ undecided & (state[tail] | state[tail ^ 1])):
                continue
            self._budget.check()
            before, tails = state.copy(), undecided & tail_first(tail)
            if wrong := logic.assume(state, [(tail, tails), (tail ^ 1, undecided ^ tails)]):
                state, tails = before, tails ^ wrong
                lanes ^= logic.assume(state, [(tail, tails), (tail ^ 1, undecided ^ tails)])
        chosen = {end: state[tail] & mags.edges[end] for tail, end in self._ends.items()}
        graphs = GraphBatch(mags.size, mags.count, mags.edges, chosen)
        wrong = graphs.not_ancestral() | graphs.not_maximal(graphs.heads, graphs.descendants)
        wrong |= _in_another_class(graphs, mags) | _against_knowledge(graphs, self._strict)
        self._record(graphs, lanes & ~wrong)

    def _ask_engine(self) -> None:
        unsettled = 0
        for lanes in (doubts := self._doubts()).values():
            unsettled |= lanes
        for position, lane in self._mags.positions(unsettled):
            mag = self._solutions[position]
            problem = _class_problem(mag, self._problem)
            with closing(open_engine(self._engine, problem, self._budget)) as engine:
                slack = 0
                if problem.soft:
                    with closing(open_engine(self._engine, problem, self._budget)) as first:
                        first.minimise(least := Bounds())
                    slack = self._bound - (self._problem.cost(mag) - problem.cost(mag)) - least.lower
                engine.minimise(Bounds(), slack)
                for mark, lanes in doubts.items():
                    if lanes & lane:
                        trait = Trait.NOT_ANCESTOR if mark & 1 else Trait.ANCESTOR
                        if engine.find([Feature(trait, *self._ends[mark & ~1])]) is not None:
                            self._seen[mark] |= lane


def _in_another_class(graphs: GraphBatch, mags: GraphBatch) -> int:
    """Return the lanes in which `graphs`, on the skeletons of `mags`, differ at a triple with order."""
    wrong = 0
    for a, b, c, collider, noncollider in mags.triples:
        tail = graphs.tails[b, a] | graphs.tails[b, c]
        wrong |= collider & tail | noncollider ^ noncollider & tail
    return wrong


def _against_knowledge(graphs: GraphBatch, problem: Problem) -> int:
    """Return the lanes whose marks break the tiers or the knowledge."""

    def causes(x: int, y: int) -> int:
        return graphs.descendants[x][y]

    wrong = 0
    for x, y in permutations(range(problem.size), 2):
        if problem.later(x, y):
            wrong |= causes(x, y)
    for kind, x, y in problem.beliefs:
        match kind:
            case BeliefKind.CAUSES:
                wrong |= ~causes(x, y)
            case BeliefKind.NOT_CAUSES:
                wrong |= causes(x, y)
            case BeliefKind.REQUIRED_DIRECTED:
                wrong |= ~graphs.tails.get((x, y), 0)
            case BeliefKind.FORBIDDEN_DIRECTED:
                wrong |= graphs.tails.get((x, y), 0)
            case BeliefKind.REQUIRED_BIDIRECTED:
                wrong |= ~graphs.bidirected(x, y)
            case BeliefKind.FORBIDDEN_BIDIRECTED:
                wrong |= graphs.bidirected(x, y)
            case BeliefKind.UNCONFOUNDED:
                for v in graphs.around[x]:
                    wrong |= graphs.bidirected(x, v)
            case BeliefKind.EXOGENOUS:
                for v in graphs.around[x]:
                    wrong |= graphs.heads[x, v]
    return wrong


def _class_problem(mag: BitGraph, problem: Problem) -> Problem:
    """Return `problem` with `mag` as its only evidence on dependences: an oracle for all the variables."""
    facts = []
    for x, y in combinations(range(len(mag)), 2):
        given = mag.separator(x, y)
        relation = Relation.INSEPARABLE if given is None else Relation.SEPARATED
        facts.append(Fact(relation, x, y, given or 0, mag.everything, None))
    minimal = frozenset(i for i, fact in enumerate(facts) if fact.relation is Relation.SEPARATED)
    facts += [fact for fact in problem.facts if fact.relation.belief]
    return replace(problem, facts=tuple(facts), apart=frozenset(), minimal=minimal)
