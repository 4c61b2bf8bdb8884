import random

from experiments.audit.brute import classes as every_class
from experiments.audit.brute import shared_marks, tierings
from tasp import MAG, PAG
from tasp.budget import Budget
from tasp.graphs.marked import Orientation
from tasp.graphs.pag import colliders_of, pag_of
from tasp.procedural.background import Background, consistent_mag, refine
from tests.reference import all_mags, classes


def test_the_tier_test_is_exact_on_four_nodes():
    rng, outcomes = random.Random(0), []
    for group in every_class(4).values():
        for ranks in rng.sample(tierings(4), 25):
            outcomes.append(consistent_mag(group.mag, Background(ranks), Budget()) is not None)
            assert outcomes[-1] == (shared_marks(group, ranks) is not None)
    assert 100 < sum(outcomes) < len(outcomes) - 100


def test_the_mag_found_meets_tiers_and_marks_and_is_in_the_class():
    rng = random.Random(1)
    for group in classes(all_mags("ABCD"))[1:] * 3:
        mag, ranks = MAG(group[0].edges, "ABCD"), rng.choice(tierings(4))
        x, y = rng.sample(rng.choice(group[0].skeleton), 2)
        directed = rng.random() < 0.5
        tiered = [(v, rank) for v, rank in zip("ABCD", ranks, strict=True) if rank is not None]
        fitting = [
            other.edges
            for other in group
            if other.edge(x, y) in (["-->"] if directed else ["-->", "<->"])
            and not any(late > early and other.causes(a, b) for a, late in tiered for b, early in tiered)
        ]
        mark = Orientation(mag._at(x), mag._at(y), directed)
        found = consistent_mag(mag._bits, Background(ranks, (mark,)), Budget())
        assert not fitting if found is None else MAG._from_bits(found, "ABCD").edges in fitting


def test_tiers_reach_through_a_variable_that_has_none():
    mag = MAG(["early --> free", "free --> late"])
    graph = pag_of(mag._bits)
    refine(graph, Background((0, None, 1)), colliders_of(mag._bits))
    assert PAG._from_marks(graph, mag.nodes) == PAG(["early o-o free", "free o-> late"])
