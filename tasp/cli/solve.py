"""`tasp solve`."""

import tasp
from tasp.cli import options
from tasp.cli.run import Run
from tasp.output.text.solve import show


def solve(
    files: options.Files,
    tiers: options.Tiers = None,
    no_tiers: options.NoTiers = False,
    alpha: options.Alpha = None,
    test: options.Test = None,
    time_limit: options.TimeLimit = None,
    engine: options.Engine = None,
    repair: options.Repair = None,
    slack: options.Slack = 0,
    jobs: options.Jobs = None,
    bootstrap: options.Bootstrap = None,
    seed: options.Seed = 0,
    scheduler: options.Scheduler = None,
    checkpoint: options.Checkpoint = None,
    json: options.Json = False,
    output: options.Output = None,
    format: options.Format = None,
) -> None:
    """Say which edges and causes are certain, which are open, and which are ruled out."""
    with Run(json=json, time_limit=time_limit, output=output, format=format) as run:
        study = run.load(files, tiers=tiers, no_tiers=no_tiers, alpha=alpha, test=test)
        run.remember(repair=repair, slack=slack)
        result = tasp.solve(
            study,
            engine=options.engine_name(engine),
            repair=options.repair_name(repair),
            slack=slack,
            bootstrap=bootstrap,
            seed=seed,
            executor=scheduler,
            checkpoint=checkpoint if bootstrap is None else run.checkpoint(checkpoint),
            jobs=jobs,
            time_limit=run.time_left,
            progress=run.progress,
        )
        run.finish(result, show)
