"""Testing premises on just the variables that matter to them.

With few premises a large graph is nearly free, and a solver drowns in its paths. But marginalising a MAG
keeps its separations, its ancestry and each of its edges (Richardson and Spirtes 2002), and a MAG stays one
when isolated nodes are added. So premises allow a MAG over all variables exactly if they allow one over those
they name. Orders need name none, since an isolated node meets them all. Only the absence of an edge may be
lost in a margin, and it is kept in one that holds all the ancestors of the pair, as these separate it.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial, reduce
from itertools import combinations
from operator import or_

from tasp.analysis.explain.premises import (
    AnyPremise,
    Either,
    Premise,
    denies_edge,
    named_by,
    needs_edges,
    parts_of,
)
from tasp.budget import Budget
from tasp.exact.engine import Feature, Trait
from tasp.exact.problem import Problem
from tasp.exact.sat.search import Search, Undecided
from tasp.findings.finding import Relation
from tasp.graphs.bits import BitGraph, mask_of, members
from tasp.study.knowledge import BeliefKind

_KEPT = 12
_SMALL = 12


class Subproblem:
    """A solver over some of the nodes, which always meets `fixed` and can be asked to meet `facts`."""

    def __init__(
        self, problem: Problem, nodes: int, fixed: Sequence[AnyPremise], facts: Iterable[int], budget: Budget
    ) -> None:
        self.nodes, self._beliefs = nodes, problem.beliefs
        self._at = at = {node: place for place, node in enumerate(members(nodes))}
        self._places = {position: place for place, position in enumerate(facts)}

        def seen(mask: int) -> int:
            return mask_of(at[node] for node in members(mask & nodes))

        # What the encoding knows from the start makes it smaller.
        hard = {premise.a for premise in fixed if premise.kind == "fact"}
        small = replace(
            problem,
            names=tuple(problem.names[node] for node in at),
            ranks=(None,) * len(at),
            beliefs=tuple((BeliefKind.NOT_CAUSES, at[p.a], at[p.b]) for p in fixed if p.kind == "order"),
            facts=tuple(
                f._replace(
                    x=at[f.x],
                    y=at[f.y],
                    given=seen(f.given),
                    scope=seen(f.scope),
                    weight=None if i in hard else 1,
                )
                for i, f in ((i, problem.facts[i]) for i in self._places)
            ),
            apart=frozenset((at[p.a], at[p.b]) for p in fixed if p.kind == "apart"),
            minimal=frozenset(),
        )
        self._search = Search(small, budget)
        self._search.add_lemmas()
        self._literals: dict[AnyPremise, int] = {}
        for premise in fixed:
            self._search.formula.clause(self._literal(premise))

    def test(
        self, premises: Iterable[AnyPremise], goal: Feature | None, effort: int | None, isolated: int = 0
    ) -> BitGraph | list[AnyPremise]:
        """Return a MAG over the subproblem that meets the premises and the goal, or premises that allow none.

        The nodes in `isolated` get no edges. Raises `Undecided` after `effort` conflicts.
        """
        search, wanted = self._search, []
        if goal is not None and goal.trait is Trait.KEPT:
            wanted = [self._literal(Premise("fact", goal.x))]
        elif goal is not None:
            wanted = [search.encoding.literal(Feature(goal.trait, self._at[goal.x], self._at[goal.y]))]
        lone = {self._at[node] for node in members(isolated)}
        wanted += [-adjacent for x, y, adjacent in search.encoding.graph.pairs if x in lone or y in lone]
        by_literal: dict[int, AnyPremise] = {}
        for premise in premises:
            by_literal.setdefault(self._literals.get(premise) or self._literal(premise), premise)
        graph = search.solve([*wanted, *by_literal], effort)
        if graph is not None:
            return graph
        core = set(search.core())
        return [premise for literal, premise in by_literal.items() if literal in core]

    def _literal(self, premise: AnyPremise) -> int:
        encoding, at = self._search.encoding, self._at
        if isinstance(premise, Either):
            literal = encoding.formula.either(*map(self._literal, parts_of(premise)))
        elif premise.kind == "fact":
            literal = encoding.holds[self._places[premise.a]]
        elif premise.kind == "belief":
            kind, x, y = self._beliefs[premise.a]
            literal = encoding.graph.belief(kind, at[x], at[y])
        elif premise.kind == "order":
            literal = -encoding.graph.ancestor[at[premise.a]][at[premise.b]]
        else:
            literal = -encoding.graph.adjacent(at[premise.a], at[premise.b])
        self._literals[premise] = literal
        return literal

    def close(self) -> None:
        self._search.close()


class Prover:
    """Tests selections of premises on top of `fixed`, each in a subproblem that is wide enough.

    `facts` are the positions of all the facts that will be tested, fixed or aimed at; by default, any.
    """

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        fixed: Sequence[AnyPremise] = (),
        facts: Iterable[int] | None = None,
    ) -> None:
        self.problem, self.fixed, self._budget = problem, fixed, budget
        self._facts = sorted(range(len(problem.facts)) if facts is None else facts)
        self._everything = (1 << problem.size) - 1
        self._subproblems: list[Subproblem] = []
        self.named = cache(partial(named_by, problem))

    def graph(self, premises: Sequence[AnyPremise], goal: Feature | None) -> BitGraph | None:
        """Return a MAG over all the nodes that meets the premises and the goal, if there is one."""
        found = self._subproblem(self._everything).test(premises, goal, None)
        return found if isinstance(found, BitGraph) else None

    def core(
        self, premises: Sequence[AnyPremise], goal: Feature | None = None, effort: int | None = None
    ) -> list[AnyPremise] | None:
        """Return some of the premises that rule out the goal, or None if all of them together do not."""
        every = [*premises, *self.fixed]
        nodes = self._named(every, goal)
        if any(denies_edge(self.problem, premise) for premise in every):
            nodes = self._everything
        ends = (goal.x, goal.y) if goal is not None and goal.trait is Trait.ABSENT else ()
        known = set(every)
        for end in ends:
            nodes |= mask_of(v for v in range(self.problem.size) if Premise("order", v, end) not in known)
        subproblem = self._subproblem(nodes)
        inside = self._within(premises, subproblem.nodes)
        twins = self._twins(
            self._within(every, subproblem.nodes), goal, subproblem.nodes & ~self._named(every, goal)
        )
        # Any graph can be relabelled so that twins are in causal order, which spares trying every order.
        sorting = [Premise("order", b, a) for a, b in combinations(twins, 2) if twins[a] == twins[b]]
        found = subproblem.test([*inside, *sorting], goal, effort)
        if isinstance(found, BitGraph):
            return None
        if not set(found).isdisjoint(sorting):
            # Twins must stay alike in the core, so an order that it uses is kept for all of them.
            def role(p: AnyPremise) -> object:
                return (twins.get(p.a, p.a), twins.get(p.b, p.b)) if p.kind == "order" else p

            used = {role(premise) for premise in found if premise not in sorting}
            found = [premise for premise in inside if role(premise) in used]
        # The proof took it for granted that no ancestor of the pair lies outside the subproblem.
        return found + [
            p for p in premises if p.kind == "order" and p.b in ends and not subproblem.nodes >> p.a & 1
        ]

    def _twins(self, premises: Sequence[AnyPremise], goal: Feature | None, free: int) -> dict[int, int]:
        """Map each of the `free` nodes to the first that has the same orders and is in the same datasets."""
        parts = [part for premise in premises for part in parts_of(premise)]
        facts = [part.a for part in parts if part.kind == "fact"]
        facts += [goal.x] if goal is not None and goal.trait is Trait.KEPT else []
        scopes = {f.scope for at in facts if (f := self.problem.facts[at]).relation is Relation.INSEPARABLE}
        earlier, later = [0] * self.problem.size, [0] * self.problem.size
        for kind, a, b in parts:
            if kind == "order":
                earlier[a] |= 1 << b
                later[b] |= 1 << a
        first: dict[object, int] = {}
        return {
            v: first.setdefault((earlier[v], later[v], *(scope >> v & 1 for scope in scopes)), v)
            for v in members(free)
        }

    def has_plain_graph(
        self, premises: Sequence[AnyPremise], goal: Feature | None, gone: AnyPremise, effort: int
    ) -> bool:
        """Look for a MAG with edges only where the premises need some, or where one that is `gone` was.

        That is far quicker than `core`, but False proves nothing.
        """
        every = [*premises, *self.fixed]
        named = self._named(every, goal) | self.named(gone)
        joining = [premise for premise in every if needs_edges(self.problem, premise)]
        subproblem = self._subproblem(named)
        inside = self._within(premises, subproblem.nodes)
        for nodes in dict.fromkeys((self._named(joining, goal) | self.named(gone), named)):
            with suppress(Undecided):
                if isinstance(subproblem.test(inside, goal, effort, subproblem.nodes & ~nodes), BitGraph):
                    return True
        return False

    def named_by_goal(self, goal: Feature | None) -> int:
        if goal is None:
            return 0
        return self.named(Premise("fact", goal.x)) if goal.trait is Trait.KEPT else 1 << goal.x | 1 << goal.y

    def _named(self, premises: Iterable[AnyPremise], goal: Feature | None) -> int:
        return reduce(or_, (self.named(p) for p in premises if p.kind != "order"), self.named_by_goal(goal))

    def _within(self, premises: Iterable[AnyPremise], nodes: int) -> list[AnyPremise]:
        return [premise for premise in premises if not self.named(premise) & ~nodes]

    def _subproblem(self, nodes: int) -> Subproblem:
        """Return a subproblem that holds the nodes. One that is a little too wide beats building another."""
        size = nodes.bit_count()
        room = size * 4 // 3 if size <= _SMALL else size * 3 // 2
        fitting = [w for w in self._subproblems if not nodes & ~w.nodes and w.nodes.bit_count() <= room]
        if fitting:
            return min(fitting, key=lambda subproblem: subproblem.nodes.bit_count())
        if size > _SMALL and 5 * size > 4 * self.problem.size:
            nodes = self._everything
        facts = (at for at in self._facts if not self.named(Premise("fact", at)) & ~nodes)
        subproblem = Subproblem(self.problem, nodes, self._within(self.fixed, nodes), facts, self._budget)
        if len(self._subproblems) == _KEPT:
            cheapest = min(self._subproblems, key=lambda subproblem: subproblem.nodes.bit_count())
            self._subproblems.remove(cheapest)
            cheapest.close()
        self._subproblems.append(subproblem)
        return subproblem

    def close(self) -> None:
        for subproblem in self._subproblems:
            subproblem.close()
