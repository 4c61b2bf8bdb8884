"""The usual steps of a causal argument, and the shortest argument that they make from some premises.

The rules about colliders are those of FCI and of Claassen and Heskes (2011), for any separator. They only
propose: the solver checks each step that is shown, and the verdict on a claim never rests on them.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

from tasp.analysis.explain.premises import AnyPremise, Premise
from tasp.budget import Budget
from tasp.exact.problem import Problem
from tasp.findings.finding import Relation
from tasp.graphs.bits import members
from tasp.study.knowledge import NO_HIDDEN_CAUSE, BeliefKind

MOST_STEPS = 10

Rule: TypeAlias = Literal[
    "tier",
    "knowledge",
    "trial",
    "separation",
    "blocked",
    "collider",
    "non-collider",
    "exogenous",
    "unconfounded",
    "chain",
    "edge",
]


class Known(NamedTuple):
    """That a causes b, or does not; or that a < b are adjacent, or are not."""

    kind: Literal[BeliefKind.CAUSES, BeliefKind.NOT_CAUSES, BeliefKind.ADJACENT, BeliefKind.NOT_ADJACENT]
    a: int
    b: int


Ground: TypeAlias = Premise | Known


class Inference(NamedTuple):
    rule: Rule
    conclusion: Known
    grounds: tuple[Ground, ...]
    options: int = 0
    """The nodes that the rule leaves open: one of them is caused, or a path may run through them."""
    exclusions: tuple[Ground, ...] = ()
    """What closes all the options but that of the conclusion."""


def causes(a: int, b: int) -> Known:
    return Known(BeliefKind.CAUSES, a, b)


def not_causes(a: int, b: int) -> Known:
    return Known(BeliefKind.NOT_CAUSES, a, b)


def adjacent(a: int, b: int) -> Known:
    return Known(BeliefKind.ADJACENT, min(a, b), max(a, b))


def apart(a: int, b: int) -> Known:
    return Known(BeliefKind.NOT_ADJACENT, min(a, b), max(a, b))


class Deduction:
    """All that follows from some premises in a few steps, each conclusion by the shortest way found."""

    def __init__(self, problem: Problem, premises: Iterable[AnyPremise], budget: Budget) -> None:
        self._problem = problem
        self._premises = [premise for premise in premises if isinstance(premise, Premise)]
        self._dependent: defaultdict[tuple[int, int], list[Premise]] = defaultdict(list)
        self._separations: list[Premise] = []
        for premise in (p for p in self._premises if p.kind == "fact"):
            fact = problem.facts[premise.a]
            if fact.relation.belief:
                continue
            separated = fact.relation is Relation.SEPARATED
            (self._separations if separated else self._dependent[fact.x, fact.y]).append(premise)
        self.best: dict[Known, Inference] = {}
        self._uses: dict[Ground, frozenset[Ground]] = {p: frozenset([p]) for p in self._premises}
        improved = True
        while improved:
            improved = False
            for inference in self._inferences():
                budget.check()
                improved |= self._enter(inference)

    def steps(self, conclusions: Sequence[Known]) -> list[Inference]:
        """Return the inferences behind some conclusions, each after those that it uses."""
        ordered: dict[Known, Inference] = {}

        def visit(known: Ground) -> None:
            if isinstance(known, Known) and known not in ordered:
                inference = self.best[known]
                for ground in (*inference.grounds, *inference.exclusions):
                    visit(ground)
                ordered[known] = inference

        for conclusion in conclusions:
            visit(conclusion)
        return list(ordered.values())

    def _enter(self, inference: Inference) -> bool:
        """Keep an inference if it is the shortest way so far, and does not go round in a circle."""
        known = inference.conclusion
        uses = frozenset().union(*(self._uses[g] for g in (*inference.grounds, *inference.exclusions)))
        if known in uses or (known in self.best and len(uses) + 1 >= len(self._uses[known])):
            return False
        if sum(isinstance(used, Known) for used in uses) >= MOST_STEPS:
            return False
        self.best[known], self._uses[known] = inference, uses | {known}
        return True

    def _inferences(self) -> Iterator[Inference]:
        for premise in self._premises:
            yield from self._stated(premise)
        for premise in self._separations:
            yield from self._around(premise)
        yield from self._chains()

    def _stated(self, premise: Premise) -> Iterator[Inference]:
        """What one premise says by itself."""
        kind, a, b = premise
        if kind == "order":
            yield Inference("tier", not_causes(a, b), (premise,))
        elif kind == "apart":
            yield Inference("separation", apart(a, b), (premise,))
        elif kind == "belief":
            yield from self._believed(premise)
        elif (fact := self._problem.facts[a]).relation is Relation.SEPARATED:
            yield Inference("separation", apart(fact.x, fact.y), (premise,))
        elif fact.relation in (Relation.CAUSES, Relation.NOT_CAUSES):
            shown = causes if fact.relation is Relation.CAUSES else not_causes
            yield Inference("trial", shown(fact.x, fact.y), (premise,))
        elif fact.relation is Relation.INSEPARABLE:
            # An inducing path between nodes that are not adjacent has a hidden node, which causes an end.
            hidden = (1 << self._problem.size) - 1 & ~fact.scope
            pairs = [(node, end) for node in members(hidden) for end in (fact.x, fact.y)]
            denials = [self._denial(*pair) for pair in pairs]
            if all(denial in self._uses for denial in denials):
                yield Inference("edge", adjacent(fact.x, fact.y), (premise,), hidden, tuple(denials))

    def _believed(self, premise: Premise) -> Iterator[Inference]:
        kind, x, y = self._problem.beliefs[premise.a]
        others = [node for node in range(self._problem.size) if node != x]
        said = {
            BeliefKind.CAUSES: [causes(x, y)],
            BeliefKind.NOT_CAUSES: [not_causes(x, y)],
            BeliefKind.ADJACENT: [adjacent(x, y)],
            BeliefKind.NOT_ADJACENT: [apart(x, y)],
            BeliefKind.REQUIRED_DIRECTED: [adjacent(x, y), causes(x, y)],
            BeliefKind.REQUIRED_BIDIRECTED: [adjacent(x, y), not_causes(x, y), not_causes(y, x)],
            BeliefKind.EXOGENOUS: [not_causes(node, x) for node in others],
        }
        yield from (Inference("knowledge", known, (premise,)) for known in said.get(kind, ()))
        for node in others if kind in NO_HIDDEN_CAUSE else ():
            facts = (self._problem.facts[p.a] for p in self._dependent[min(x, node), max(x, node)])
            for given in sorted({0, *(fact.given for fact in facts)}):
                rule: Rule = "exogenous"
                denials: list[Ground] = []
                if kind is BeliefKind.UNCONFOUNDED:
                    # A dependence could pass through any cause of x that is not given.
                    rule, denials = "unconfounded", [self._denial(v, x) for v in others if not given >> v & 1]
                for link in self._links(x, node, given) if all(d in self._uses for d in denials) else ():
                    yield from self._one_of(rule, x, given | 1 << node, (premise, link, *denials))

    def _denial(self, a: int, b: int) -> Ground:
        """Return what would say that a does not cause b: the tiers, or else an earlier step."""
        return Premise("order", a, b) if Premise("order", a, b) in self._uses else not_causes(a, b)

    def _around(self, separation: Premise) -> Iterator[Inference]:
        """What a separation of x and y says of each other node z."""
        _, x, y, given, *_ = self._problem.facts[separation.a]
        named = 1 << x | 1 << y | given
        for z in range(self._problem.size):
            rest, inside = given & ~(1 << z), bool(given >> z & 1)
            for start, end in ((x, y), (y, x)):
                if inside or z == end:
                    continue
                # A directed path from z that avoids the separator would pass a dependence on to its end.
                for grounds in [()] if z == start else [(link,) for link in self._links(start, z, given)]:
                    if (detours := self._avoiding(z, end, given)) is not None:
                        yield Inference("blocked", not_causes(z, end), (separation, *grounds), given, detours)
            if z in (x, y):
                continue
            contrasts = [(link,) for link in self._links(x, y, given ^ 1 << z)]
            triples = [(one, other) for one in self._links(x, z, rest) for other in self._links(z, y, rest)]
            for links in (*triples, *contrasts):
                if not inside:
                    for node in members(named):
                        yield Inference("collider", not_causes(z, node), (separation, *links))
                    continue
                unshielded = len(links) == 2 and all(map(self._inseparable, links))
                options = 1 << x | 1 << y | (0 if unshielded else rest)
                yield from self._one_of("non-collider", z, options, (separation, *links))
        for start, end in ((x, y), (y, x)):
            for z in members(given) if causes(start, end) in self.best else ():
                if (detours := self._avoiding(start, end, given & ~(1 << z))) is not None:
                    for known in (causes(start, z), causes(z, end)):
                        yield Inference("blocked", known, (separation, causes(start, end)), given, detours)

    def _chains(self) -> Iterator[Inference]:
        for first in [known for known in self.best if known.kind is BeliefKind.CAUSES]:
            _, a, b = first
            yield Inference("chain", not_causes(b, a), (first,))
            for c in range(self._problem.size):
                for second, known in (
                    (causes(b, c), causes(a, c)),
                    (not_causes(a, c), not_causes(b, c)),
                    (not_causes(c, b), not_causes(c, a)),
                ):
                    if c not in (a, b) and second in self.best:
                        yield Inference("chain", known, (first, second))

    def _links(self, x: int, y: int, given: int) -> list[Ground]:
        """Return what shows that x and y are dependent given a set."""
        links: list[Ground] = []
        for premise in self._dependent.get((min(x, y), max(x, y)), ()):
            fact = self._problem.facts[premise.a]
            if given == fact.given if fact.relation is Relation.CONNECTED else not given & ~fact.scope:
                links.append(premise)
        derived = [adjacent(x, y), *(() if given else (causes(x, y), causes(y, x)))]
        return links + [known for known in derived if known in self.best]

    def _inseparable(self, link: Ground) -> bool:
        if isinstance(link, Known):
            return link.kind is BeliefKind.ADJACENT
        return self._problem.facts[link.a].relation is Relation.INSEPARABLE

    def _avoiding(self, start: int, end: int, nodes: int) -> tuple[Ground, ...] | None:
        """Return why no directed path from start to end runs through one of `nodes`, if that is known."""
        found = [self._shortest(not_causes(start, z), not_causes(z, end)) for z in members(nodes)]
        return None if None in found else tuple(filter(None, found))

    def _one_of(
        self, rule: Rule, node: int, options: int, grounds: tuple[Ground, ...]
    ) -> Iterator[Inference]:
        """A node causes one of the options. It causes the one to which all others lead, or that is left."""
        for effect in members(options):
            others = members(options & ~(1 << effect))
            found = [self._shortest(not_causes(node, other), causes(other, effect)) for other in others]
            if None not in found:
                yield Inference(rule, causes(node, effect), grounds, options, tuple(filter(None, found)))

    def _shortest(self, *choices: Known) -> Known | None:
        return min((k for k in choices if k in self.best), key=lambda k: len(self._uses[k]), default=None)
