"""`tasp estimate`."""

from typing import Annotated

import tasp
from tasp.cli import options
from tasp.cli.options import option
from tasp.cli.run import Run
from tasp.errors import InputError
from tasp.output.estimate_files import check_holds_estimate
from tasp.output.text.estimate import show

Exposure = Annotated[str | None, option("--exposure", metavar="X", help="List and draw the effects of X.")]
Outcome = Annotated[str | None, option("--outcome", metavar="Y", help="List and draw the effects on Y.")]
Seed = Annotated[int, option("--seed", metavar="S", help="Seeds the chains; 0 by default.")]
Draws = Annotated[
    int | None, option("--draws", metavar="N", help="Draw N graphs; by default, until the chains agree.")
]


def estimate(
    files: options.Files,
    reading: options.Reading,
    answering: options.Answering,
    exposure: Exposure = None,
    outcome: Outcome = None,
    seed: Seed = 0,
    draws: Draws = None,
    jobs: options.Jobs = None,
    executor: options.Scheduler = None,
) -> None:
    """Say how probable each cause is, and how large its effect."""
    if (reading.alpha, reading.test, reading.max_given) != (None, None, None):
        raise InputError("estimate tests no independences. Leave out --alpha, --test and --max-given.")
    with Run(**vars(answering)) as run:
        if run.output is not None:
            check_holds_estimate(run.output, str(run.format))
        study = run.load(files, reading)
        run.remember(seed=seed, draws=draws)
        result = tasp.estimate(
            study,
            exposure=exposure,
            outcome=outcome,
            seed=seed,
            draws=draws,
            executor=executor,
            time_limit=run.time_left,
            jobs=jobs,
            progress=run.progress,
        )
        run.finish(result, show)
