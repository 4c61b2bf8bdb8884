"""`estimate`: how probable each cause is, and how large its effect."""

from contextlib import suppress
from dataclasses import replace
from numbers import Integral

from tasp.answer.assumed import Assumed
from tasp.budget import Budget, OutOfTime, Progress, Status
from tasp.errors import InputError, suggestion
from tasp.exact.optimum import Optimum
from tasp.exact.settings import Settings
from tasp.findings.finding import Findings
from tasp.graphs.edges import Edge
from tasp.graphs.named import MAG
from tasp.parallel import ExecutorLike, connected
from tasp.posterior.result import Estimate
from tasp.study.knowledge import BeliefKind
from tasp.study.names import brief, known_as
from tasp.study.study import Study

_LEAST_DRAWS, _MOST_DRAWS = 100, 200_000
_NEEDS_EDGES = {
    BeliefKind.CAUSES,
    BeliefKind.ADJACENT,
    BeliefKind.REQUIRED_DIRECTED,
    BeliefKind.REQUIRED_BIDIRECTED,
}


def estimate(
    study: Study,
    *,
    exposure: str | None = None,
    outcome: str | None = None,
    seed: int = 0,
    draws: int | None = None,
    executor: ExecutorLike = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """Return, for each ordered pair, the probability that x causes y and the total effect.

    Graphs that obey the tiers and the knowledge are weighed by their evidence under a linear model with
    hidden causes; docs/estimate.md says what that assumes. Four chains run until they agree, or for
    `draws` draws in all, on `jobs` cores or on `executor`. A `seed` gives the same answer wherever they run.
    `exposure` and `outcome` choose what is printed and drawn; every pair is estimated.

    >>> import numpy as np, pandas as pd
    >>> dose, noise = np.random.default_rng(1).normal(size=(2, 1000))
    >>> trial = pd.DataFrame({"dose": dose, "response": 2 * dose + noise})
    >>> study = tasp.Study([trial], knowledge=tasp.Knowledge(exogenous=["dose"]))
    >>> found = tasp.estimate(study).effect("dose", "response")
    >>> found.probability > 0.99, round(found.effect.mean * found.to_units)
    (True, 2)
    """
    budget = Budget(time_limit, progress, jobs)
    check_estimate(study, seed, draws)
    exposure, outcome = _variable(study, "exposure", exposure), _variable(study, "outcome", outcome)
    if exposure is not None and exposure == outcome:
        raise InputError(f"{exposure!r} is both the exposure and the outcome. Name two variables.")
    with connected(executor) as executor, budget.interruptible():
        found = estimate_within(study, budget, int(seed), draws and int(draws), executor)
    return replace(found, exposure=exposure, outcome=outcome)


def check_estimate(study: Study, seed: int, draws: int | None = None) -> None:
    """Refuse an estimate that cannot be made, before any long work."""
    from tasp.posterior.compiled import check_installed
    from tasp.posterior.model import check_modelled

    if not isinstance(seed, Integral):
        raise InputError(f"The seed is {seed!r}. Give a whole number.")
    if draws is not None and not (isinstance(draws, Integral) and _LEAST_DRAWS <= draws <= _MOST_DRAWS):
        raise InputError(
            f"The number of draws is {brief(draws)}. Give one from {_LEAST_DRAWS} to {_MOST_DRAWS:,}, "
            "such as 20000."
        )
    check_modelled(study)
    check_installed()


def estimate_within(
    study: Study, budget: Budget, seed: int, draws: int | None = None, executor: ExecutorLike = None
) -> Estimate:
    from tasp.parallel.threads import limited_threads
    from tasp.posterior.model import model_of
    from tasp.posterior.sampling import sample
    from tasp.posterior.summary import diagnostics_of, effects_of, warnings_of

    nothing = Estimate(status=Status.PARTIAL, study=study, notes=study.notes, seed=seed)
    with suppress(OutOfTime), limited_threads():
        start = _lawful_graph(study, budget)
        if start is None:
            return replace(nothing, status=Status.INCONSISTENT)
        model = model_of(study, budget, start)
        if drawn := sample(model, seed, draws, executor, budget):
            effects, diagnostics = effects_of(model, drawn, Assumed(study).cause), diagnostics_of(drawn)
            return replace(
                nothing,
                status=Status.COMPLETE if drawn.finished else Status.PARTIAL,
                notes=(*study.notes, *model.notes, *warnings_of(effects, diagnostics)),
                ancestors=effects,
                diagnostics=diagnostics,
                _units=model.units,
            )
    note = "Stopped before any graph was drawn. A first run needs about half a minute to compile the sampler."
    return replace(nothing, notes=(*study.notes, note))


def _variable(study: Study, role: str, name: str | None) -> str | None:
    if name is None:
        return None
    if (known := known_as(str(name), study.variables)) not in study.variables:
        raise InputError(f"The {role} {name!r} is no variable. {suggestion(known, study.variables)}")
    return known


def _lawful_graph(study: Study, budget: Budget) -> tuple[Edge, ...] | None:
    """Return a graph for the chains to start from, or None if none obeys the tiers and the knowledge."""
    if not any(belief.kind in _NEEDS_EDGES for belief in study.beliefs):
        return ()
    with Optimum(study, Findings(()), Settings(), Budget(budget.remaining)) as optimum:
        if not optimum.reach():
            return None
        assert optimum.bounds.best is not None
        return MAG._from_bits(optimum.bounds.best, study.variables).edges
