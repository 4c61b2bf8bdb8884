"""Running the command line from tests."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from tasp.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def tasp(*arguments):
    """Run `tasp` in this process."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as exit:
            return Outcome(exit.code, out.getvalue(), err.getvalue())
