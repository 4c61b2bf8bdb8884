"""`plan`: what the next dataset must measure to settle a claim."""

from collections.abc import Iterable, Mapping
from math import isfinite
from numbers import Integral, Real
from typing import Unpack

from tasp.analysis.claims import ClaimLike, read_claim, read_variable
from tasp.analysis.plan.answer import Request, plan_of
from tasp.analysis.plan.result import Plan
from tasp.budget import Budget, Progress
from tasp.errors import InputError
from tasp.exact.settings import Options, Settings, exact_command
from tasp.graphs.bits import mask_of, members
from tasp.study.names import known_as
from tasp.study.study import Study


@exact_command
def plan(
    study: Study,
    claim: ClaimLike,
    *,
    measure: Iterable[str] | None = None,
    randomise: Iterable[str] = (),
    unmeasurable: Iterable[str] = (),
    cost: Mapping[str, float] | None = None,
    max_variables: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> Plan:
    """Tell whether a new dataset of the variables in `measure` would settle a claim such as `"A causes B"`.

    It settles the claim for a solution if all solutions with the same separations among those variables agree
    on it. Without `measure`, search for the sets worth measuring: those with at most `max_variables` members
    and none of `unmeasurable`, in the order of their `cost`, which is 1 for a variable not named in it.
    With `randomise`, the dataset is a trial of those variables, which by default measures all that can be.

    >>> edges = ["A --> B", "B --> C"]
    >>> study = tasp.Study([["A", "B"], ["B", "C"]], oracle=edges, tiers="A < B < C")
    >>> design = tasp.plan(study, "B causes C", measure=["A", "B", "C"]).designs[0]
    >>> design.settles, design.confirming.sentences
    ('sometimes', ['A and C are independent given B'])
    """
    settings, names = Settings(**options), study.variables
    asked = read_claim(claim, names)
    barred = _mask(unmeasurable, names, "An unmeasurable variable")
    proposed = None if measure is None else _mask(measure, names, "A variable to measure")
    pool = (1 << len(names)) - 1 & ~barred
    if treated := _mask(randomise, names, "A variable to set at random"):
        proposed = treated | (pool if proposed is None else proposed)
    if proposed == 0:
        raise InputError(
            "The set to measure is empty. Name some variables, or give no set to search for one."
        )
    if clash := [names[node] for node in members(barred & (proposed or 0))]:
        raise InputError(f"{clash[0]!r} is both to be measured and unmeasurable. Leave it out of one list.")
    if max_variables is not None and proposed is not None:
        raise InputError(
            "A most number of variables bounds a search, but a set to measure is given. Drop one."
        )
    if max_variables is not None and not (isinstance(max_variables, Integral) and max_variables >= 1):
        raise InputError(
            f"The most variables to measure is {max_variables!r}. Give a whole number, such as 6."
        )
    randomised = tuple(names[node] for node in members(treated))
    request = Request(asked, proposed, pool, _costs(cost or {}, names), max_variables, randomised)
    with Budget(time_limit, progress, jobs).interruptible() as budget:
        return plan_of(study, request, settings, budget)


def _mask(chosen: Iterable[str], names: tuple[str, ...], role: str) -> int:
    """Each entry is a name, or several with commas between them."""
    nodes = 0
    for entry in map(str, [chosen] if isinstance(chosen, str) else chosen):
        parts = [entry] if known_as(entry, names) in names else filter(None, map(str.strip, entry.split(",")))
        nodes |= mask_of(names.index(read_variable(part, names, role)) for part in parts)
    return nodes


def _costs(cost: Mapping[str, float], names: tuple[str, ...]) -> tuple[float, ...]:
    if not isinstance(cost, Mapping):
        raise InputError(f"The costs are {cost!r}. Give a number by name, such as {{{names[0]!r}: 5}}.")
    costs: dict[str, float] = dict.fromkeys(names, 1)
    for name, price in cost.items():
        if not (isinstance(price, Real) and isfinite(price) and price >= 0):
            raise InputError(f"The cost of {name!r} is {price!r}. Give a number of 0 or more.")
        costs[read_variable(name, names, "A variable with a cost")] = float(price)
    return tuple(costs.values())
