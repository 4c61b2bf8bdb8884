"""Standard error: progress, warnings and errors."""

import logging
import sys
import time
from contextlib import suppress

from rich.progress import BarColumn, Progress, SpinnerColumn, TaskID, TextColumn

from tasp.output.text.page import Page, Terminal, printable

_REDRAWN = 0.1
_FIRST_LOGGED, _LOGGED = 5.0, 15.0


def complain(message: str, *, label: str = "Error") -> None:
    _say(label, "bold red", message)


def warn(message: str) -> None:
    _say("Warning", "bold yellow", message)


def inform(message: str) -> None:
    _say("", "", message)


def _say(label: str, style: str, message: str) -> None:
    # The answer and the exit status matter more than a message that cannot be shown.
    with suppress(OSError):
        Page(Terminal(stderr=True)).message(label, style, message)


class ProgressLine:
    """A `Progress` callback: a line that redraws on a terminal, and a line now and then in a log."""

    def __init__(self) -> None:
        self._console = Terminal(stderr=True)
        self._drawn = sys.stderr.isatty() and self._console.is_interactive
        self._started = time.monotonic()
        self._due = self._started + (0 if self._drawn else _FIRST_LOGGED)
        self._stage = ""
        self._bar: tuple[Progress, TaskID] | None = None
        self._closed = False

    def __call__(self, stage: str, done: int = 0, total: int | None = None) -> None:
        now = time.monotonic()
        if self._closed or (now < self._due and not (self._drawn and stage != self._stage)):
            return
        self._stage, self._due = stage, now + (_REDRAWN if self._drawn else _LOGGED)
        steps = f": {done:,} of {total:,}" if total else f": {done:,}" if done else ""
        text = printable(stage[:1].upper() + stage[1:]) + steps
        if self._drawn:
            self._draw(text, done, total)
        else:
            inform(f"[{now - self._started:.0f} s] {text}")

    def _draw(self, text: str, done: int, total: int | None) -> None:
        if self._bar is None:
            bar = Progress(
                SpinnerColumn("line"),
                TextColumn("{task.description}", markup=False),
                BarColumn(bar_width=16),
                TextColumn("{task.elapsed:.0f} s", style="dim"),
                console=self._console,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._bar = bar, bar.add_task(text, total=None)
            bar.start()
        bar, task = self._bar
        bar.tasks[0].total = total or None
        bar.update(task, description=text, completed=done)

    def clear(self) -> None:
        """Take the line off the terminal until there is more to report."""
        if self._bar is not None:
            self._bar[0].stop()
            self._bar = None

    def close(self) -> None:
        self.clear()
        self._closed = True


class LogRelay(logging.Handler):
    """Shows what the library logs, clear of the progress line."""

    def __init__(self, progress: ProgressLine) -> None:
        super().__init__(logging.INFO)
        self._progress = progress

    def emit(self, record: logging.LogRecord) -> None:
        self._progress.clear()
        (warn if record.levelno >= logging.WARNING else inform)(record.getMessage())
