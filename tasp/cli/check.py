"""`tasp check`."""

import tasp
from tasp.cli import options
from tasp.cli.run import Run
from tasp.cli.tiod import AsPrinted
from tasp.output.text.check import show


def check(
    files: options.Files,
    as_printed: AsPrinted = False,
    tiers: options.Tiers = None,
    no_tiers: options.NoTiers = False,
    alpha: options.Alpha = None,
    test: options.Test = None,
    time_limit: options.TimeLimit = None,
    repair: options.Repair = None,
    jobs: options.Jobs = None,
    json: options.Json = False,
) -> None:
    """Compare both exact engines with tFCI or tIOD, and name each difference."""
    with Run(json=json, time_limit=time_limit) as run:
        study = run.load(files, tiers=tiers, no_tiers=no_tiers, alpha=alpha, test=test)
        result = tasp.check(
            study,
            as_printed=as_printed,
            repair=options.repair_name(repair),
            jobs=jobs,
            time_limit=run.time_left,
            progress=run.progress,
        )
        run.finish(result, show, differs=bool(result.differences))
