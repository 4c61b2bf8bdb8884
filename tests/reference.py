"""A slow, obvious solver, written from the definitions with explicit paths.

It takes only plain data from tasp. It reaches four variables, or five when few pairs can be adjacent.
An edge is a tuple `(x, kind, y)` with x < y, and a list of edges is sorted.
"""

import copy
import random
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations, pairwise, permutations, product

from tasp import Knowledge, Statement, Study
from tasp.study.datasets import OracleSet, StatementSet
from tasp.study.knowledge import Belief, BeliefKind

KINDS = ("-->", "<--", "<->")
MIRRORED = {"-->": "<--", "<--": "-->", "<->": "<->"}


def subsets(items):
    return [subset for size in range(len(items) + 1) for subset in combinations(items, size)]


@cache
def questions(nodes):
    """Every (x, y, given) over some nodes."""
    return [
        (x, y, given)
        for x, y in combinations(nodes, 2)
        for given in subsets([v for v in nodes if v not in (x, y)])
    ]


class Graph:
    """A graph of directed and bidirected edges. A pair may have one of each."""

    def __init__(self, nodes, edges):
        self.nodes = tuple(sorted(nodes))
        self.edges = tuple(
            sorted(((x, k, y) if x < y else (y, MIRRORED[k], x) for x, k, y in edges), key=_ends)
        )
        self.steps = {*self.edges, *((y, MIRRORED[k], x) for x, k, y in self.edges)}
        self._paths, self._descendants = {}, {}

    def __repr__(self):
        return ", ".join(map(" ".join, self.edges)) or "no edges"

    def edge(self, x, y):
        """The kind of edge from x to y, or "none"."""
        return next((kind for kind in KINDS if (x, kind, y) in self.steps), "none")

    def descendants(self, x):
        """The ends of the directed paths from x that have at least one edge."""
        if x not in self._descendants:
            found, new = set(), {x}
            while new:
                new = {b for a, kind, b in self.steps if a in new and kind == "-->"} - found
                found |= new
            self._descendants[x] = found
        return self._descendants[x]

    def causes(self, x, y):
        return y in self.descendants(x)

    def paths(self, x, y):
        """Every path from x to y, as its colliders and its other inner nodes."""

        def extend(path, visited):
            if visited[-1] == y:
                turns = [(a[2], a[1][2] == ">" and b[1][0] == "<") for a, b in pairwise(path)]
                yield [v for v, collider in turns if collider], [v for v, collider in turns if not collider]
                return
            for step in self.steps:
                if step[0] == visited[-1] and step[2] not in visited:
                    yield from extend([*path, step], [*visited, step[2]])

        if (x, y) not in self._paths:
            self._paths[x, y] = list(extend([], [x]))
        return self._paths[x, y]

    def _leads_to(self, node, targets):
        return node in targets or not self.descendants(node).isdisjoint(targets)

    def separated(self, x, y, given=()):
        """No path has every collider an ancestor of `given`, and no other node in it."""
        return not any(
            not any(v in given for v in others) and all(self._leads_to(v, given) for v in colliders)
            for colliders, others in self.paths(x, y)
        )

    def inducing_path(self, x, y, latent=()):
        """Some path has every collider an ancestor of x or y, and every other inner node latent."""
        return any(
            all(v in latent for v in others) and all(self._leads_to(v, (x, y)) for v in colliders)
            for colliders, others in self.paths(x, y)
        )

    def separable(self, x, y, observed):
        return any(self.separated(x, y, s) for s in subsets([v for v in observed if v not in (x, y)]))

    def is_ancestral(self):
        return not any(kind[2] == ">" and self.causes(y, x) for x, kind, y in self.steps)

    def is_maximal(self):
        pairs = combinations(self.nodes, 2)
        return all(self.edge(x, y) != "none" or self.separable(x, y, self.nodes) for x, y in pairs)

    @cached_property
    def skeleton(self):
        return tuple((x, y) for x, _, y in self.edges)

    @cached_property
    def model(self):
        """All the separations. Two MAGs are Markov equivalent when these are the same."""
        return frozenset(question for question in questions(self.nodes) if self.separated(*question))


def _ends(edge):
    return edge[0], edge[2], edge[1]


@cache
def mags_on(nodes, skeleton):
    """Every MAG whose adjacent pairs are exactly `skeleton`."""
    graphs = (
        Graph(nodes, [(x, kind, y) for (x, y), kind in zip(skeleton, kinds, strict=True)])
        for kinds in product(KINDS, repeat=len(skeleton))
    )
    return [graph for graph in graphs if graph.is_ancestral() and graph.is_maximal()]


def all_mags(nodes, pairs=None):
    """Every MAG over `nodes` that joins only some of `pairs` (default: any)."""
    nodes = tuple(sorted(nodes))
    pairs = list(combinations(nodes, 2)) if pairs is None else sorted(pairs)
    return [mag for skeleton in subsets(pairs) for mag in mags_on(nodes, skeleton)]


def classes(mags):
    """Group MAGs by their separations."""
    groups = defaultdict(list)
    for mag in mags:
        groups[mag.model].append(mag)
    return list(groups.values())


def markov_class(mag):
    """Every MAG with the separations of `mag`. These fix the adjacencies, by maximality."""
    return [other for other in mags_on(mag.nodes, mag.skeleton) if other.model == mag.model]


def shared_marks(mags):
    """The edges of MAGs with one skeleton, with a circle wherever they differ."""

    def mark(x, y, end):
        seen = {mag.edge(x, y)[end] for mag in mags}
        return seen.pop() if len(seen) == 1 else "o"

    return tuple((x, f"{mark(x, y, 0)}-{mark(x, y, 2)}", y) for x, y in mags[0].skeleton)


@dataclass(frozen=True)
class Claim:
    """That `given` separates x and y, that it does not, or that no subset of it does."""

    relation: str
    x: str
    y: str
    given: tuple
    weight: float | None = None

    def holds(self, mag):
        if self.relation not in ("separated", "connected", "inseparable"):
            return believes(mag, self.relation, self.x, self.y)
        if self.relation == "inseparable":
            return not mag.separable(self.x, self.y, self.given)
        return mag.separated(self.x, self.y, self.given) == (self.relation == "separated")


def claims_of(study):
    """Every answer that an oracle can give, and every statement. A `p` needs a `weight` beside it."""
    claims = []
    for dataset in study.datasets:
        if isinstance(dataset, OracleSet):
            oracle = Graph(dataset.graph.nodes, dataset.graph.edges)
            for question in questions(dataset.variables):
                claims.append(Claim("separated" if oracle.separated(*question) else "connected", *question))
            continue
        assert isinstance(dataset, StatementSet), "give the findings of data"
        for s in dataset.statements:
            assert s.p is None or s.weight is not None, "give the findings of p-values"
            independent = s.p > study.alpha if s.independent is None else s.independent
            relation = "separated" if independent else "connected"
            claims.append(Claim(relation, *sorted((s.x, s.y)), tuple(sorted(s.given)), s.weight))
    return claims


def believes(mag, kind, x, y):
    return {
        "causes": lambda: mag.causes(x, y),
        "not_causes": lambda: not mag.causes(x, y),
        "adjacent": lambda: mag.edge(x, y) != "none",
        "not_adjacent": lambda: mag.edge(x, y) == "none",
        "required_directed": lambda: mag.edge(x, y) == "-->",
        "required_bidirected": lambda: mag.edge(x, y) == "<->",
        "forbidden_directed": lambda: mag.edge(x, y) != "-->",
        "forbidden_bidirected": lambda: mag.edge(x, y) != "<->",
        "exogenous": lambda: all(mag.edge(v, x) not in ("-->", "<->") for v in mag.nodes),
        "unconfounded": lambda: all(mag.edge(v, x) != "<->" for v in mag.nodes),
    }[kind]()


def meets_knowledge(mag, study):
    groups = study.tiers.groups
    backwards = ((y, x) for early, late in combinations(groups, 2) for x in early for y in late)
    return not any(mag.causes(*pair) for pair in backwards) and all(
        believes(mag, b.kind.value, b.x, b.y) for b in study.beliefs
    )


@dataclass
class Answer:
    """The solutions of a study, and each view of them in the shape of the JSON documents."""

    variables: tuple
    solutions: list
    cost: float | None
    """The least cost, or None if no graph fits."""

    @property
    def status(self):
        return "complete" if self.solutions else "inconsistent"

    @property
    def mags(self):
        return sorted(mag.edges for mag in self.solutions)

    @property
    def pags(self):
        """One (pag, refined) per class that holds a solution."""
        groups = classes(self.solutions)
        return sorted((shared_marks(markov_class(group[0])), shared_marks(group)) for group in groups)

    @property
    def pairs(self):
        def possible(x, y):
            seen = {mag.edge(x, y) for mag in self.solutions}
            return [kind for kind in ("none", *KINDS) if kind in seen]

        pairs = combinations(self.variables if self.solutions else (), 2)
        return [{"x": x, "y": y, "possible": possible(x, y), "undecided": []} for x, y in pairs]

    @property
    def ancestors(self):
        def holds(x, y):
            seen = {mag.causes(x, y) for mag in self.solutions}
            return "sometimes" if len(seen) == 2 else "always" if True in seen else "never"

        pairs = permutations(self.variables if self.solutions else (), 2)
        return [{"x": x, "y": y, "holds": holds(x, y)} for x, y in pairs]


def answer(study, *, repair="default", slack=0, findings=None):
    """Solve a study by trying every MAG. `findings`, a list of tasp's, stand in for its evidence."""
    if findings is None:
        claims = claims_of(study)
    else:
        claims = [
            Claim(f.relation.value, f.x, f.y, f.scope if f.relation == "inseparable" else f.given, f.weight)
            for f in findings
        ]
    hard = [claim for claim in claims if claim.weight is None]
    soft = [claim for claim in claims if claim.weight is not None]

    def named(*kinds):
        return {tuple(sorted((b.x, b.y))) for b in study.beliefs if b.kind.value in kinds}

    def fitting(apart):
        # An edge is a path that nothing blocks, so graphs that join these pairs need not be tried.
        apart = apart | named("not_adjacent") | {(c.x, c.y) for c in hard if c.relation == "separated"}
        mags = all_mags(study.variables, set(combinations(study.variables, 2)) - apart)
        return [mag for mag in mags if meets_knowledge(mag, study) and all(c.holds(mag) for c in hard)]

    joined = named("adjacent", "required_directed", "required_bidirected")
    separated = {(c.x, c.y) for c in soft if c.relation == "separated"}
    mags = (repair == "default" and fitting(separated - joined)) or fitting(set())
    if not mags:
        return Answer(study.variables, [], None)
    weights = [Fraction(str(claim.weight)) for claim in soft]
    costs = [sum(w for c, w in zip(soft, weights, strict=True) if not c.holds(mag)) for mag in mags]
    most = min(costs) + Fraction(str(slack))
    solutions = [mag for mag, cost in zip(mags, costs, strict=True) if cost <= most]
    return Answer(study.variables, solutions, float(min(costs)))


EVIDENCE = ("oracle", "statements", "weighted", "mixed")


def random_study(seed, size=4, evidence=None, knowledge=True):
    """Return a study of the variables A, B, ... that `answer` can solve. A few are inconsistent.

    `evidence` is one of `EVIDENCE`, by default in turn. Tiers and knowledge are mostly true of the
    hidden graph, and weighted statements often are not. Beyond four variables, knowledge keeps
    all but six pairs apart, even if `knowledge` is false.
    """
    rng = random.Random(f"{seed} {size}")
    evidence = evidence or EVIDENCE[seed % len(EVIDENCE)]
    nodes = list("ABCDEFG"[:size])
    pairs = list(combinations(nodes, 2))
    order = rng.sample(nodes, size)
    free = rng.sample(pairs, min(6, len(pairs)))
    density, confounding = rng.uniform(0.45, 0.9), rng.uniform(0.1, 0.6)
    edges = [
        (x, "<->" if rng.random() < confounding else "-->", y)
        for x, y in combinations(order, 2)
        if (min(x, y), max(x, y)) in free and rng.random() < density
    ]
    truth = Graph(nodes, edges)

    def scopes():
        lacking = rng.sample(nodes, size)
        cuts = [lacking[:1], lacking[1 : rng.choice((2, 2, max(2, size - 2) + (size > 4)))]]
        return rng.choice([[nodes], *[[[v for v in nodes if v not in cut] for cut in cuts]] * 4])

    def statements(soft, wrong):
        every = questions(tuple(nodes))
        while True:
            chosen = rng.sample(every, rng.randint(min(3, len(every)), min(3 * size, len(every))))
            if {v for x, y, given in chosen for v in (x, y, *given)} == set(nodes):
                break
        return [
            Statement(
                *question,
                independent=truth.separated(*question) != (rng.random() < wrong),
                weight=rng.choice((0.5, 1, 1, 2, 3)) if rng.random() < soft else None,
            )
            for question in chosen
        ]

    datasets = {}
    if evidence in ("oracle", "mixed"):
        datasets = {f"planned {i}": scope for i, scope in enumerate(scopes()) if len(scope) > 1}
    if evidence != "oracle":
        datasets["published"] = statements(*((0, 0.04) if evidence == "statements" else (0.92, 0.3)))

    tiers = [[] for _ in range(rng.choice((1, 2, 2, 3)))]
    for place, node in enumerate(order if rng.random() < 0.9 else nodes):
        if rng.random() < 0.8:
            tiers[place * len(tiers) // size].append(node)

    known = defaultdict(list, not_adjacent=[pair for pair in pairs if pair not in free])
    for _ in range(rng.choice((0, 0, 1, 2, 3)) if knowledge else 0):
        x, y = rng.sample(nodes, 2)
        options = [
            *((kind, kind, (x, y)) for kind in ("causes", "not_causes", "adjacent", "not_adjacent")),
            *((f"{key}_directed", key, (x, "-->", y)) for key in ("required", "forbidden")),
            *((f"{key}_bidirected", key, (x, "<->", y)) for key in ("required", "forbidden")),
            ("exogenous", "exogenous", x),
        ]
        true = [option for option in options if believes(truth, option[0], x, y)]
        _, key, entry = rng.choice(true if rng.random() < 0.85 else options)
        known[key].append(entry)
    return Study(
        datasets,
        tiers=[tier for tier in tiers if tier],
        oracle=edges if evidence in ("oracle", "mixed") else None,
        knowledge=Knowledge(**known),
    )


def with_unconfounded(study, seed):
    """Return the study with the knowledge that one or two of its variables are unconfounded."""
    study, names = copy.copy(study), random.Random(seed).sample(study.variables, 1 + seed % 3 // 2)
    study.beliefs = tuple(sorted({*study.beliefs, *(Belief(BeliefKind.UNCONFOUNDED, v, v) for v in names)}))
    return study


def suggested_part(document, same=False):
    """Take the firm answer out of the entries of a document. With `same`, it must be there and equal."""
    if same or "firm" in document:
        for pair in document["pairs"]:
            firm = pair.pop("firm")
            assert not same or firm == {"possible": pair["possible"], "undecided": pair["undecided"]}
        for ancestry in document["ancestors"]:
            firm = ancestry.pop("firm")
            assert not same or firm == ancestry["holds"]
    return document
