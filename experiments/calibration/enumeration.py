"""The posterior of small studies, found by listing their graphs. It shares no code with the kernel."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations, product
from typing import Any

import numpy as np
from scipy.special import betaln, gammaln, logsumexp

from tasp.budget import Budget
from tasp.evidence.moments import Block
from tasp.posterior.cohorts import Cohort
from tasp.posterior.model import Model
from tasp.posterior.prior import Edges, Prior
from tasp.posterior.sampling import sample
from tasp.study.knowledge import Belief, BeliefKind
from tasp.study.tiers import Tiers

SHAPES = {
    "chain": np.array([[0, 0.5, 0, 0], [0, 0, 0.5, 0], [0, 0, 0, 0.5], [0, 0, 0, 0]]),
    "collider": np.array([[0, 0, 0.8, 0], [0, 0, -0.5, 0], [0, 0, 0, 0.9], [0, 0, 0, 0]]),
    "diamond": np.array([[0, 0.6, 0.3, 0], [0, 0, 0, 0.4], [0, 0, 0, 0.15], [0, 0, 0, 0]]),
}
WITH_HIDDEN_CAUSES = {
    "one dataset": ("chain", ["abc"], 8),
    "overlap, a trial and a fixed variable": ("diamond", ["ab", "Bc", "ac|b"], 8),
}
MANY_HIDDEN = Prior(
    direct=Edges((2, 0.5, 2, 0.5), (0.13, 0.4, 1.0)),
    confounding=Edges((4, 0.5, 1.5, 0.3), (0.05, 0.2, 0.4)),
    loadings=Edges((1, 0.2, 1, 0.2), (0.15, 0.5, 0.7)),
)
"""A prior under which hidden causes weigh enough for a fault in their moves to show."""


def model_of(direct: Any, designs: list[str], rows: int, seed: int, *, hidden: bool) -> Model:
    """A design lists the variables of a dataset. In "aB|c", b was randomised and c has one value."""
    rng, names, cohorts = np.random.default_rng(seed), tuple("abcd"[: len(direct)]), []
    scale = np.linalg.norm(np.linalg.inv(np.eye(len(names)) - direct), axis=0)
    for design in designs:
        letters, _, fixed = design.partition("|")
        own, cut = tuple(letters.lower()), tuple(letter.lower() for letter in letters if letter.isupper())
        total = np.linalg.inv(np.eye(len(names)) - direct * [name not in cut for name in names]) / scale
        covariance = _seen((total.T @ total)[None], names, own, tuple(fixed))[0]
        values = rng.multivariate_normal(np.zeros(len(own)), covariance, rows, method="cholesky")
        products = values.T @ values / rows
        cohorts.append(Cohort(own, products, (Block(own, products, rows),), tuple(fixed), cut))
    if hidden:
        return Model(names, tuple(cohorts), Tiers((), ()), prior=MANY_HIDDEN)
    beliefs = tuple(Belief(BeliefKind.UNCONFOUNDED, name, name) for name in names)
    return Model(names, tuple(cohorts), Tiers((), ()), beliefs, blur=1e-7)


def with_hidden_causes(case: str) -> Model:
    shape, designs, rows = WITH_HIDDEN_CAUSES[case]
    return model_of(SHAPES[shape][:3, :3], designs, rows, seed=1, hidden=True)


def sampled(model: Model, draws: int, seed: int = 0) -> tuple[Any, Any]:
    """Return the probability of each cause, and the mean of each effect."""
    effects = sample(model, seed, draws, None, Budget(jobs=1)).effects
    return (effects != 0).mean(axis=(0, 1)), effects.mean(axis=(0, 1))


@cache
def dags(size: int) -> Any:
    pairs, found = list(combinations(range(size), 2)), []
    for ways in product(range(3), repeat=len(pairs)):
        graph = np.zeros((size, size), int)
        for pair, way in zip(pairs, ways, strict=True):
            graph[pair if way == 1 else pair[::-1]] = way > 0
        if not np.linalg.matrix_power(graph, size).any():
            found.append(graph)
    return np.array(found)


def _reach(graphs: Any) -> Any:
    return np.linalg.inv(np.eye(graphs.shape[-1]) - (graphs != 0)) > 0.5


def over_dags(model: Model) -> Any:
    """Return the exact probability of each cause, for one complete dataset and no hidden cause."""
    (cohort,), size, edges = model.cohorts, len(model.variables), model.prior.direct
    products, rows, noises = cohort.covariances, cohort.rows, np.geomspace(0.01, 5, 1500)

    @cache
    def evidence(child: int, parents: tuple[int, ...], grades: tuple[int, ...]) -> float:
        """The weights are integrated out in closed form, and the noise on a grid."""
        widths = np.array(edges.widths)[list(grades)]
        values, axes = np.linalg.eigh(rows * products[np.ix_(parents, parents)] * np.outer(widths, widths))
        pulls = (rows * products[child, list(parents)] * widths) @ axes
        left = rows * products[child, child] - (pulls**2 / (values + noises[:, None])).sum(axis=1)
        spread = rows * np.log(noises) + np.log1p(values / noises[:, None]).sum(axis=1)
        return logsumexp(-(spread + left / noises) / 2 - noises + np.log(noises))

    scores = []
    for graph in dags(size):
        children, parents = np.nonzero(graph.T)
        terms = []
        for grades in map(np.array, product(range(3), repeat=len(parents))):
            counts = [size * (size - 1) // 2 - len(grades), *(np.sum(grades == grade) for grade in range(3))]
            own = ((j, tuple(parents[children == j]), tuple(grades[children == j])) for j in range(size))
            terms.append(gammaln(np.add(edges.shares, counts)).sum() + sum(evidence(*each) for each in own))
        scores.append(logsumexp(terms) - np.log(2) * len(parents))
    return np.average(_reach(dags(size)), 0, np.exp(scores - np.max(scores)))


@dataclass
class Points:
    """Graphs with their parameters, each by its position on the first axis."""

    direct: Any
    noises: Any
    """Their covariance, without the hidden cause of many variables."""
    loadings: Any

    def covariance(self, cut: Any) -> Any:
        shocks = (self.noises + self.loadings[:, :, None] * self.loadings[:, None]) * np.outer(~cut, ~cut)
        total = np.linalg.inv(np.eye(len(cut)) - self.direct * ~cut)
        return total.mT @ (shocks + np.diag(cut)) @ total


def from_prior(prior: Prior, size: int, count: int, rng: Any, variances: Any) -> Points:
    """Draw from the list of all graphs on up to five variables. Noises that cannot be are left out."""

    def weights(listed: Any, places: int, edges: Edges, each: float = 1) -> Any:
        used, absent, present = listed.reshape(len(listed), -1).sum(axis=1), edges.shares[0], edges.shares[1:]
        chances = np.exp(betaln(sum(present) + used, absent + places - used)) * each**used
        graphs = listed[rng.choice(len(listed), count, p=chances / chances.sum())].reshape(count, -1)
        limits = rng.dirichlet(present, count).cumsum(axis=1)[:, None, :2]
        widths = np.take(edges.widths, (rng.random((*graphs.shape, 1)) > limits).sum(axis=2))
        return graphs * widths * rng.normal(size=graphs.shape)

    def subsets(places: int) -> Any:
        return np.array(list(product(range(2), repeat=places)))

    pairs, (above, below) = size * (size - 1) // 2, np.triu_indices(size, 1)
    direct = weights(dags(size), pairs, prior.direct, 1 / 2).reshape(count, size, size)
    noises = variances[:, None] * np.eye(size)
    noises[:, above, below] = noises[:, below, above] = weights(subsets(pairs), pairs, prior.confounding)
    possible = np.all([np.linalg.det(noises[:, :k, :k]) > 0 for k in range(2, size + 1)], axis=0)
    return Points(direct[possible], noises[possible], weights(subsets(size), size, prior.loadings)[possible])


def _seen(covariance: Any, names: tuple[str, ...], own: tuple[str, ...], fixed: tuple[str, ...]) -> Any:
    for at in map(names.index, fixed):
        with_it = covariance[:, at]
        covariance = covariance - with_it[:, :, None] * with_it[:, None] / with_it[:, at, None, None]
    at = list(map(names.index, own))
    return covariance[:, at][:, :, at]


def _variances(rng: Any, size: int) -> tuple[Any, Any]:
    """Some come from their prior, which bounds the weights, and the others from where the data put them."""
    return rng.exponential(1, (50_000, size)), rng.gamma(3, 1 / 4, (50_000, size))


def over_all(model: Model, points: int, seed: int = 0) -> tuple[Any, Any, float]:
    """As `sampled`, over the list of all graphs with hidden causes, and then the effective points.

    Each graph has its exact prior. Its parameters are integrated by Monte Carlo, which needs few rows.
    """
    rng, names, size = np.random.default_rng(seed), model.variables, len(model.variables)
    logs, causes, effects = [], [], []
    for _ in range(points // 50_000):
        drawn = from_prior(
            model.prior, size, 50_000, rng, np.where(rng.random((50_000, size)) < 0.3, *_variances(rng, size))
        )
        variances = np.diagonal(drawn.noises, axis1=1, axis2=2)
        weight = -np.log(0.3 + 0.7 * 32 * variances**2 * np.exp(-3 * variances)).sum(axis=1)
        for cohort in model.cohorts:
            whole = drawn.covariance(np.isin(names, cohort.randomised)) + model.blur * np.eye(size)
            seen = _seen(whole, names, cohort.variables, cohort.fixed)
            products = cohort.covariances + model.blur * np.eye(len(cohort.variables))
            loss = np.linalg.slogdet(seen)[1] + (np.linalg.inv(seen) * products).sum(axis=(1, 2))
            weight -= cohort.rows / 2 * loss
        kept = weight > weight.max() - 20
        logs.append(weight[kept])
        causes.append(_reach(drawn.direct[kept]))
        effects.append(np.linalg.inv(np.eye(size) - drawn.direct[kept]))
    weights = np.exp(np.concatenate(logs) - logsumexp(np.concatenate(logs)))
    means = (np.average(np.concatenate(part), 0, weights) for part in (causes, effects))
    return (*means, 1 / (weights @ weights))


def against_own_prior(seed: int, draws: int) -> tuple[Any, Any, Any]:
    """Draw a world and two datasets of 1,000 rows from the model itself (Talts and others 2018).

    Return, for each pair, the rank of the true effect among the draws, its probability, and the truth.
    """
    rng, names, cohorts = np.random.default_rng(seed), tuple("abcd"), []
    world = from_prior(MANY_HIDDEN, 4, 20, rng, rng.exponential(1, (20, 4)))
    for own in (names, names[1:]):
        covariance = _seen(world.covariance(np.zeros(4, bool)), names, own, ())[0]
        values = rng.multivariate_normal(np.zeros(len(own)), covariance, 1000, method="cholesky")
        products = values.T @ values / 1000
        cohorts.append(Cohort(own, products, (Block(own, products, 1000),)))
    model, pairs = (
        Model(names, tuple(cohorts), Tiers((), ()), prior=MANY_HIDDEN, blur=1e-7),
        ~np.eye(4, dtype=bool),
    )
    drawn = sample(model, seed, draws, None, Budget(jobs=1)).effects[:, :, pairs].reshape(-1, 12)
    causes = _reach(world.direct[0])[pairs]
    truth = np.linalg.inv(np.eye(4) - world.direct[0])[pairs] * causes
    ranks = (drawn < truth).mean(axis=0) + rng.random(12) * (drawn == truth).mean(axis=0)
    return ranks, (drawn != 0).mean(axis=0), causes
