"""`estimate`: how probable each cause is, and how large its effect."""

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
from tasp.numerals import counted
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
    hidden causes; docs/estimate.md says what that assumes. An effect that the knowledge identifies comes
    from least squares. Four chains run until they agree, or for `draws` draws in all, on `jobs` cores or on
    `executor`. A `seed` gives the same answer wherever they run.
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
    from tasp.evidence.joint import joint_moments
    from tasp.parallel.threads import limited_threads
    from tasp.posterior.cohorts import spreads_of
    from tasp.posterior.compiled import StillCompiling
    from tasp.posterior.identified import identified, refuted
    from tasp.posterior.model import model_of, most_blocks
    from tasp.posterior.sampling import sample
    from tasp.posterior.summary import diagnostics_of, effects_of, units_of, warnings_of

    nothing = Estimate(status=Status.PARTIAL, study=study, notes=study.notes, seed=seed)
    why = (
        f"A study of {len(study.variables)} variables and {counted(len(study.datasets), 'dataset')} needs "
        "more time. Allow that, or leave some variables out."
    )
    try:
        with limited_threads():
            start = _lawful_graph(study, budget)
            if start is None:
                return replace(nothing, status=Status.INCONSISTENT)
            budget.report("Summarising the rows")
            joint, settled = joint_moments(study, most_blocks(study), budget), Assumed(study).cause
            spreads = spreads_of(joint.parts)
            model, units = model_of(study, joint, spreads, start), units_of(joint, spreads)
            regressions = identified(study, joint, spreads, settled, budget)
            if drawn := sample(model, seed, draws, executor, budget):
                effects = effects_of(model, drawn, settled, units, regressions)
                diagnostics = diagnostics_of(model, drawn)
                warnings = [*refuted(study, joint, settled), *warnings_of(effects, diagnostics, regressions)]
                return replace(
                    nothing,
                    status=Status.COMPLETE if drawn.finished else Status.PARTIAL,
                    notes=(*study.notes, *joint.notes, *warnings),
                    ancestors=effects,
                    diagnostics=diagnostics,
                    _units=units,
                )
    except StillCompiling:
        why = "A first run needs about half a minute to compile the sampler."
    except OutOfTime:
        pass
    return replace(nothing, notes=(*study.notes, f"Stopped before any graph was drawn. {why}"))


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
