"""One run of a command: load the study, keep the time, and hand over the answer."""

import gc
import json
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn, Self, TypeVar

import typer

import tasp
from tasp.answer.contradictions import contradictions_of
from tasp.budget import Budget, Status
from tasp.cli.exits import ExitStatus
from tasp.cli.messages import LogRelay, ProgressLine, inform, warn
from tasp.cli.options import Reading, Resampling, Solving
from tasp.commands.save import check_target, is_export
from tasp.errors import InputError
from tasp.exact.settings import Settings
from tasp.output.text.page import Page, Terminal
from tasp.output.text.study import describe_study, show_contradictions
from tasp.result import FORMAT_VERSION, Result
from tasp.study.study import Study

R = TypeVar("R", bound=Result)

STARTED: ContextVar[float] = ContextVar("started")
"""When the program began, by `time.monotonic`."""

# Without the variables not even a partial answer can be given, so reading may overrun a short limit.
_LEAST_READING_TIME = 10.0
_LIBRARY_LOG = logging.getLogger("tasp")


class Run:
    """The frame of a command. Use it in a `with` block: `load`, do the work, then `finish`."""

    def __init__(
        self,
        *,
        json: bool = False,
        time_limit: float | None = None,
        output: Path | None = None,
        format: str | None = None,
        size: str | None = None,
        table: str | None = None,
    ) -> None:
        Budget(time_limit)
        self.json, self.output, self.format = json, output, format
        self._size, self._table = size, table
        self._started, self._time_limit = STARTED.get(time.monotonic()), time_limit
        self._warned: set[str] = set()
        self._inputs: list[Path] = []
        self._pipe_closed = False
        self._preface: Callable[[Page], None] | None = None
        self.progress = ProgressLine()
        self.page = Page(Terminal())
        self._relay = LogRelay(self.progress)

    def __enter__(self) -> Self:
        if self.output is not None:
            self._check_output()
        elif self.format is not None:
            raise InputError("--format names the format of an output file. Add -o FILE.")
        elif self._size or self._table:
            raise InputError(f"{'--size' if self._size else '--table'} is about an output file. Add -o FILE.")
        _LIBRARY_LOG.addHandler(self._relay)
        _LIBRARY_LOG.setLevel(logging.INFO)
        return self

    def __exit__(self, *_: object) -> None:
        _LIBRARY_LOG.removeHandler(self._relay)
        _LIBRARY_LOG.setLevel(logging.NOTSET)
        self.progress.close()

    def _check_output(self, variables: Sequence[str] = ()) -> None:
        assert self.output is not None
        self.format = check_target(self.output, self.format, variables, table=self._table, size=self._size)

    @property
    def time_left(self) -> float | None:
        """What remains of `--time-limit`, which counts from the start of the program."""
        if self._time_limit is None:
            return None
        return max(0.0, self._started + self._time_limit - time.monotonic())

    def load(
        self, files: Sequence[Path], reading: Reading, *, aside: bool = False, others: Sequence[Path] = ()
    ) -> Study:
        """Read one study file or some data files, and say first if the data contradict the knowledge.

        With `aside`, as with JSON, standard output is for a program, and such words go to standard error.
        `others` are further inputs, which the output must not replace either.
        """
        if reading.tiers is not None and reading.no_tiers:
            raise InputError("--tiers and --no-tiers contradict each other. Give one of them.")
        if len(files) > 1 and any(_is_study_file(file) for file in files):
            raise InputError(
                f"{next(filter(_is_study_file, files))} is a study file, so it must be the only file. "
                "List further datasets in it."
            )
        self.progress("Reading the study")
        left = self.time_left
        try:
            with _interrupted_after(None if left is None else max(left, _LEAST_READING_TIME)):
                study = _read(files, reading)
                contradictions = contradictions_of(study, Budget(None if left is None else max(left, 1)))
        except KeyboardInterrupt:
            self._finish_unread()
        self._inputs = [*files, *others, *getattr(study, "files", ())]
        if self.output is not None:
            self.check_apart(self.output)
            self._check_output(study.variables)

        def preface(page: Page) -> None:
            self.progress.clear()
            show_contradictions(page, contradictions)
            if reading.describe:
                describe_study(page, study)

        if aside or self.json:
            preface(Page(Terminal(stderr=True)))
        else:
            self._preface = preface
        self.warn(study.notes)
        self.page.files = [str(file) for file in files]
        self.page.flags = {_flag(name): value for name, value in vars(reading).items() if name != "describe"}
        return study

    def begin(self) -> None:
        """Open the answer with what `load` has to say. Until then, bad input leaves standard output empty."""
        preface, self._preface = self._preface, None
        if preface is not None:
            preface(self.page)

    def show_early(self, show: Callable[[Page], None]) -> None:
        """Print a part of the answer. A reader that closes the pipe does not cost the user the file."""
        self.progress.clear()
        try:
            self.begin()
            show(self.page)
            sys.stdout.flush()
        except BrokenPipeError:
            if self.output is None:
                raise
            self._pipe_closed = True

    def wants_suggestion(self, solving: Solving) -> bool:
        """Tell whether the suggested answer is needed though it was not asked for by name."""
        exported = self.format is not None and is_export(self.format, self._table)
        return self.json or exported or solving.shapes_suggestion

    def check_apart(self, output: Path) -> None:
        """Refuse an output that would replace a file that `load` read."""
        for file in self._inputs:
            if os.path.exists(output) and os.path.exists(file) and os.path.samefile(output, file):
                raise InputError(f"Writing {output} would replace an input. Choose another name.")

    def keywords(self, solving: Solving) -> dict[str, Any]:
        """Return the keywords of an exact command, and `remember` those that can change its answer."""
        chosen = vars(solving)
        self.remember(
            **{f.name: chosen[f.name] for f in fields(Settings) if f.compare and chosen[f.name] != f.default}
        )
        return chosen | {"time_limit": self.time_left, "progress": self.progress}

    def remember(self, **options: object) -> None:
        """Repeat these options, where they are set, in the commands that the answer suggests."""
        self.page.flags |= {_flag(name): value or None for name, value in options.items()}

    def resampling(self, chosen: Resampling) -> dict[str, Any]:
        """Return the keywords of a bootstrap, which resumes from the cache folder by default."""
        return vars(chosen) | ({"checkpoint": self.checkpoint(chosen.checkpoint)} if chosen.bootstrap else {})

    def checkpoint(self, chosen: Path | None) -> Path | None:
        """Return the file that the user chose, or else the cache folder, if it can be written."""
        if chosen is not None:
            return chosen
        from platformdirs import user_cache_dir

        folder = Path(os.environ.get("XDG_CACHE_HOME") or user_cache_dir(), "tasp", "checkpoints")
        with suppress(OSError):
            os.makedirs(folder, mode=0o700, exist_ok=True)
        if os.path.isdir(folder) and os.access(folder, os.W_OK):
            return folder
        self.warn([f"Cannot write in {folder}, so an interrupted run cannot resume. Give --checkpoint FILE."])
        return None

    def warn(self, notes: Sequence[str]) -> None:
        """Show each note on standard error, once."""
        for note in notes:
            if note not in self._warned:
                self._warned.add(note)
                self.progress.clear()
                warn(note)

    def finish(self, result: R, show: Callable[[Page, R], None], *, differs: bool = False) -> NoReturn:
        """Print the answer, save it if asked to, and exit with its status."""
        self.progress.close()
        self.warn(result.notes)
        try:
            if self.json:
                with _uncollected():
                    print_json(result.to_dict())
            else:
                self.begin()
                show(self.page, result)
            sys.stdout.flush()
        finally:
            self._save(result)
        if self._pipe_closed:
            raise BrokenPipeError
        raise typer.Exit(ExitStatus.DIFFERENCE if differs else ExitStatus[result.status.name])

    def conclude(self, result: R, show: Callable[[Page, R], None]) -> NoReturn:
        """End a command that has streamed its answer. Only the text, not the JSON, needs an ending."""
        self.progress.close()
        self.warn(result.notes)
        if not self.json:
            self.begin()
            show(self.page, result)
        raise typer.Exit(ExitStatus[result.status.name])

    def _save(self, result: Result) -> None:
        if self.output is None:
            return
        try:
            paths = tasp.save(
                result,
                self.output,
                format=self.format,
                table=self._table,
                size=self._size,
                time_limit=self.time_left,
            )
        except InputError as error:
            if result.status is Status.COMPLETE:
                raise
            warn(f"{self.output} was not written. {error}")
        else:
            inform(f"Wrote {paths[0]}" + (f" to {paths[-1]}" if len(paths) > 1 else ""))

    def _finish_unread(self) -> NoReturn:
        self.progress.close()
        note = "Stopped before the study was read, so nothing is known."
        warn(note)
        if self.json:
            print_json({"format": FORMAT_VERSION, "status": Status.PARTIAL.value, "notes": [note]})
        raise typer.Exit(ExitStatus.PARTIAL)


def print_json(document: Mapping[str, Any]) -> None:
    print(json.dumps(document, allow_nan=False))


@contextmanager
def _uncollected() -> Iterator[None]:
    """A large document has millions of lists and no garbage, and looking for some doubles its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _is_study_file(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def _read(files: Sequence[Path], reading: Reading) -> Study:
    overrides = {key: value for key, value in vars(reading).items() if value is not None}
    del overrides["describe"]
    if overrides.pop("no_tiers"):
        overrides["tiers"] = ""
    if _is_study_file(files[0]):
        return Study.load(files[0], **overrides)
    return Study.from_files(files, **overrides)


@contextmanager
def _interrupted_after(seconds: float | None) -> Iterator[None]:
    """Raise `KeyboardInterrupt` after `seconds`, where the system has timers. No reader catches it."""
    usable = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    if seconds is None or not usable:
        yield
        return
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
