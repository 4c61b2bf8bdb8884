"""The least cost by unsatisfiable cores (the OLL algorithm, with the heaviest weights first).

clingo can optimise by itself, but forgets its proof after each search, and proving the bound again
from a plain sum can take exponentially long. Here the proof stays in the program: each core rewrites
the cost, so that at all times

    cost of a model = `lower` + the weights of its true `penalties`.

Once `lower` is the least cost, the solutions are the models whose penalties are within the slack.
"""

from collections.abc import Callable, Mapping, Sequence

from tasp.budget import Budget
from tasp.exact.asp.solver import Outcome, Solver
from tasp.exact.engine import Bounds

_SHRINK_CONFLICTS = 200


def restrict_to_cheapest(
    solver: Solver,
    weights: Mapping[int, int],
    attempt: Callable[[Sequence[int]], Outcome],
    bounds: Bounds,
    slack: int,
    budget: Budget,
) -> None:
    """Close `bounds`, and forbid the models that cost over `slack` more.

    `weights` gives the cost of each literal. `attempt` solves under assumptions, and lowers
    `bounds.upper` by any model that it finds. One model must be known.
    """
    penalties = {lit: weight for lit, weight in weights.items() if weight and abs(lit) != solver.true}
    lower = weights.get(solver.true, 0)
    level = max(penalties.values(), default=0)
    cores: list[tuple[list[int], int]] = []

    def relax() -> None:
        """One literal of each core is paid for. Each further one costs the same again."""
        sums = [(k, core, step) for core, step in cores for k in range(2, len(core) + 1)]
        atoms = solver.at_least((k, [(literal, 1) for literal in core]) for k, core, _ in sums)
        penalties.update(zip(atoms, (step for _, _, step in sums), strict=True))
        cores.clear()

    while lower != bounds.upper:
        bounds.lower = max(bounds.lower, lower)
        budget.report("Finding the least cost", lower, bounds.upper)
        heavy = sorted(
            (lit for lit, weight in penalties.items() if weight >= level), key=lambda lit: -penalties[lit]
        )
        outcome = attempt([-literal for literal in heavy])
        if not outcome.satisfiable:
            core = [-literal for literal in _shrink(solver, outcome.core)]
            step = min(penalties[literal] for literal in core)
            lower += step
            for literal in core:
                penalties[literal] -= step
                if not penalties[literal]:
                    del penalties[literal]
            cores.append((core, step))
        elif cores:
            relax()
        else:
            level = min(level // 2 + 1, max((w for w in penalties.values() if w < level), default=1))
    bounds.lower = lower
    relax()
    affordable = [(literal, weight) for literal, weight in penalties.items() if weight <= slack]
    too_dear = [literal for literal, weight in penalties.items() if weight > slack]
    too_dear += solver.at_least([(slack + 1, affordable)] if affordable else [])
    solver.forbid(*([literal] for literal in too_dear))


def _shrink(solver: Solver, core: list[int]) -> list[int]:
    """Drop from a core each assumption that a short search shows to be needless."""
    needed: list[int] = []
    while core and len(core) + len(needed) > 1:
        tried = core.pop()
        outcome = solver.solve(needed + core, conflicts=_SHRINK_CONFLICTS)
        if outcome.satisfiable is False:
            core = [literal for literal in core if literal in outcome.core]
        else:
            needed.append(tried)
    return needed + core
