"""The move that changes the number of hidden causes. One is born with three children, and dies with three.

It takes the place of the two or three edges that joined them. Toggles and swaps then let it grow and shrink.
A hidden cause of two variables is the edge <-> between them.
"""

import math

from tasp.posterior.kernel.chance import below, log_uniform
from tasp.posterior.kernel.graph import kind_of, lawful, prior_change
from tasp.posterior.kernel.laplace import settle
from tasp.posterior.kernel.moves import ROOM, copy_graph
from tasp.posterior.kernel.native import native
from tasp.posterior.kernel.sizes import new_variance
from tasp.posterior.kernel.tangent import append, remove
from tasp.posterior.layout import LOADING, Record

_PATTERNS = 4**3
"""Each of three pairs gets no edge, -->, <-- or <->."""


@native
def _ends(chain: Record, fit: Record, k: int) -> int:
    """Return the variables that an edge joins, as bits. A loading gives all bits."""
    target, source = fit.target[k], fit.source[k]
    if kind_of(chain, source) >= LOADING:
        return -1
    return 1 << target | 1 << (source - chain.shocks if source >= chain.shocks else source)  # type: ignore[no-any-return]


@native
def _log_chance_of_birth(chain: Record, fit: Record, edges: int) -> float:
    """Two edges picked at random name the three children."""
    return math.log(edges * (edges - 1) / (fit.count - chain.variables) ** 2)


@native
def _start(chain: Record, trial: Record, target: int, source: int, guess: float) -> None:
    """Add an edge, at a value that its class allows."""
    variance = new_variance(chain, source)
    append(
        chain,
        trial,
        target,
        source,
        math.copysign(min(abs(guess), 0.6 * math.sqrt(variance)), guess),
        variance,
    )


@native
def _birth(chain: Record, fit: Record, trial: Record, source: int) -> float:
    """Write the trial graph, and return the log of its prior and proposal ratios."""
    p = chain.variables
    if fit.count < p + 2:
        return -math.inf
    children = _ends(chain, fit, p + below(fit.count - p)) | _ends(chain, fit, p + below(fit.count - p))
    size, ratio = 0, chain.count_prior[LOADING, 3] - chain.count_prior[LOADING, 0]
    for j in range(p):
        if (children >> j) & 1:
            size, ratio, chain.step[j] = size + 1, ratio + chain.place_prior[j, source], 0.0
    if children < 0 or size != 3 or ratio == -math.inf:
        return -math.inf
    copy_graph(chain, fit, trial)
    edges, seen, pivot = 0, 0, -1
    for k in range(fit.count - 1, p - 1, -1):
        ends = _ends(chain, trial, k)
        if not ends & ~children:
            if seen & children & ~ends:  # A pair is known by the child that it lacks.
                return -math.inf
            edges, seen = edges + 1, seen | children & ~ends
            ratio += prior_change(chain, trial, kind_of(chain, trial.source[k]), -1)
            ratio -= chain.place_prior[trial.target[k], trial.source[k]]
            # Start the loadings with signs that give the edges theirs.
            one, other = trial.target[k], trial.source[k] % chain.shocks
            if pivot < 0:
                pivot, chain.step[one] = one, 0.5
            if chain.step[one] == 0:
                one, other = other, one
            if chain.step[other] == 0:
                chain.step[other] = math.copysign(0.5, chain.step[one] * trial.value[k])
            remove(chain, trial, k)
    for j in range(p):
        if (children >> j) & 1:
            _start(chain, trial, j, source, chain.step[j])
    return ratio - math.log(_PATTERNS) - _log_chance_of_birth(chain, fit, edges)  # type: ignore[no-any-return]


@native
def _death(chain: Record, fit: Record, trial: Record, source: int) -> float:
    p, children = chain.variables, 0
    copy_graph(chain, fit, trial)
    for k in range(fit.count - 1, p - 1, -1):
        if trial.source[k] == source:
            children |= 1 << trial.target[k]
            chain.step[trial.target[k]] = trial.value[k] / math.sqrt(1 + trial.value[k] ** 2)
            remove(chain, trial, k)
    for k in range(p, trial.count):
        if not _ends(chain, trial, k) & ~children:
            return -math.inf
    edges, ratio = 0, chain.count_prior[LOADING, 0] - chain.count_prior[LOADING, 3]
    for j in range(p):
        for i in range(j if (children >> j) & 1 else 0):
            pattern = below(4) if (children >> i) & 1 else 0
            if pattern:
                target = i if pattern == 1 else j
                origin = i if pattern == 3 else chain.shocks + i + j - target
                ratio += chain.place_prior[target, origin] + prior_change(
                    chain, trial, kind_of(chain, origin), 1
                )
                _start(chain, trial, target, origin, chain.step[i] * chain.step[j])
                edges += 1
    if edges < 2:
        return -math.inf
    return ratio + math.log(_PATTERNS) + _log_chance_of_birth(chain, trial, edges)  # type: ignore[no-any-return]


@native
def hidden_count(fit: Record) -> int:
    count = 0
    for kind in range(LOADING, len(fit.edges)):
        count += fit.edges[kind] > 0
    return count


@native
def birth_or_death(chain: Record, fit: Record, trial: Record) -> bool:
    slot = below(chain.shocks - chain.variables)
    size, source = fit.edges[LOADING + slot], chain.variables + slot
    if size > 3 or fit.count >= ROOM:
        return False
    ratio = _death(chain, fit, trial, source) if size else _birth(chain, fit, trial, source)
    if ratio == -math.inf or not lawful(chain, trial, -1, -1, -1):
        return False
    ratio += chain.hidden_prior[hidden_count(trial)] - chain.hidden_prior[hidden_count(fit)]
    return settle(chain, trial, fit.evidence - ratio + log_uniform(), True)
