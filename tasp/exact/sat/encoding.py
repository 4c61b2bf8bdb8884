"""A problem as clauses: the graph, its projections, the knowledge and the facts."""

from tasp.budget import Budget
from tasp.exact.engine import Feature, Trait
from tasp.exact.problem import Problem
from tasp.exact.sat.adjustment import biased, unamenable
from tasp.exact.sat.cnf import FALSE, TRUE, Formula
from tasp.exact.sat.contrasts import state_contrasts
from tasp.exact.sat.graph import GraphVariables
from tasp.exact.sat.implied import state_consequences
from tasp.exact.sat.projection import Projection
from tasp.exact.sat.pruning import pruning_of
from tasp.exact.sat.treks import Treks
from tasp.exact.sat.walks import forbid_walk, require_walk
from tasp.findings.finding import Relation
from tasp.graphs.bits import BitGraph


class Encoding:
    """Writes all clauses of a problem but two kinds, which are many and are seldom needed.

    Those are `separate` for each fact in `deferred`, and `graph.maximal` for each pair. With `lazy`, so are
    `connect` for each fact in `postponed`, and `treks.support`.
    """

    def __init__(self, problem: Problem, formula: Formula, budget: Budget, *, lazy: bool = False) -> None:
        self.problem, self.formula = problem, formula
        pruning = pruning_of(problem, budget)
        self.graph = graph = GraphVariables(formula, pruning, budget)
        self.projections = {scope: Projection(graph, scope, budget) for scope in pruning.joined}
        for belief in problem.beliefs:
            formula.clause(graph.belief(*belief))

        self.holds = [TRUE if fact.weight is None else formula.fresh() for fact in problem.facts]
        """For each fact, a literal that forces it to hold."""
        self.tight = False
        """Set once only cheapest models are left: in them, a fact with weight fails unless forced."""
        self._literals: dict[Feature, int] = {}
        marginal = any(fact.relation is Relation.CONNECTED and not fact.given for fact in problem.facts)
        self.treks = Treks(graph, budget) if lazy and marginal else None
        self.deferred = self.postponed = 0
        for position, (fact, holds) in enumerate(zip(problem.facts, self.holds, strict=True)):
            budget.check()
            if fact.relation.belief:
                formula.clause(-holds, graph.belief(fact.relation.belief, fact.x, fact.y))
                continue
            state_consequences(graph, self.projections.values(), fact, holds, position in problem.minimal)
            separated = fact.relation is Relation.SEPARATED
            if self.treks and not fact.given and fact.relation is not Relation.INSEPARABLE:
                formula.clause(-holds, self.treks.trek[fact.x][fact.y] * (FALSE if separated else TRUE))
            elif separated:
                self.deferred |= 1 << position
            if lazy and fact.relation is Relation.CONNECTED:
                self.postponed |= 1 << position
            elif not separated:
                self.connect(position)
        state_contrasts(graph, problem, self.holds)

    def connect(self, position: int) -> None:
        """Write the clauses of a dependence."""
        fact = self.problem.facts[position]
        require_walk(self.formula, self.holds[position], self.projections[fact.scope].steps(fact))
        self.postponed &= ~(1 << position)

    def first_guess(self) -> list[int]:
        """Return the edges of a graph: `<->` joins each pair that is dependent and never separated."""
        facts = self.problem.tests
        apart = {(fact.x, fact.y) for fact in facts if fact.relation is Relation.SEPARATED}
        joined = {(fact.x, fact.y) for fact in facts} - apart
        return self.graph.literals_of(BitGraph.of(self.problem.size, (), joined))

    def separate(self, position: int) -> None:
        """Write the clauses of a deferred separation."""
        fact = self.problem.facts[position]
        forbid_walk(self.formula, self.holds[position], self.projections[fact.scope].steps(fact))
        self.deferred &= ~(1 << position)

    def literal(self, feature: Feature) -> int:
        """Return a literal that can be true in exactly the graphs that have `feature`."""
        if feature not in self._literals:
            self._literals[feature] = self._literal(feature)
        return self._literals[feature]

    def _literal(self, feature: Feature) -> int:
        trait, x, y, z = feature
        match trait:
            case Trait.DIRECTED:
                return self.graph.directed[x][y]
            case Trait.BIDIRECTED:
                return self.graph.bidirected[x][y]
            case Trait.PRESENT:
                return self.graph.adjacent(x, y)
            case Trait.ABSENT:
                return -self.graph.adjacent(x, y)
            case Trait.ANCESTOR:
                return self.graph.ancestor[x][y]
            case Trait.NOT_ANCESTOR:
                return -self.graph.ancestor[x][y]
            case Trait.COLLIDER:
                return -self.graph.noncollider(x, y, z)
            case Trait.NONCOLLIDER:
                return self.graph.noncollider(x, y, z)
            case Trait.UNAMENABLE:
                return unamenable(self.graph, x, y, self.problem.unconfounded)
            case Trait.BIASED:
                return biased(self.graph, self.projections.values(), x, y, z)
            case Trait.KEPT:
                return self.holds[x]
            case Trait.DROPPED:
                return -self.holds[x] if self.tight and self.problem.facts[x].weight else self._failing(x)

    def _failing(self, position: int) -> int:
        fact, fails = self.problem.facts[position], self.formula.fresh()
        if fact.relation.belief:
            self.formula.clause(-fails, -self.graph.belief(fact.relation.belief, fact.x, fact.y))
        else:
            opposite = require_walk if fact.relation is Relation.SEPARATED else forbid_walk
            opposite(self.formula, fails, self.projections[fact.scope].steps(fact))
        self.formula.clause(-fails, -self.holds[position])
        return fails
