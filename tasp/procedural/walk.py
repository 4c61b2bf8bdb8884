"""A sample of the branches of tIOD, reached by changing its choices. No solver takes part."""

import random
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

from tasp.graphs.bits import BitGraph, mask_of, members
from tasp.graphs.pag import without_circles
from tasp.procedural.branches import Branch, Choices
from tasp.procedural.tree import Leaf, Tree, Verdict

# Each is a number of branches for every branch that is wanted.
_WHOLE = 50
"""The largest tree that is followed whole."""
_AGAINST_TIERS = 10
"""The steps that aim at the tiers."""
_PATIENCE = 20
"""The steps in a row that find nothing new, after which the walk ends."""


class Walk:
    """Gathers distinct branches. What it has survives `OutOfTime`.

    A small tree is followed whole. In a large one, each step takes a branch that passed, changes up
    to three of its choices, and follows the result. The first steps aim at branches that fit the
    datasets and break the tiers, since there only the last criterion of line 65 stands in the way.
    """

    def __init__(self, tree: Tree, wanted: int, rng: random.Random) -> None:
        self.tree, self.wanted, self.rng = tree, wanted, rng
        self.passed: list[Leaf] = []
        """At most `wanted` branches that pass line 65. Those that seem to break the tiers come first."""
        self.against_tiers: list[Leaf] = []
        """The branches that only the tiers exclude."""
        self.rejected = 0
        """How many branches did not pass, for whatever reason."""
        self.whole = False
        """Whether `passed` has every branch that passes."""
        self._seen: set[tuple[object, ...]] = set()
        self._bases: list[Branch] = []
        self._removable = set(tree.removable)

    def run(self, starts: Sequence[BitGraph]) -> None:
        """Set out from the branches of `starts`. Such a branch counts only if a step reaches it."""
        if not self.tree.visits_over(_WHOLE * self.wanted):
            self._every_branch()
            return
        self._bases = [self._followed(mag) for mag in starts]
        if not self._bases:
            return
        if any(self.tree.background.earlier):
            for branch in self._aimed_at_tiers():
                if len(self.passed) < self.wanted:
                    self._try(branch, keep=self._seems_against_tiers)
        idle = 0
        while (before := len(self.passed)) < self.wanted and idle < _PATIENCE * (self.wanted + 10):
            base = self.rng.choice(self._bases)
            self._try(self._changed(base), origin=base)
            idle = idle + 1 if len(self.passed) == before else 0

    def _every_branch(self) -> None:
        tree, every = self.tree, Choices()
        passed: list[Leaf] = []
        for removed in every.removals(tree.removable):
            for start in every.starts(*tree.common.without(removed)):
                tree.budget.report("Following branches", len(passed) + self.rejected)
                leaves = list(tree.below(start, every))
                passed += [leaf for leaf in leaves if leaf.verdict is Verdict.PASSES]
                self.against_tiers += [leaf for leaf in leaves if leaf.verdict is Verdict.AGAINST_TIERS]
                self.rejected += sum(leaf.verdict is not Verdict.PASSES for leaf in leaves) if leaves else 1
        self.whole = len(passed) <= self.wanted
        if not self.whole:
            self.rng.shuffle(passed)
            passed.sort(key=self._seems_against_tiers, reverse=True)
        self.passed = passed[: self.wanted]

    def _followed(self, mag: BitGraph) -> Branch:
        branch = Branch(mag.neighbours, mag.into)
        self.tree.follow(branch)
        return branch

    def _try(self, branch: Branch, origin: Branch | None = None, keep: Callable[[Leaf], bool] = bool) -> None:
        self.tree.budget.report("Sampling branches", len(self.passed), self.wanted)
        leaf = self.tree.follow(branch)
        key = tuple(branch.taken)
        if key in self._seen or (origin and origin.taken == branch.taken):
            return
        if leaf is None or leaf.verdict is not Verdict.PASSES:
            self._seen.add(key)
            self.rejected += 1
            if leaf is not None and leaf.verdict is Verdict.AGAINST_TIERS:
                self.against_tiers.append(leaf)
        elif keep(leaf):
            self._seen.add(key)
            self.passed.append(leaf)
            self._bases.append(self._followed(self._oriented(leaf)))

    def _oriented(self, leaf: Leaf) -> BitGraph:
        """Return the graph of the full tIOD, without its circles."""
        return without_circles(self.tree.refined(leaf.graph, leaf))

    def _seems_against_tiers(self, leaf: Leaf) -> bool:
        graph = self.tree.refined(leaf.graph, leaf)
        return bool(
            graph.conflicts
            or leaf.graph.lacks_v_structure_of(graph.into)
            or self.tree.background.reversed_in(without_circles(graph))
        )

    def _changed(self, base: Branch) -> Branch:
        """Change one choice, and at times one or two more that touch the same variables."""
        rng, branch, near = self.rng, Branch(base.neighbours, base.into), -1
        for _ in range(rng.choice((1, 1, 2, 3))):
            pairs = [(x, y) for x, y in self.tree.removable if near & (1 << x | 1 << y)]
            kinds: list[list[tuple[int, ...]]] = [
                [(x, y) for x, y in pairs if branch.neighbours[x] >> y & 1],
                [(x, y) for x, y in pairs if not branch.neighbours[x] >> y & 1],
                [triple for triple in base.triples if near >> triple[1] & 1],
                [(a, b, c) for _, a, b, c in base.paths if near >> b & 1],
            ]
            if not any(kinds):
                break
            nodes = rng.choice(rng.choice([kind for kind in kinds if kind]))
            (self._change_edge if len(nodes) == 2 else self._change_triple)(branch, *nodes)
            near = mask_of(nodes)
        return branch

    def _change_edge(self, branch: Branch, x: int, y: int) -> None:
        """Remove an edge, or put it back. Its arrowheads settle the triples that it opens."""
        for u, v in ((x, y), (y, x)):
            branch.neighbours[u] ^= 1 << v
            branch.into[u] &= ~(1 << v)
        if branch.neighbours[x] >> y & 1:
            past = self.tree.background.past
            x, y = self.rng.choice([(u, v) for u, v in ((x, y), (y, x)) if past[v] >> u & 1])
            branch.into[y] |= 1 << x
            branch.into[x] |= self.rng.getrandbits(1) << y

    def _change_triple(self, branch: Branch, a: int, b: int, c: int) -> None:
        if not branch.collides(a, b, c):
            branch.into[b] |= 1 << a | 1 << c
        else:
            # A discriminated noncollider points at c.
            _point(branch, b, c if branch.neighbours[a] >> c & 1 else self.rng.choice((a, c)))

    def _aimed_at_tiers(self) -> Iterator[Branch]:
        """Yield branches in which R1 directs an edge to an earlier node. Half come of the first start."""
        first, *others = [self._turned_back(base) for base in self._bases]
        for turn in range(_AGAINST_TIERS * self.wanted):
            for source in (first, self.rng.choice(others or [first]))[turn % 2 :]:
                if branch := next(source, None):
                    yield branch
                    break

    def _turned_back(self, base: Branch) -> Iterator[Branch]:
        """Make a *-> b <-* c a v-structure, but not a *-> b <-* early, where a and early are apart."""
        around, offered = base.neighbours, set(base.triples)
        options: list[tuple[int, int, tuple[int, ...]]] = []
        for b, earlier in enumerate(self.tree.background.earlier):
            for early in members(around[b] & earlier & ~base.forced[b]):
                others = around[b] & ~(1 << early)
                apart = others & ~around[early]
                if base.forced[b] & apart:  # The datasets or the tiers gave the arrowhead already.
                    options.append((b, early, ()))
                options += [
                    (b, early, (a, c))
                    for a, c in combinations(members(others), 2)
                    if apart & (1 << a | 1 << c)
                    and ((a, b, c) in offered or (around[a] >> c & 1 and (a, c) in self._removable))
                ]
        self.rng.shuffle(options)
        for b, early, ends in options:
            branch = Branch(base.neighbours, base.into)
            if ends and around[ends[0]] >> ends[1] & 1:
                self._change_edge(branch, *ends)
            branch.into[b] |= mask_of(ends)
            _point(branch, b, early)
            yield branch


def _point(branch: Branch, x: int, y: int) -> None:
    """Make the edge x --> y."""
    branch.into[x] &= ~(1 << y)
    branch.into[y] |= 1 << x
