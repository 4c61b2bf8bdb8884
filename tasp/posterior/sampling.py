"""Running the chains, in rounds, until they agree."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tasp.budget import Budget
from tasp.parallel import ExecutorLike, Unfinished, run_many
from tasp.posterior.agreement import agreement
from tasp.posterior.chain import TRACES, Chain, spacing, stretch, unpacked
from tasp.posterior.model import Model

CHAINS = 4
MOST_RHAT, LEAST_EFFECTIVE = 1.05, 100
_FIRST_DRAWS, _MOST_DRAWS = 270, 3000
"""Of each chain."""
_MOST_WORK = 80e6
"""Of each chain, unless a number of draws is asked for. See `Chain.work`."""
_LEAST_DRAWS = 8


@dataclass(frozen=True)
class Draws:
    effects: Any
    """By chain, draw, cause and target. An effect is 0 exactly where the graph has no causal path."""
    traces: dict[str, Any]
    finished: bool

    @cached_property
    def agreement(self) -> tuple[Any, Any]:
        """R-hat and effective draws by cause and target: the worse of the probability's and the effect's."""
        chains, count, size, _ = self.effects.shape
        flat = self.effects.reshape(chains, count, -1)
        (rhat, effective), (other_rhat, other_effective) = agreement(flat != 0), agreement(flat)
        worst = np.maximum(rhat, other_rhat), np.minimum(effective, other_effective)
        return worst[0].reshape(size, size), worst[1].reshape(size, size)

    @property
    def agree(self) -> bool:
        rhat, effective = self.agreement
        enough = rhat.max() <= MOST_RHAT and effective.min() >= LEAST_EFFECTIVE
        return bool(enough and len(self.effects) > 1)


def sample(
    model: Model, seed: int, draws: int | None, executor: ExecutorLike, budget: Budget
) -> Draws | None:
    """Return about `draws` draws, or by default as many as the chains need to agree. None if time ran out.

    Every round has a seed and a length that depend on nothing but `seed` and the draws so far.
    """
    size, most = len(model.variables), _most_draws(model) if draws is None else -(-draws // CHAINS)
    states, found, done = [None] * CHAINS, None, 0
    effects = [np.zeros((0, size, size), np.float32)] * CHAINS
    traces = [np.zeros((0, len(TRACES)))] * CHAINS
    with _pool(model, executor, budget) as pool:
        while True:
            # The first fifth of the draws is warm-up too, so that a longer run forgets more of its start.
            wanted = min(max(_FIRST_DRAWS, (done - done // 5) * 5 // 4), most)
            total = wanted + (wanted - 1) // 4
            tasks = [
                {"state": state, "seed": [seed % 2**64, number, done], "first": done, "last": total}
                for number, state in enumerate(states)
            ]
            stage = f"Drawing {CHAINS * wanted:,} graphs"
            stage += f", as R-hat is {found.agreement[0].max():.2f}" if found and draws is None else ""
            results = run_many(stretch, model, tasks, budget=budget, stage=stage, keys=("",), executor=pool)
            whole = all(isinstance(result, dict) for result in results)
            for number, result in enumerate(r.value if isinstance(r, Unfinished) else r for r in results):
                if result is not None:
                    states[number], (more_effects, more_traces) = result["state"], unpacked(result, size)
                    effects[number] = np.concatenate([effects[number], more_effects])
                    traces[number] = np.concatenate([traces[number], more_traces])
            done, found = total, _kept(effects, traces, whole)
            if not (found and whole) or wanted == most or (draws is None and found.agree):
                return found


def _most_draws(model: Model) -> int:
    work = np.cumsum(spacing(np.arange(_MOST_DRAWS * 5 // 4))) * Chain(model).work
    return max(int((work <= _MOST_WORK).sum()) * 4 // 5, _FIRST_DRAWS)


def _kept(effects: list[Any], traces: list[Any], finished: bool) -> Draws | None:
    """Cut the chains that have begun to one length, and drop the first fifth."""
    begun = [number for number, own in enumerate(effects) if len(own) >= _LEAST_DRAWS]
    if not begun:
        return None
    end = min(len(effects[number]) for number in begun)
    kept, traced = (
        np.stack([part[number][end // 5 : end] for number in begun]) for part in (effects, traces)
    )
    return Draws(kept, dict(zip(TRACES, np.moveaxis(traced, 2, 0), strict=True)), finished)


@contextmanager
def _pool(model: Model, executor: ExecutorLike, budget: Budget) -> Iterator[ExecutorLike]:
    """The kernel releases Python's lock, so local chains run on threads, which need no time to start."""
    if executor is not None:
        yield executor
        return
    Chain(model).draw(0, np.zeros(0), 0, budget)
    with ThreadPoolExecutor(min(budget.jobs, CHAINS)) as threads:
        yield threads
