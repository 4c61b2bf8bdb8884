"""The command line. Each command is a module here, and `app` lists them."""

import io
import sys
import time
from collections.abc import Sequence
from typing import NoReturn

from tasp.cli.exits import ExitStatus


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command line, and exit with its status."""
    started = time.monotonic()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name that the terminal cannot encode is shown by its code points.
            stream.reconfigure(errors="backslashreplace")
    try:
        # Imported here, so that an early Ctrl-C leaves no traceback and the time limit counts the import.
        from tasp.cli.app import app
        from tasp.cli.run import STARTED

        STARTED.set(started)
        app(arguments, prog_name="tasp")
    except KeyboardInterrupt:
        sys.exit(ExitStatus.ABORTED)
    sys.exit(ExitStatus.COMPLETE)
