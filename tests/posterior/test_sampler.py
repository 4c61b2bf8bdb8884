"""The sampler draws from the posterior that the model defines."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import betabinom

import tasp
from experiments.calibration import enumeration
from experiments.calibration.scores import judged, rank_shares, summary
from tasp.budget import Budget
from tasp.commands.estimate import _lawful_graph
from tasp.posterior.agreement import agreement
from tasp.posterior.chain import Chain
from tasp.posterior.model import Block, Model, model_of
from tasp.posterior.prior import Prior
from tasp.posterior.sampling import sample
from tasp.study.tiers import Tiers

pytestmark = [pytest.mark.timeout(300), pytest.mark.usefixtures("sampler")]

DIAMOND = np.array([[0, 0.6, 0.3, 0], [0, 0, 0, 0.4], [0, 0, 0, 0.15], [0, 0, 0, 0]])
COLLIDER = np.array([[0, 0, 0.5, 0], [0, 0, -0.5, 0], [0, 0, 0, 0.7], [0, 0, 0, 0]])


@pytest.mark.parametrize("direct", [DIAMOND, COLLIDER], ids=["diamond", "collider"])
def test_it_matches_the_exact_posterior_of_all_543_dags(direct):
    model = enumeration.model_of(direct, ["abcd"], 500, enumeration.ONLY_DAGS, seed=1)
    assert enumeration.sampled(model, 20000)[0] == pytest.approx(enumeration.over_dags(model), abs=0.05)


def test_it_matches_the_list_of_all_graphs_with_hidden_causes_and_overlapping_datasets():
    model = enumeration.model_of(DIAMOND, ["abc", "bcd"], 50, enumeration.NO_MISFIT, 2, "a b c d")
    causes, effects, points = enumeration.over_all(model, 8000)
    drawn = enumeration.sampled(model, 6000)
    assert points > 150
    assert drawn[0] == pytest.approx(causes, abs=0.12)  # The list's own standard error is about 0.035.
    assert drawn[1] == pytest.approx(effects, abs=0.07)  # And here about 0.02.


def test_data_that_say_nothing_give_back_the_prior():
    names, prior = tuple("abcdef"), replace(Prior(), hidden=0.5, confounding=(0.1,) * 4)
    blocks = tuple(Block(name, (name,), (), np.eye(1), 500, 500, 1.0, 0) for name in names)
    model = Model(names, blocks, Tiers(names, tuple((name,) for name in names)), (), prior=prior)
    traces = sample(model, 0, 8000, None, Budget()).traces
    beta = np.average([prior.direct, prior.slight_direct], 0, [sum(prior.shares[2:]), sum(prior.shares[:2])])
    assert traces["direct"].mean() == pytest.approx(betabinom(15, *beta).mean(), rel=0.06)
    assert traces["confounded"].mean() == pytest.approx(betabinom(15, *prior.confounded).mean(), rel=0.1)
    # A hidden cause counts twice, for the sign of its loadings. Here they are 0, and that is once too often.
    counts = np.bincount(traces["hidden"].astype(int).ravel())
    assert all(0.5 * 0.8 < odds < 2 * 0.5 * 1.2 for odds in counts[1:] / counts[:-1])


def test_true_effects_rank_uniformly_among_the_draws():
    pairs = pd.concat([judged("prior", seed, 100) for seed in range(25)], ignore_index=True)
    assert rank_shares(pairs) == pytest.approx([0.1] * 10, abs=0.04)
    assert summary(pairs)["calibration error"] < 0.08


def mag_of(chain, names):
    """The MAG of a chain's graph, by the graph layer."""
    state, p = chain.state, len(names)
    shocks = state["source"][0]
    nodes = [*names, *(f"hidden{h}" for h in range(shocks - p)), *names]
    edges = []
    for target, source in list(zip(state["target"], state["source"], strict=True))[p:]:
        if source < p:
            edges += [(f"u{target}.{source}", "-->", names[end]) for end in (target, source)]
        else:
            edges.append((nodes[source], "-->", names[target]))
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
    chain, seen = Chain(model_of(study, Budget(), _lawful_graph(study, Budget())), seed=seed), set()
    for sweep in range(60):
        chain.sweep(sweep, np.full(1, 0.1 * (sweep < 30)))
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
    for values, fewest in ((noise + factors, 2), (noise, 0)):
        model = model_of(tasp.Study([pd.DataFrame(values, columns=names)]), Budget())
        assert sample(model, 0, 400, None, Budget()).traces["hidden"].min() == fewest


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
