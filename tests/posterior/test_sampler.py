"""The sampler draws from the posterior that the model defines."""

import random
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import tasp
from experiments.calibration import enumeration
from experiments.calibration.enumeration import SHAPES
from tasp.budget import Budget
from tasp.posterior.agreement import agreement
from tasp.posterior.chain import Chain
from tasp.posterior.sampling import sample
from tests.posterior.samples import model_for

pytestmark = [pytest.mark.timeout(300), pytest.mark.usefixtures("sampler")]


def drawn(model, draws, heat=1.0):
    """Return the probabilities and the mean effects from one chain."""
    effects = Chain(model).draw(0, np.full(draws, heat), 2, Budget())[0][draws // 20 :]
    return (effects != 0).mean(axis=0), effects.mean(axis=0)


@pytest.mark.parametrize("shape", SHAPES)
def test_it_matches_the_exact_posterior_of_all_543_dags(shape):
    model = enumeration.model_of(SHAPES[shape], ["abcd"], 500, seed=1, hidden=False)
    assert drawn(model, 8000 if shape == "collider" else 4000)[0] == pytest.approx(
        enumeration.over_dags(model), abs=0.03
    )


@pytest.mark.parametrize("case", enumeration.WITH_HIDDEN_CAUSES)
def test_it_matches_the_list_of_all_graphs_with_hidden_causes(case):
    model = enumeration.with_hidden_causes(case)
    causes, effects, points = enumeration.over_all(model, 200_000)
    assert points > 1500
    found = drawn(model, 5000)
    assert found[0] == pytest.approx(causes, abs=0.03)
    assert found[1] == pytest.approx(effects, abs=0.03)
    without_data = np.array(drawn(model, 1000, 1e-6))
    assert np.abs(without_data - [causes, effects]).max() > 0.08


def test_true_effects_rank_uniformly_among_draws_that_know_more_than_the_prior():
    ranks, chances, causes = np.hstack([enumeration.against_own_prior(seed, 100) for seed in range(40)])
    assert np.histogram(ranks, 5, (0, 1))[0] / len(ranks) == pytest.approx([0.2] * 5, abs=0.05)
    assert np.mean((chances - causes) ** 2) < 0.9 * np.var(causes)


def mag_of(chain, names):
    """The MAG of a chain's graph, by the graph layer."""
    nodes, edges = [*names, *(f"hidden{h}" for h in range(chain.data.nodes - len(names)))], []
    for target, term in np.argwhere(chain.state.grade):
        other = term - len(nodes)
        source = nodes[term] if other < 0 else f"u{min(target, other)}.{max(target, other)}"
        edges.append((source, "-->", names[target]))
    return tasp.ADMG(edges, names).to_mag(names)


@pytest.mark.parametrize("seed", range(12))
def test_the_mag_of_every_drawn_graph_obeys_the_knowledge(seed):
    rng, names = random.Random(seed), list("abcdef")
    order = rng.sample(names, 6)
    edges = [
        (x, rng.choice(["-->", "-->", "<->"]), y) for x, y in combinations(order[1:], 2) if rng.random() < 0.5
    ]
    truth = tasp.ADMG([*edges, (order[0], "-->", order[2])], names).to_mag()
    facts = {key: [] for key in ("causes", "not_causes", "adjacent", "not_adjacent", "required", "forbidden")}
    for x, y in (rng.sample(names, 2) for _ in range(2)):
        facts["causes" if x in truth.ancestors(y) else "not_causes"].append((x, y))
    for x, y in (rng.sample(names, 2) for _ in range(2)):
        facts["adjacent" if truth.edge(x, y) else "not_adjacent"].append((x, y))
    for x, y in (rng.sample(names, 2) for _ in range(4)):
        kind = rng.choice(["-->", "<->"])
        facts["required" if truth.edge(x, y) == kind else "forbidden"].append((x, kind, y))
    facts["required"].append(tuple(rng.choice(truth.edges)))
    # The data pull towards a dense graph, whatever the knowledge says.
    numbers = np.random.default_rng(seed)
    frame = pd.DataFrame(numbers.normal(size=(60, 6)) @ numbers.normal(1, 1, (6, 6)), columns=names)
    knowledge = tasp.Knowledge(**facts, exogenous=order[:1])
    study = tasp.Study([frame], tiers=[order[1:2], order[4:]], knowledge=knowledge)
    chain, seen = Chain(model_for(study)), set()
    for sweep in range(60):
        chain.draw(sweep, np.full(1, 0.1 if sweep < 30 else 1), 2, Budget())
        seen.add(mag_of(chain, names))
    assert len(seen) > 3
    for mag in seen:
        assert all(x in mag.ancestors(y) for x, y in facts["causes"])
        assert not any(x in mag.ancestors(y) for x, y in facts["not_causes"])
        assert not any(x in mag.ancestors(order[1]) for x in order[4:])
        assert all(mag.edge(x, y) for x, y in facts["adjacent"])
        assert not any(mag.edge(x, y) for x, y in facts["not_adjacent"])
        assert all(mag.edge(x, y) == kind for x, kind, y in facts["required"])
        assert not any(mag.edge(x, y) == kind for x, kind, y in facts["forbidden"])
        assert all(mag.edge(order[0], y) in (None, "-->") for y in order[1:])


def test_the_number_of_hidden_causes_is_learnt():
    rng = np.random.default_rng(0)
    noise, names = rng.normal(size=(3000, 10)), list("abcdefghij")
    factors = rng.normal(size=(3000, 2)) @ np.kron(np.eye(2), np.ones(5))
    for values, count in ((noise + factors, 2), (noise, 0)):
        model = model_for(tasp.Study([pd.DataFrame(values, columns=names)]))
        assert np.median(sample(model, 0, 400, None, Budget()).traces["hidden"]) == count


def test_effective_draws_are_those_of_an_autoregression():
    from scipy.signal import lfilter

    draws = lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=(4, 5000, 3)), axis=1)
    rhat, effective = agreement(draws)
    assert rhat == pytest.approx(1, abs=0.01)
    assert effective == pytest.approx(20000 * 0.2 / 1.8, rel=0.2)


def test_chains_that_each_stand_still_do_not_agree():
    rhat, effective = agreement(np.repeat([[[0.0, 1]], [[1.0, 1]]], 100, 1))
    assert rhat[0] > 10 and effective[0] < 5
    assert (rhat[1], effective[1]) == (1, 200)
