"""`tasp solve`."""

import tasp
from tasp.cli import options
from tasp.cli.run import Run
from tasp.output.text.solve import show


def solve(
    files: options.Files,
    reading: options.Reading,
    solving: options.Solving,
    resampling: options.Resampling,
    answering: options.Answering,
) -> None:
    """Say which edges and causes are certain, which are open, and which are ruled out."""
    with Run(**vars(answering)) as run:
        study = run.load(files, reading)
        result = tasp.solve(study, **run.resampling(resampling), **run.keywords(solving))
        run.finish(result, show)
