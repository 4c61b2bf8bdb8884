"""One chain: where it starts, and a stretch of its run. Its state between stretches is plain data."""

import base64
from typing import Any

import numpy as np

from tasp.budget import Budget
from tasp.parallel import Unfinished
from tasp.posterior.compiled import edition, kernel
from tasp.posterior.layout import (
    GRADES,
    LOADING,
    MODERATE,
    Data,
    Equation,
    Fit,
    Graph,
    Reals,
    Rest,
    State,
    records,
)
from tasp.posterior.model import Model

TRACES = ("likelihood", "hidden")
_WARMING, _FIRST_ROWS = 60, 300
"""Over so many draws the evidence grows from so many rows, lest a chain stick in its first mode."""
_STAGE, _MOST_SPACING = 100, 64
_WORK_AT_ONCE = 200_000
"""The kernel cannot be interrupted, so it is called for about this much of `Chain.work` at a time."""


class Chain:
    def __init__(self, model: Model, saved: str | None = None) -> None:
        self._datas, self._states = model.record(), records(State, 2)
        self._room = records(Graph, 1), records(Rest, 1), records(Fit, 1), records(Equation, 3)
        self.data: Data = self._datas[0]
        self.state: State = self._states[0]
        self.data.visits[:] = np.where(self.data.place.any(axis=1), 1, 0.1)
        if saved is None:
            _start(model, self.data, self.state)
        else:
            self._states[:1] = np.frombuffer(base64.b64decode(saved), self._states.dtype)

    @property
    def saved(self) -> str:
        return base64.b64encode(self._states[:1].tobytes()).decode()

    @property
    def work(self) -> float:
        """About the microseconds of one sweep, from the study's size alone."""
        p, sizes = self.data.variables, self.data.count[: self.data.blocks]
        turning = (self.data.place[:p, :p] == 0.5).mean()
        return float(
            self.data.visits[:p].sum() * (1 + 2 * turning) * (6 + p**2 / 60 + (1.5 + sizes**2 / 35).sum())
        )

    def draw(self, seed: int, heats: Reals, sweeps: int, budget: Budget) -> tuple[Any, Reals]:
        """Make a draw at each heat. Return the effects by draw, cause and target, and the `TRACES`."""
        effects = np.zeros((len(heats), self.data.variables, self.data.variables), np.float32)
        traces, held = np.zeros((len(heats), len(TRACES))), (self._datas, self._states, *self._room)
        arguments = (*map(np.asarray, held), heats, seed, sweeps, effects, traces, edition())
        kernel(arguments, budget)(*arguments)
        return effects, traces


def _start(model: Model, data: Data, state: State) -> None:
    number, z = model.variables.index, data.nodes
    state.share[:] = data.share_prior / data.share_prior.sum(axis=1, keepdims=True)
    for j in range(data.variables):
        state.weight[j, z + j] = 1
    for x, kind, y in (edge.forwards() for edge in model.start):
        i, j = number(x), number(y)
        for place in ((i, z + j), (j, z + i)) if kind == "<->" else ((j, i),):
            state.grade[place], state.weight[place] = 1, 0.01
    # Hidden causes die more easily than they are born. Knowledge of what is not adjacent may forbid them.
    if not (data.not_adjacent.any() or data.not_parents.any() or data.not_spouses.any()):
        state.grade[:, data.variables : z] = MODERATE * data.place[:, data.variables : z]
        state.weight[:, data.variables : z] = 0.01 * data.place[:, data.variables : z]
        state.share[LOADING:] = 1 / GRADES


def spacing(draw: Any) -> Any:
    """Return the sweeps before a draw. They grow, since a chain that needs many draws mixes slowly."""
    return np.minimum(2 + 2 * (np.maximum(draw, 0) // _STAGE), _MOST_SPACING)


def stretch(model: Model, task: dict[str, Any], budget: Budget) -> Any:
    """Run a chain on from its `state`. Return the draws from `first` to `last`, and the new state."""
    chain, seeds = Chain(model, task["state"]), np.random.default_rng(task["seed"])
    faintest = min(_FIRST_ROWS / sum(cohort.rows for cohort in model.cohorts), 0.3)
    done, last = task["first"] or -_WARMING, task["last"]
    budget.check()
    parts: list[tuple[Any, Any]] = []
    while not parts or (done < last and not budget.spent):
        sweeps = int(spacing(done))
        count = min(max(1, int(_WORK_AT_ONCE / (chain.work * sweeps))), last - done, _STAGE - done % _STAGE)
        draws = np.arange(done, done + count)
        heats = faintest ** (np.maximum(-draws, 0) / _WARMING)
        effects, traces = chain.draw(int(seeds.integers(2**32)), heats, sweeps, budget)
        parts.append((effects[draws >= 0], traces[draws >= 0]))
        done += count
    effects, traces = map(np.concatenate, zip(*parts, strict=True))
    result = {"state": chain.saved, "effects": _packed(effects, "<f4"), "traces": _packed(traces, "<f8")}
    return result if done == last else Unfinished(result)


def _packed(values: Any, kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()


def unpacked(result: dict[str, str], size: int) -> tuple[Any, Reals]:
    """Return the effects and the traces of a stretch."""
    effects, traces = (base64.b64decode(result[key]) for key in ("effects", "traces"))
    return np.frombuffer(effects, "<f4").reshape(-1, size, size), np.frombuffer(traces).reshape(
        -1, len(TRACES)
    )
