"""A Ctrl-C while the program still imports tasp ends it without a traceback.

The package is imported before any line of `tasp.cli` runs, so this module comes first. In another
program it does nothing.
"""

import os
import sys
from types import TracebackType

ABORTED = 130


def _is_the_program() -> bool:
    if sys.argv[:1] == ["-m"]:  # While Python looks for the module, it has not yet put its name there.
        return sys.orig_argv[-len(sys.argv)] in ("tasp", "-mtasp")
    return bool(sys.argv) and os.path.basename(sys.argv[0]).lower() in ("tasp", "tasp.exe")


def _quietly(kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
    if issubclass(kind, KeyboardInterrupt):
        os._exit(ABORTED)
    sys.__excepthook__(kind, error, traceback)


if _is_the_program():
    sys.excepthook = _quietly
