"""The ASP engine. docs/methods/encodings.md explains the program.

Maximality is the dearest part of the program and seldom matters, so it is grounded pair by pair, when
needed. An ancestral graph becomes a MAG by adding `<->` wherever an inducing path joins two nodes,
and that changes no separation, ancestry or directed edge (Richardson and Spirtes 2002, Theorem 5.1).
So a model stands for its completion, unless that joins a pair that has to stay apart.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from tasp.budget import Budget
from tasp.exact.asp.cores import restrict_to_cheapest
from tasp.exact.asp.counting import CubeCounter, Tally, count_cubes
from tasp.exact.asp.facts import STAGES, due_facts, encoding, facts_of, query_facts
from tasp.exact.asp.solver import Outcome, Solver
from tasp.exact.engine import Bounds, Feature, Ledger, Trait, consensus_features
from tasp.exact.problem import Problem
from tasp.graphs.bits import BitGraph, NodePair
from tasp.graphs.equivalence import markov_key
from tasp.study.knowledge import BeliefKind

if TYPE_CHECKING:
    from clingo import Model


# Grounding cannot be cancelled, so it goes in pieces of at most about this many rules.
_PIECE = 300_000
_LARGEST_KEY = 200_000
# The bits of a set of nodes that fit into one of clingo's 32-bit sums.
_WORD = 30
_NO_BIDIRECTED = (BeliefKind.NOT_ADJACENT, BeliefKind.FORBIDDEN_BIDIRECTED)
_ANCESTRAL = (BeliefKind.CAUSES, BeliefKind.NOT_CAUSES)
_OPPOSITE = {
    Trait.ABSENT: Trait.PRESENT,
    Trait.NOT_ANCESTOR: Trait.ANCESTOR,
    Trait.KEPT: Trait.DROPPED,
    Trait.COLLIDER: Trait.NONCOLLIDER,
}


class AspEngine:
    """Answers questions about one problem with clingo. See `tasp.exact.engine.Engine`."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self._budget, self._slack = problem, budget, 0
        self._solver = Solver(budget)
        self._ground()
        self._read_atoms()
        self._unchecked = set(problem.open_pairs())
        self._turns = 0
        self._stay_apart = {
            *problem.apart,
            *((x, y) for kind, x, y in problem.beliefs if kind in _NO_BIDIRECTED),
        }
        self._key: list[int] | None = None
        self._has_readout = False
        # Completing a model must not change what it says of an edge that a finding is about.
        claims = problem.as_beliefs(range(len(problem.facts)))
        self._check_maximal((min(x, y), max(x, y)) for kind, x, y in claims if kind not in _ANCESTRAL)

    def _ground(self) -> None:
        size, solver = self._problem.size, self._solver
        solver.state(facts_of(self._problem))
        walks = len({(fact.x, fact.scope, fact.given) for fact in self._problem.facts})
        edges = 2 * len(self._problem.open_pairs())
        pieces = 1 + edges * max(size, walks) // _PIECE
        width = max(1, size // pieces)
        for done, stage in enumerate(STAGES):
            self._budget.report("Grounding", done, len(STAGES))
            text = "\n".join(map(encoding, stage.files))
            for first in range(0, size, width) if stage.by_node else [0]:
                solver.ground(stage.files[0], text, first, min(first + width, size) - 1)
                if pieces > 1:
                    solver.hand_over()
            if stage.prunes:
                solver.propagate()

    def _read_atoms(self) -> None:
        self._directed, self._bidirected, self._adjacent, self._ancestor = (
            self._solver.atoms(name, 2) for name in ("directed", "bidirected", "adjacent", "ancestor")
        )
        self._bidirected = {(x, y): literal for (x, y), literal in self._bidirected.items() if x < y}
        self._dropped = self._solver.atoms("dropped", 1)
        self._literals: dict[Feature, int] = {}

    def _literal(self, feature: Feature) -> int:
        """Return a literal that holds in exactly the models that have `feature`."""
        if feature not in self._literals:
            self._literals[feature] = self._translate(feature)
        return self._literals[feature]

    def _translate(self, feature: Feature) -> int:
        trait, x, y, z = feature
        false = -self._solver.true
        match trait:
            case Trait.PRESENT:
                return self._adjacent.get((x, y), false)
            case Trait.DIRECTED:
                return self._directed.get((x, y), false)
            case Trait.BIDIRECTED:
                return self._bidirected.get((x, y), false)
            case Trait.ANCESTOR:
                return self._ancestor.get((x, y), false)
            case Trait.DROPPED:
                return self._dropped.get((x,), false)
            case Trait.NONCOLLIDER:
                tails = [(self._directed.get((y, end), false), 1) for end in (x, z)]
                return self._solver.at_least([(1, tails)])[0]
            case Trait.UNAMENABLE | Trait.BIASED:
                return self._adjustment(feature)
            case _:
                return -self._literal(feature._replace(trait=_OPPOSITE[trait]))

    def _adjustment(self, feature: Feature) -> int:
        """Ground one query about adjustment. It only defines new atoms, so it changes no model."""
        self._turns += 1
        name = feature.trait.name.lower()
        self._solver.state(query_facts(feature, self._turns))
        self._solver.ground(name, encoding(name), self._turns, self._turns)
        return self._solver.atoms(name, 1).get((self._turns,), -self._solver.true)

    def _check_maximal(self, pairs: Iterable[NodePair]) -> None:
        """Ground maximality for these pairs."""
        due = sorted(self._unchecked.intersection(pairs))
        self._unchecked.difference_update(due)
        width = 1 + _PIECE // (1 + 4 * len(self._bidirected))
        for start in range(0, len(due), width):
            self._turns += 1
            self._solver.state(due_facts(due[start : start + width], self._turns))
            self._solver.ground("maximal", encoding("maximal"), self._turns, self._turns)
            if len(due) > width:
                self._solver.hand_over()

    def _graph(self, model: "Model") -> BitGraph:
        return BitGraph.of(
            self._problem.size,
            [(x, y) for (x, y), literal in self._directed.items() if model.is_true(literal)],
            [(x, y) for (x, y), literal in self._bidirected.items() if model.is_true(literal)],
        )

    def _attempt(
        self, assumptions: Sequence[int], absent: Collection[NodePair] = ()
    ) -> tuple[Outcome, BitGraph | None]:
        """Look for a MAG under assumptions. Completing a model adds no edge between the `absent` pairs."""
        found: list[BitGraph] = []
        while True:
            outcome = self._solver.solve(assumptions, lambda model: found.append(self._graph(model)))
            if not found:
                return outcome, None
            graph = found.pop()
            missing = list(graph.missing_edges())
            wrong = [pair for pair in missing if pair in self._stay_apart or pair in absent]
            if not wrong:
                return outcome, BitGraph.of(
                    len(graph), graph.directed_edges(), [*graph.bidirected_edges(), *missing]
                )
            assert self._unchecked.issuperset(wrong), "a checked pair has an inducing path"
            self._check_maximal(wrong)

    def minimise(self, bounds: Bounds, slack: int = 0) -> bool:
        self._slack = slack

        def attempt(assumptions: Sequence[int]) -> Outcome:
            outcome, graph = self._attempt(assumptions)
            if graph is not None:
                cost = self._problem.cost(graph)
                if bounds.upper is None or cost < bounds.upper:
                    bounds.upper, bounds.best = cost, graph
            return outcome

        self._budget.report("Finding a first solution")
        if not attempt([]).satisfiable:
            return False
        if self._problem.soft:
            weights: Counter[int] = Counter()
            for (index,), literal in self._dropped.items():
                weights[literal] += self._problem.facts[index].weight or 0
            restrict_to_cheapest(self._solver, weights, attempt, bounds, slack, self._budget)
        self._solver.propagate()
        self._read_atoms()
        return True

    def settle(self, ledger: Ledger) -> None:
        features: dict[int, list[Feature]] = {}
        for feature in consensus_features(self._problem):
            features.setdefault(self._literal(feature), []).append(feature)
        total = sum(map(len, features.values()))
        ledger.impossible.update(features.pop(-self._solver.true, ()))
        doubtful: set[NodePair] = set()

        def report() -> None:
            self._budget.report("Settling the pairs", len(ledger.possible) + len(ledger.impossible), total)

        def enter(literals: list[int]) -> None:
            for feature in (feature for literal in literals for feature in features.pop(literal)):
                if feature.trait is Trait.ABSENT and (feature.x, feature.y) in self._unchecked:
                    doubtful.add((feature.x, feature.y))
                else:
                    ledger.possible.add(feature)
            report()

        self._check_maximal(self._stay_apart)
        self._solver.brave(list(features), enter)
        ledger.impossible.update(feature for unseen in features.values() for feature in unseen)
        # A model without an edge may have it in its completion, so each absence needs a MAG to show it.
        while doubtful:
            feature = Feature(Trait.ABSENT, *min(doubtful))
            if (graph := self.find([feature])) is None:
                ledger.impossible.add(feature)
                doubtful.remove((feature.x, feature.y))
            else:
                shown = {(x, y) for x, y in doubtful if not graph.neighbours[x] >> y & 1}
                ledger.possible.update(Feature(Trait.ABSENT, x, y) for x, y in shown)
                doubtful -= shown
            report()

    def find(self, features: Iterable[Feature] = ()) -> BitGraph | None:
        features = list(features)
        literals = [self._literal(feature) for feature in features]
        if -self._solver.true in literals:
            return None
        absent = {(f.x, f.y) for f in features if f.trait is Trait.ABSENT}
        # The criterion of adjustment is stated for a MAG, so no model may stand for its completion.
        exact = any(f.trait in (Trait.UNAMENABLE, Trait.BIASED) for f in features)
        return self._attempt(literals, self._unchecked if exact else absent)[1]

    def graphs(self, features: Iterable[Feature] = (), *, per_class: bool = False) -> Iterator[BitGraph]:
        if per_class and not self._key_fits():
            return self._classes_one_by_one(features)
        self._prepare_listing(per_class)
        size = self._problem.size

        def from_readout(model: "Model") -> BitGraph:
            sets = model.cost
            return BitGraph(tuple(sets[:size]), tuple(sets[size:]))

        if size <= _WORD and not self._has_readout:
            # One call then fetches a whole graph, where asking about each edge would take most of the time.
            sums: list[list[tuple[int, int]]] = [[] for _ in range(2 * size)]
            for (x, y), literal in self._directed.items():
                sums[y].append((literal, 1 << x))
            for (x, y), literal in self._bidirected.items():
                sums[size + x].append((literal, 1 << y))
                sums[size + y].append((literal, 1 << x))
            self._solver.add_readout(sums)
            self._has_readout = True
        literals = [self._literal(feature) for feature in features]
        return self._solver.models(literals, from_readout if self._has_readout else self._graph, per_class)

    def count(self, tally: Tally, *, per_class: bool = False) -> None:
        """Pass to `tally` numbers that add up to the number of graphs or classes."""
        if per_class and not self._key_fits():
            for _ in self._classes_one_by_one(()):
                tally(1)
            return

        def counter(engine: AspEngine) -> CubeCounter:
            engine._prepare_listing(per_class)
            return lambda cube, add: engine._solver.count(list(map(engine._literal, cube)), per_class, add)

        def another(budget: Budget) -> CubeCounter:
            engine = AspEngine(self._problem, budget)
            engine.minimise(Bounds(), self._slack)
            return counter(engine)

        # The pairs with the fewest findings are the freest, so splitting on them gives the most even parts.
        findings = Counter((fact.x, fact.y) for fact in self._problem.facts)
        free = [
            (x, y) for (x, y), literal in self._adjacent.items() if x < y and literal != self._solver.true
        ]
        free.sort(key=lambda pair: (findings[pair], pair))
        count_cubes(free, counter(self), another, tally, self._budget)

    def _key_fits(self) -> bool:
        """Tell whether classes.lp is small enough. Being one recursion, it cannot go in pieces."""
        degrees = Counter(x for x, _ in self._adjacent)
        return sum(degree**3 for degree in degrees.values()) <= _LARGEST_KEY

    def _classes_one_by_one(self, features: Iterable[Feature]) -> Iterator[BitGraph]:
        """Find a MAG, rule out its class, and search again."""
        listing = self._solver.switch()
        assumptions = [listing, *map(self._literal, features)]
        try:
            # No model may stand for its completion here, or ruling out the MAG would leave the model.
            while (mag := self._attempt(assumptions, absent=self._unchecked)[1]) is not None:
                self._solver.forbid([listing, *map(self._literal, self._class_of(mag))])
                yield mag
        finally:
            self._solver.forbid([listing])

    def _class_of(self, mag: BitGraph) -> Iterator[Feature]:
        """Yield features that only this MAG's class has: its skeleton and its triples with order."""
        key = markov_key(mag)
        for x, y in self._adjacent:
            if x < y:
                yield Feature(Trait.PRESENT if mag.neighbours[x] >> y & 1 else Trait.ABSENT, x, y)
        yield from (Feature(Trait.COLLIDER, *triple) for triple in key.colliders)
        yield from (Feature(Trait.NONCOLLIDER, *triple) for triple in key.noncolliders)

    def _prepare_listing(self, per_class: bool) -> None:
        self._check_maximal(self._unchecked)
        if per_class:
            if self._key is None:
                self._solver.ground("classes", encoding("classes") + encoding("class_advice"))
                skeleton = (literal for (x, y), literal in self._adjacent.items() if x < y)
                self._key = [*skeleton, *self._solver.atoms("key", 3).values()]
            self._solver.project(self._key)

    def close(self) -> None:
        self._solver.close()
