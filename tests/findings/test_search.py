import random
from itertools import combinations

import pytest

from tasp.budget import Budget, OutOfTime
from tasp.findings.answers import Answers
from tasp.findings.dsep import Hideout, possible_d_sep
from tasp.findings.search import SkeletonSearch
from tasp.graphs.bits import BitGraph, mask_of, members

# 0 and 1 are separated only by {2, 3, 4}, and 4 is adjacent to neither.
HIDDEN = ([(2, 1), (3, 0), (4, 2), (4, 3)], [(0, 2), (1, 3)])


def oracle(graph):
    return Answers(lambda questions: [float(graph.separated(*q)) for q in questions], 0.5)


def search(graph, ranks, scope=None, budget=None):
    return SkeletonSearch(oracle(graph), scope or graph.everything, ranks, budget or Budget()).run()


def random_case(seed):
    """A confounded graph, often around `HIDDEN`, with true tiers that leave some nodes out."""
    rng = random.Random(seed)
    size = rng.randint(6, 10)
    order = rng.sample(range(size), size)
    pairs = list(combinations(order, 2))
    directed = [pair for pair in pairs if rng.random() < 0.17]
    bidirected = [pair for pair in pairs if rng.random() < 0.13]
    if seed % 2:
        place = [order[i] for i in sorted(rng.sample(range(size), 5), reverse=True)]
        directed += [(place[a], place[b]) for a, b in HIDDEN[0]]
        bidirected += [(place[a], place[b]) for a, b in HIDDEN[1]]
    tiers = sorted(rng.choices(range(rng.randint(1, 4)), k=size))
    ranks = [None if rng.random() < 0.2 else tiers[order.index(v)] for v in range(size)]
    scope = mask_of(v for v in order if rng.random() < 0.93)
    return BitGraph.of(size, directed, bidirected), ranks, scope


def test_an_oracle_gives_the_true_skeleton():
    needed_second_stage = 0
    for seed in range(1200):
        graph, ranks, scope = random_case(seed)
        found = search(graph, ranks, scope)
        assert tuple(found.neighbours) == graph.projected(scope).neighbours, seed
        assert all(graph.separated(x, y, given) for (x, y), given in found.separators.items())
        first = SkeletonSearch(oracle(graph), scope, ranks, Budget())
        first._try_neighbours()
        needed_second_stage += first.neighbours != found.neighbours
    assert needed_second_stage > 40


def test_a_separator_that_no_end_is_adjacent_to():
    assert search(BitGraph.of(5, *HIDDEN), [None] * 5).separators[0, 1] == 0b11100


def test_nothing_later_than_both_ends_is_given():
    graph = BitGraph.of(5, [(0, 1), (0, 2), (1, 3), (2, 3), (3, 4)])
    found = search(graph, [0, 1, 2, 3, 4])
    assert all(given < 1 << y for _, y, given in found.answers.known)
    assert len(found.answers.known) < len(search(graph, [None] * 5).answers.known)


def test_noisy_answers_give_the_same_result_under_any_numbering():
    def run(label, seed):
        def p_value(x, y, given):
            key = (seed, sorted((label[x], label[y])), sorted(label[v] for v in members(given)))
            return random.Random(str(key)).random()

        answers = Answers(lambda questions: [p_value(*q) for q in questions], 0.93)
        found = SkeletonSearch(answers, 127, [name // 3 for name in label], Budget()).run()
        return len(answers.known), {
            frozenset((label[x], label[y])): {label[v] for v in members(given)}
            for (x, y), given in found.separators.items()
        }

    for seed in range(15):
        assert run(range(7), seed) == run(random.Random(seed).sample(range(7), 7), seed)


def test_no_answer_separates_nothing():
    found = SkeletonSearch(Answers(lambda qs: [None] * len(qs), 0.01), 15, [None] * 4, Budget()).run()
    assert len(found.edges()) == 6
    assert not found.best


def test_the_search_obeys_the_budget():
    with pytest.raises(OutOfTime):
        search(BitGraph.of(5, *HIDDEN), [None] * 5, budget=Budget(0))


def test_possible_d_sep_passes_colliders_and_triangles_only():
    neighbours = BitGraph.of(6, [(0, 1), (1, 2), (2, 3), (1, 3), (3, 4), (0, 5)]).neighbours
    assert possible_d_sep(neighbours, [0] * 6, 0, 5) == 0b10
    assert possible_d_sep(neighbours, [0, 0b101, 0, 0, 0, 0], 0, 5) == 0b1110


def test_a_hideout_yields_each_connected_set_once():
    family = Hideout(0, [0b0110, 0b1000, 0b1000, 0], 0b1110)
    assert [sorted(family.sets(size)) for size in (1, 2, 3, 4)] == [[2, 4], [6, 10, 12], [14], []]
