"""One chain: where it starts, and a stretch of its run. Its state between stretches is plain data."""

import base64
from typing import Any

import numpy as np

from tasp.budget import Budget
from tasp.parallel import Unfinished
from tasp.posterior.compiled import kernel
from tasp.posterior.layout import CONFOUNDING, DIRECT, FIT, LOADING, Record, records
from tasp.posterior.model import Model

TRACES = ("direct", "confounded", "hidden", "misfit", "drift", "evidence")
_PARAMETERS = ("target", "source", "value", "variance")
_FIRST_HEAT, _LAST_HEAT = 0.02, 1e-4
_FIRST_HIDDEN = 3
_MOVES_AT_ONCE = 4000
"""The kernel cannot be interrupted, so it is called for about this many moves at a time."""


class Chain:
    def __init__(self, model: Model, state: dict[str, Any] | None = None, seed: Any = 0) -> None:
        self._chains, self._fits = model.record(), records(FIT, 2)
        self._size = len(model.variables)
        self.state = state or _first_state(model, self._chains[0], seed)

    @property
    def state(self) -> dict[str, Any]:
        fit = self._fits[0]
        parameters = {key: fit[key][: fit["count"]].tolist() for key in _PARAMETERS}
        return parameters | {
            "misfit": float(fit["misfit"]),
            "shares": self._chains[0]["size_shares"].tolist(),
        }

    @state.setter
    def state(self, state: dict[str, Any]) -> None:
        chain, fit, p = self._chains[0], self._fits[0], self._size
        count = fit["count"] = len(state["value"])
        for key in _PARAMETERS:
            fit[key][:count] = state[key]
        fit["misfit"], chain["size_shares"] = state["misfit"], state["shares"]
        sources = np.array(state["source"][p:], int)
        kinds = np.select(
            [sources < p, sources < chain["shocks"]], [CONFOUNDING, LOADING + sources - p], DIRECT
        )
        fit["edges"] = np.bincount(kinds, minlength=len(fit["edges"]))

    @property
    def sweeps_at_once(self) -> int:
        return max(1, _MOVES_AT_ONCE // max(int(self._chains[0]["place_count"]), 40))

    def sweep(self, seed: int, heats: Any) -> tuple[Any, Any]:
        """Make a sweep at each heat. Return the effects by sweep, cause and target, and the `TRACES`."""
        effects = np.zeros((len(heats), self._size, self._size), np.float32)
        traces = np.zeros((len(heats), len(TRACES)), np.float32)
        if kernel(Budget())(self._chains, self._fits, seed, heats, effects, traces) < len(heats):
            raise ArithmeticError("the sampler reached a graph that it cannot fit")
        return effects, traces


def _first_state(model: Model, chain: Record, seed: Any) -> dict[str, Any]:
    p, shocks, number = len(model.variables), int(chain["shocks"]), model.variables.index
    places = [(j, shocks + j) for j in range(p)]
    for x, kind, y in (edge.forwards() for edge in model.start):
        ends = number(y), number(x)
        places.append((max(ends), min(ends)) if kind == "<->" else (ends[0], shocks + ends[1]))
    values = [-1.0] * p + [0.0] * (len(places) - p)
    rng = np.random.default_rng(seed)
    # Hidden causes die more easily than they are born. Knowledge of what is not adjacent may forbid them.
    free = not any(chain[key].any() for key in ("not_adjacent", "not_parents", "not_spouses"))
    for h in range(p, min(shocks, p + _FIRST_HIDDEN * free)):
        for j in np.flatnonzero(np.isfinite(chain["place_prior"][:p, h])):
            places.append((int(j), h))
            values.append(0.3 * rng.normal())
    return {
        "target": [target for target, _ in places],
        "source": [source for _, source in places],
        "value": values,
        "variance": [0.3] * len(places),
        "misfit": float(chain["least_misfit"] + chain["usual_misfit"]),
        "shares": (chain["size_prior"] / chain["size_prior"].sum()).tolist(),
    }


def heats_of(warming: int, sweeps: int) -> Any:
    """The data count for little at first, so that a chain does not stick in the first mode it meets."""
    heats = np.zeros(sweeps)
    heats[:warming] = np.geomspace(_FIRST_HEAT, _LAST_HEAT, warming)
    return heats


def stretch(model: Model, task: dict[str, Any], budget: Budget) -> Any:
    """Run a chain on from `task["state"]`. Return its new state, and its draws after warming up."""
    kernel(budget)
    seeds, warming = np.random.default_rng(task["seed"]), task["warming"]
    chain, heats = Chain(model, task["state"], seeds), heats_of(warming, warming + task["sweeps"])
    budget.check()
    parts: list[tuple[Any, Any]] = []
    done = 0
    while not parts or (done < len(heats) and not budget.spent):
        parts.append(chain.sweep(int(seeds.integers(2**32)), heats[done : done + chain.sweeps_at_once]))
        done += chain.sweeps_at_once
    effects, traces = (_packed(np.concatenate(part)[warming:]) for part in zip(*parts, strict=True))
    result = {"state": chain.state, "effects": effects, "traces": traces}
    return result if done >= len(heats) else Unfinished(result)


def _packed(values: Any) -> str:
    return base64.b64encode(values.astype("<f4").tobytes()).decode()


def unpacked(text: str, *shape: int) -> Any:
    return np.frombuffer(base64.b64decode(text), "<f4").reshape(-1, *shape)
