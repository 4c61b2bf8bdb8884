"""The kernel's one entry: sweeps of all moves, and the draws between them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tasp.posterior.kernel.graph import arrange
from tasp.posterior.kernel.moves import regrade, revise
from tasp.posterior.kernel.native import native
from tasp.posterior.kernel.rest import log_likelihood, take_out
from tasp.posterior.kernel.reversal import reverse
from tasp.posterior.layout import Data, Equation, Fit, Graph, Reals, Rest, State

_TURNED = 0.6
"""The share of the edges that a sweep tries to turn round."""


def run(
    datas: Sequence[Data],
    states: Sequence[State],
    graphs: Sequence[Graph],
    rests: Sequence[Rest],
    fits: Sequence[Fit],
    equations: Sequence[Equation],
    heats: Reals,
    seed: int,
    sweeps: int,
    effects: NDArray[np.float32],
    traces: Reals,
    edition: object,
) -> None:
    """Make a draw at each heat, after so many `sweeps`. The records come in arrays, as numba needs them.

    `edition` is not used: its type tells the cache which source this is.
    """
    np.random.seed(seed)
    data, state, spare, graph, rest, fit = datas[0], states[0], states[1], graphs[0], rests[0], fits[0]
    for draw in range(len(heats)):
        heat = heats[draw]
        for _ in range(sweeps):
            for j in range(data.variables):
                if np.random.random() < data.visits[j]:
                    take_out(data, state, graph, rest, j, heat)
                    revise(data, state, graph, rest, fit, equations)
                for i in range(j):
                    either_way = data.place[i, j] > 0 and data.place[j, i] > 0
                    if either_way and state.grade[i, j] + state.grade[j, i] and np.random.random() < _TURNED:
                        cause = i if state.grade[j, i] else j
                        reverse(data, state, spare, graph, rest, fit, equations, cause, i + j - cause, heat)
            regrade(data, state, fit)
        _total_effects(data, state, graph, effects[draw])
        traces[draw, 0], traces[draw, 1] = (
            log_likelihood(data, state, graph, rest),
            _hidden_causes(data, state),
        )


@native
def _total_effects(data: Data, state: State, graph: Graph, effects: NDArray[np.float32]) -> None:
    arrange(data, state, graph)
    for turn in range(data.variables):
        j = graph.order[turn]
        effects[j, j] = 1
        for parent in range(data.variables):
            if state.grade[j, parent]:
                for cause in range(data.variables):
                    effects[cause, j] += effects[cause, parent] * state.weight[j, parent]


@native
def _hidden_causes(data: Data, state: State) -> int:
    """Count those that act on three variables or more."""
    count = 0
    for h in range(data.variables, data.nodes):
        children = 0
        for j in range(data.variables):
            children += state.grade[j, h] > 0
        count += children >= 3
    return count
