"""`tasp check`."""

import tasp
from tasp.cli import options
from tasp.cli.run import Run
from tasp.cli.tiod import AsPrinted
from tasp.output.text.check import show


def check(
    files: options.Files,
    reading: options.Reading,
    as_printed: AsPrinted = False,
    time_limit: options.TimeLimit = None,
    repair: options.RepairFlag = options.RepairChoice.default,
    jobs: options.Jobs = None,
    json: options.Json = False,
) -> None:
    """Compare both exact engines with tFCI or tIOD, and name each difference."""
    with Run(json=json, time_limit=time_limit) as run:
        study = run.load(files, reading)
        result = tasp.check(
            study,
            as_printed=as_printed,
            repair="all" if repair == "all" else "default",
            jobs=jobs,
            time_limit=run.time_left,
            progress=run.progress,
        )
        run.finish(result, show, differs=bool(result.differences))
