"""`adjust`: what to adjust for, whichever solution is the true one."""

from typing import Unpack

from tasp.analysis.adjust.answer import adjustment_of
from tasp.analysis.adjust.result import Adjustment
from tasp.analysis.claims import read_variable
from tasp.budget import Budget, Progress
from tasp.errors import InputError
from tasp.exact.settings import Options, Settings, exact_command
from tasp.study.study import Study


@exact_command
def adjust(
    study: Study,
    x: str,
    y: str,
    *,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> Adjustment:
    """Return the minimal sets that are valid for the total effect of `x` on `y` in every solution.

    Validity is the generalised adjustment criterion, and an exogenous `x` counts as unconfounded. Where no
    set serves, `witness` holds solutions that show why. After `time_limit` seconds or Ctrl-C, the sets given
    are valid and minimal, but there may be more.

    >>> edges = ["I --> X", "C --> X", "C --> Y", "X --> Y"]
    >>> study = tasp.Study([["C", "I", "X", "Y"]], oracle=edges, tiers="C,I < X < Y")
    >>> tasp.adjust(study, "X", "Y").sets
    (('C',),)
    """
    settings = Settings(**options)
    x, y = read_variable(x, study.variables, "The exposure"), read_variable(y, study.variables, "The outcome")
    if x == y:
        raise InputError(f"The exposure and the outcome are both {x!r}. Name two variables.")
    with Budget(time_limit, progress, jobs).interruptible() as budget:
        return adjustment_of(study, x, y, settings, budget)
