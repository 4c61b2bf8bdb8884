"""`whatif`: the answer under other tiers."""

from collections.abc import Iterable
from numbers import Integral
from pathlib import Path
from typing import Unpack

from tasp.analysis.whatif.agenda import Scenarios, agenda_of
from tasp.analysis.whatif.compare import whatif_of
from tasp.analysis.whatif.result import WhatIf
from tasp.budget import Budget, Progress
from tasp.errors import InputError
from tasp.exact.settings import Options, Settings, exact_command
from tasp.parallel import ExecutorLike, check_checkpoint, connected
from tasp.study.study import Study


@exact_command
def whatif(
    study: Study,
    tiers: Scenarios = (),
    *,
    move: str | Iterable[str] = (),
    sweep: bool = False,
    common_findings: bool = False,
    count: int | None = None,
    executor: ExecutorLike = None,
    checkpoint: str | Path | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> WhatIf:
    """Solve a study under other tiers, and compare each answer with that under its own.

    The scenarios are each entry of `tiers`; each variable of `move` in every tier and between tiers;
    and with `sweep`, every such move and every merge of neighbouring tiers. Each equals a `solve` with
    those tiers, unless `common_findings` makes all use the findings of the tests with no tiers.
    To name the scenarios, give `tiers` as a dict, or write one as "NAME: TIERS".

    The PAGs of each scenario are counted up to `count`; by default, as far as that is quick.
    Scenarios run on `jobs` local cores, or on `executor`, which may be the address of a Dask
    scheduler, and resume from `checkpoint`. The other options are those of `solve`.

    >>> study = tasp.Study([["A", "B", "C"]], oracle=["A --> B", "B --> C"], tiers="A < B < C")
    >>> (scenario,) = tasp.whatif(study, {"backwards": "C < B < A"}, jobs=1).scenarios
    >>> scenario.label, scenario.consensus.causes("B", "A")
    ('backwards', 'always')
    """
    settings = Settings(**options)
    budget = Budget(time_limit, progress, jobs)
    agenda = agenda_of(study, tiers=tiers, move=move, sweep=sweep)
    if count is not None and (isinstance(count, bool) or not isinstance(count, Integral) or count < 0):
        raise InputError(f"Cannot count PAGs up to {count}. Give a whole number, or 0 to count none.")
    check_checkpoint(checkpoint)
    with connected(executor) as executor, budget.interruptible():
        return whatif_of(
            study,
            agenda,
            settings,
            budget,
            common_findings=common_findings,
            count=count,
            executor=executor,
            checkpoint=checkpoint,
        )
