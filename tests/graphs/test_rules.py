import random
from itertools import combinations, pairwise, permutations

import pytest

from tasp import PAG
from tasp.graphs import rules
from tasp.graphs.marked import Orientation
from tasp.graphs.paths import discriminating_paths, uncovered_path, uncovered_walks


def applied(rule, text, *arguments):
    """The edges that one application of a rule changes."""
    before = PAG(text.split(", "))
    graph = before._marks()
    graph.orient(rule(graph, *arguments))
    return {str(edge) for edge in set(PAG._from_marks(graph, before.nodes)) - set(before)}


SQUARE = "A o-> B, C o-> B, A o-o D, C o-o D, D o-o B"
CYCLE = "A o-> C, A o-o B, B o-o D, D o-> C"
FORK = "A o-> C, B --> C, D --> C, A o-o B, A o-o D"
LONG_FORK = "A o-> C, B --> C, D --> C, A o-o U, U o-o B, A o-o V, V o-o D"


@pytest.mark.parametrize(
    ("rule", "fires", "changes", "near_miss"),
    [
        ("r1", "A o-> B, B o-o C", {"B --> C"}, "A o-> B, B o-o C, A o-o C"),
        ("r1", "A <-> B, B o-> C", {"B --> C"}, "A <-o B, B o-> C"),
        ("r2", "A --> B, B <-> C, A o-o C", {"A o-> C"}, "A o-> B, B <-> C, A o-o C"),
        ("r2", "A <-> B, B --> C, A <-o C", {"A <-> C"}, "A <-> B, B o-> C, A <-o C"),
        ("r3", SQUARE, {"B <-o D"}, SQUARE + ", A o-o C"),
        ("r8", "A --> B, B --> C, A o-> C", {"A --> C"}, "A --> B, B <-> C, A o-> C"),
        ("r9", CYCLE, {"A --> C", "C <-- D"}, CYCLE + ", A o-o D"),
        ("r9", CYCLE, {"A --> C", "C <-- D"}, CYCLE.replace("B o-o D", "B <-> D")),
        ("r10", FORK, {"A --> C"}, FORK + ", B o-o D"),
        ("r10", LONG_FORK, {"A --> C"}, LONG_FORK.replace("V o-o D", "V <-o D")),
    ],
)
def test_a_rule_fires_and_misses(rule, fires, changes, near_miss):
    rule = getattr(rules, rule)
    assert applied(rule, fires) == changes
    assert applied(rule, near_miss) == set()


@pytest.mark.parametrize("start", ["X o-> A", "X o-> Q, Q <-> P, P <-> A, Q --> C, P --> C"])
def test_r4_follows_the_sepset(start):
    text = f"{start}, A <-o B, A --> C, B o-o C"
    assert applied(rules.r4, text, lambda path: False) == {"B --> C"}
    assert applied(rules.r4, text, lambda path: True) == {"A <-> B", "B <-> C"}
    for miss in (text + ", X o-o C", text.replace("A --> C", "A <-> C"), text.replace("A <-o B", "A o-o B")):
        assert applied(rules.r4, miss, lambda path: True) == set()


def test_rules_that_disagree_leave_arrowheads_whatever_the_names():
    assert applied(rules.r1, "A o-> B, B o-o C, C <-o D") == {"B <-> C"}
    graph = PAG(["A --> B"])._marks()
    assert not graph.orient([Orientation(1, 0)])
    assert (graph.kind(0, 1), graph.conflicts) == ("-->", {(0, 1)})


def test_a_walk_that_crosses_itself_is_no_path():
    # B, H, E is covered by B <-> E, so the only way on from H is once round the ring.
    ring = "A o-> B, B o-> H, H o-> P, P o-> Q, Q o-> R, R o-> H, H o-> E, B <-> E"
    for text, expected in [(ring, False), (ring + ", R o-> S, S o-> T, T o-> U, U o-> E", True)]:
        pag = PAG(text.split(", "))
        graph, (a, b, e) = pag._marks(), map(pag.nodes.index, "ABE")
        assert any(walk[-1] == e for walk in uncovered_walks(graph, (a, b)))
        assert (uncovered_path(graph, a, b, 1 << e) is not None) == expected


def random_marks(seed, kinds):
    rng = random.Random(seed)
    pairs = [pair for pair in combinations("ABCDEF", 2) if rng.random() < 0.6]
    graph = PAG([(x, rng.choice(kinds), y) for x, y in pairs], "ABCDEF")._marks()

    def joined(x, y):
        return graph.neighbours[x] >> y & 1

    orders = (order for size in range(2, 7) for order in permutations(range(6), size))
    return graph, joined, [order for order in orders if all(joined(*step) for step in pairwise(order))]


def test_uncovered_paths_match_the_definition():
    for seed in range(100):
        graph, joined, paths = random_marks(seed, ["o-o"] * 4 + ["o->", "<-o", "-->", "<->"])
        good = {
            path
            for path in paths
            if all(graph.kind(*step)[0] != "<" for step in pairwise(path))
            and not any(joined(x, z) for x, z in zip(path, path[2:], strict=False))
        }
        ends = {(*path[:2], path[-1]) for path in good}
        for a, b, end in permutations(range(6), 3):
            if (a, b) in good:
                found = uncovered_path(graph, a, b, 1 << end)
                assert found in good if (a, b, end) in ends else found is None


def test_discriminating_paths_match_the_definition():
    seen = 0
    for seed in range(200):
        graph, joined, paths = random_marks(seed, ["-->", "-->", "<->", "<->", "o->"])
        expected = {
            (path[0], *path[-3:])
            for path in paths
            if len(path) > 3
            and not joined(path[0], path[-1])
            and graph.kind(*path[-2:])[0] == "o"
            and all(
                graph.kind(p, q)[2] == graph.kind(r, q)[2] == ">" and graph.kind(q, path[-1]) == "-->"
                for p, q, r in zip(path, path[1:], path[2:-1], strict=False)
            )
        }
        assert set(discriminating_paths(graph)) == expected
        seen += len(expected)
    assert seen > 10
