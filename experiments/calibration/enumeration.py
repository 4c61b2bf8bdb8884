"""The posterior of four variables, from a list of every graph. It shares no code with the sampler.

`over_dags` is exact, and `over_all` integrates each graph's parameters by plain Monte Carlo.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product
from typing import Any

import numpy as np
from scipy.special import betaln

from tasp.budget import Budget
from tasp.posterior.model import Block, Model
from tasp.posterior.prior import Prior
from tasp.posterior.sampling import sample
from tasp.study.tiers import Tiers

NAMES = ("a", "b", "c", "d")
NO_MISFIT = Prior(direct=(3, 5), slight_direct=(3, 5), least_misfit=1e-6, misfit=(1e-6, 0.5), drift=0)
ONLY_DAGS = replace(NO_MISFIT, confounded=(1e-12, 1), hidden=0, effects=(0.6,) * 4)


def model_of(direct: Any, measured: list[str], rows: int, prior: Prior, seed: int, tiers: str = "") -> Model:
    """Simulate a dataset of each set of letters. `tiers` is like "a bc d"."""
    rng, blocks = np.random.default_rng(seed), []
    for letters in measured:
        values = rng.normal(size=(rows, 4)) @ np.linalg.inv(np.eye(4) - direct)
        moments = np.atleast_2d(np.corrcoef(values[:, [NAMES.index(name) for name in letters]].T))
        loss = np.linalg.slogdet(moments)[1] + len(letters)
        blocks.append(Block(letters, tuple(letters), (), moments, rows, rows, loss, 0))
    groups = tuple(map(tuple, tiers.split()))
    return Model(NAMES, tuple(blocks), Tiers(tuple(tiers.split()), groups), (), prior=prior)


def sampled(model: Model, draws: int) -> tuple[Any, Any]:
    """Return the sampler's probability of each cause, and its mean effect."""
    effects = sample(model, 0, draws, None, Budget()).effects * (1 - np.eye(4))
    return (effects != 0).mean((0, 1)), effects.mean((0, 1))


def _dags(model: Model) -> Iterator[tuple[Any, Any, float]]:
    """Yield each DAG that keeps the tiers, its causes, and its log prior."""
    ways = [
        [(i, j) for i, j in (pair, pair[::-1]) if not model.tiers.later(NAMES[i], NAMES[j])]
        for pair in combinations(range(4), 2)
    ]
    for choice in product(*([None, *own] for own in ways)):
        dag, prior = np.zeros((4, 4), int), 0.0
        for edge, own in zip(choice, ways, strict=True):
            if edge:
                dag[edge], prior = 1, prior - np.log(len(own))
        if not np.linalg.matrix_power(dag, 4).any():
            causes = dag + dag @ dag + dag @ dag @ dag > 0
            yield dag, causes, prior + _share_prior(dag.sum(), model.prior.direct)


def _share_prior(edges: int, beta: tuple[float, float]) -> float:
    return betaln(beta[0] + edges, beta[1] + 6 - edges)


def over_dags(model: Model) -> Any:
    """Return the probability of each cause, given one dataset of all four, under `ONLY_DAGS`."""
    (block,), width = model.blocks, model.prior.effects[0]
    scatter, causes, weights = block.rows * block.moments, [], []
    for dag, reach, weight in _dags(model):
        for j in range(4):
            parents = np.flatnonzero(dag[:, j])
            precision = scatter[np.ix_(parents, parents)] + np.eye(len(parents)) / width**2
            left = scatter[j, j] - scatter[j, parents] @ np.linalg.solve(precision, scatter[parents, j])
            weight -= (np.linalg.slogdet(width**2 * precision)[1] + block.rows * np.log(left)) / 2
        causes.append(reach)
        weights.append(weight)
    return np.average(causes, 0, np.exp(weights - np.max(weights)))


def over_all(model: Model, points: int) -> tuple[Any, Any, float]:
    """Return the probability of each cause, its mean effect, and the effective number of points.

    Every DAG meets every set of confounded pairs and every hidden cause, in `points` draws from the prior.
    """
    prior, rng, pairs = model.prior, np.random.default_rng(0), list(combinations(range(4), 2))
    hidden = [((), 1.0), ((0, 1, 2, 3), prior.hidden * 2**-prior.decay / (1 + 2**-prior.decay))]
    hidden += [(three, prior.hidden / (1 + 2**-prior.decay) / 4) for three in combinations(range(4), 3)]
    rest = list(product(product((0, 1), repeat=6), hidden))
    masses = np.array([np.exp(_share_prior(sum(own), prior.confounded)) * mass for own, (_, mass) in rest])
    repeats = np.ceil(points * masses / masses.sum()).astype(int)
    confounded = np.repeat([own for own, _ in rest], repeats, 0)
    loaded = np.repeat([np.isin(range(4), children) for _, (children, _) in rest], repeats, 0)
    rest_prior = np.repeat(np.log(masses / repeats), repeats)
    count, causes, effects, total, squares = len(rest_prior), 0, 0, 0, 0
    for dag, reach, dag_prior in _dags(model):
        shares = rng.dirichlet(prior.shares, count).cumsum(1)[:, None, :-1]
        classes = (rng.random((count, 26, 1)) > shares).sum(2)
        widths = [prior.effects] * 16 + [prior.confounding] * 6 + [prior.loadings] * 4
        values = rng.normal(size=(count, 26)) * np.array(widths)[np.arange(26), classes]
        noise = np.tile(np.eye(4), (count, 1, 1))
        for k, (i, j) in enumerate(pairs):
            noise[:, i, j] = noise[:, j, i] = values[:, 16 + k] * confounded[:, k]
        minors = [np.linalg.det(noise[:, :size, :size]) > 0 for size in (2, 3, 4)]
        possible = np.all(minors, 0)
        loadings = (values[:, 22:] * loaded)[possible]
        noise = noise[possible] + loadings[:, :, None] * loadings[:, None, :]
        weights, sizes = _likelihood(model, values[possible, :16].reshape(-1, 4, 4) * dag, reach, noise, rng)
        weights = np.exp(weights + rest_prior[possible] + dag_prior)
        causes, effects = causes + weights.sum() * reach, effects + np.tensordot(weights, sizes, 1) * reach
        total, squares = total + weights.sum(), squares + weights @ weights
    return causes / total, effects / total, total**2 / squares


def _likelihood(model: Model, direct: Any, reach: Any, noise: Any, rng: Any) -> tuple[Any, Any]:
    """Return the log weight of each point, and its effects. The variances are integrated out too."""
    count = len(direct)
    spread = [1.15 / np.sqrt(2 * sum(b.rows for b in model.blocks if name in b.variables)) for name in NAMES]
    strays = rng.normal(size=(count, 4))
    scales, weights = np.exp(strays * spread), (strays**2).sum(1) / 2
    response = np.zeros((count, 4, 4))
    for j in np.argsort(reach.sum(0)):
        row = np.einsum("ni,nis->ns", direct[:, :, j], response) + np.eye(4)[j]
        response[:, j] = row * (scales[:, j] / np.sqrt(np.einsum("ns,nst,nt->n", row, noise, row)))[:, None]
    covariance = response @ noise @ response.transpose(0, 2, 1)
    for block in model.blocks:
        members = [NAMES.index(name) for name in block.variables]
        margin = covariance[:, members][:, :, members]
        loss = np.linalg.slogdet(margin)[1] + (np.linalg.inv(margin) * block.moments).sum((1, 2))
        weights -= block.rows * (loss - block.least_loss) / 2
    own = np.einsum("nii->ni", response)
    return weights, response.transpose(0, 2, 1) / own[:, :, None]
