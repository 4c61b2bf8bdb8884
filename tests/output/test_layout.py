from itertools import combinations, pairwise

import numpy as np
import pytest

from tasp import PAG
from tasp.budget import Budget
from tasp.output.picture.network import Network
from tasp.output.picture.placement import Placement
from tasp.output.picture.routing import Router, points_along
from tasp.output.subject import subject_of
from tests.output.samples import random_pag


def laid_out(graph, tiers=None, budget=None):
    subject = subject_of(graph, tiers)
    return Network(subject, [subject.links(graph)], budget or Budget())


def touches(route, centre, size):
    offsets = points_along(route, 1) - centre
    return bool(((abs(offsets.real) < size.real / 2) & (abs(offsets.imag) < size.imag / 2)).any())


def crossings(network):
    def side(a, b, point):
        return np.sign(((b - a).conjugate() * (point - a)).imag)

    count = 0
    for one, other in combinations([points_along(route, 7) for route in network.routes.values()], 2):
        a, b, c, d = one[:-1, None], one[1:, None], other[:-1], other[1:]
        count += ((side(a, b, c) != side(a, b, d)) & (side(c, d, a) != side(c, d, b))).any()
    return count


@pytest.mark.parametrize(
    ("size", "edges", "tiers", "tiered"),
    [(2, 1, 0, 0), (7, 21, 7, 7), (8, 28, 1, 8), (9, 14, 0, 0), (12, 30, 3, 9), (30, 70, 5, 30)],
)
@pytest.mark.parametrize("seconds", [None, 0])
def test_nothing_overlaps_and_tiers_run_from_left_to_right(size, edges, tiers, tiered, seconds):
    graph = random_pag(size, size, edges)
    groups = [graph.nodes[:tiered][at::tiers] for at in range(tiers)]
    network = laid_out(graph, groups, Budget(seconds))
    centres, sizes = network.placement.centres, network.placement.sizes

    for a, b in combinations(graph.nodes, 2):
        apart, needed = centres[a] - centres[b], (sizes[a] + sizes[b]) / 2
        assert abs(apart.real) > needed.real + 20 or abs(apart.imag) > needed.imag + 20
    for early, late in pairwise(groups):
        assert max(centres[v].real for v in early) < min(centres[v].real for v in late)
    for untiered in graph.nodes[tiered:] if tiers else ():
        assert centres[untiered].imag > max(centres[v].imag for v in graph.nodes[:tiered])

    tips = []
    for (x, y, _), route in network.routes.items():
        tips += [route[0], route[-1]]
        assert touches(route, centres[x], sizes[x] + 2 + 2j)
        assert touches(route, centres[y], sizes[y] + 2 + 2j)
        assert not any(touches(route, centres[v], sizes[v]) for v in graph.nodes if v not in (x, y))
    assert len(tips) == 2 * edges
    assert min(abs(a - b) for a, b in combinations(tips, 2)) > 8


def test_a_planar_graph_is_drawn_without_crossings():
    ladder = [f"{side}{at} --> {side}{at + 1}" for side in "ab" for at in range(3)]
    assert crossings(laid_out(PAG([*ladder, *(f"a{at} <-> b{at}" for at in range(4))]))) == 0
    assert crossings(laid_out(PAG([f"{x} --> {y}" for x in "abc" for y in "xyz"]))) >= 1


def test_an_edge_that_no_arc_can_carry_finds_a_way_round():
    centres = {"x": 60 + 60j, "y": 260 + 60j, "wall": 160 + 150j, "far": 160 + 420j}
    sizes = dict.fromkeys(centres, 40 + 30j) | {"wall": 40 + 300j}
    (route,) = Router(Placement(centres, sizes, (), 320 + 460j, 0), Budget()).routes([("x", "y")], Budget())
    assert len(route) > 4
    assert not touches(route, centres["wall"], sizes["wall"])
    assert touches(route, centres["y"], sizes["y"] + 2 + 2j)
