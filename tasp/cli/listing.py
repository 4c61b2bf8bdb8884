"""`tasp mags` and `tasp pags`, which print each entry as it is found."""

import json as jsonlib
import os
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, Literal, NoReturn

import tasp
from tasp.atomic import replacing
from tasp.cli import options
from tasp.cli.messages import inform
from tasp.cli.run import Run
from tasp.errors import InputError
from tasp.exact.listing.stream import Stream
from tasp.output.text.listing import entry_lines, show_count, show_ending
from tasp.study.study import Study

_FLUSHED_EVERY = 0.2


def _command(name: Literal["mags", "pags"], summary: str) -> Callable[..., None]:
    def command(
        files: options.Files,
        reading: options.Reading,
        solving: options.Solving,
        answering: options.Answering,
        count: options.Count = False,
        limit: options.Limit = None,
    ) -> None:
        with Run(**vars(answering)) as run:
            if count and run.format not in (None, "json"):
                raise InputError(
                    f"--count leaves no graph to write to {run.output}. Drop it, or save as .json."
                )
            study = run.load(files, reading)
            settings = run.keywords(solving) | {"limit": limit}
            if count or run.format not in (None, "json"):
                collect = tasp.mags if name == "mags" else tasp.pags
                run.finish(collect(study, count=count, **settings), show_count)  # type: ignore[arg-type]
            _stream(run, name, study, settings)

    command.__name__, command.__doc__ = name, summary
    return command


mags = _command("mags", "List every solution: each MAG that fits the study.")
pags = _command("pags", "List each Markov class that holds a solution, as a PAG.")


def _stream(run: Run, name: str, study: Study, settings: dict[str, Any]) -> NoReturn:
    stream: Stream[Any, Any] = (tasp.iter_mags if name == "mags" else tasp.iter_pags)(study, **settings)
    with stream:
        if run.output is not None:
            with replacing(run.output) as file:
                for piece in _document(name, stream):
                    file.write(piece.encode())
        else:
            run.begin()
            _print(run, _document(name, stream) if run.json else entry_lines(stream))
    if run.output is not None:
        run.progress.close()
        inform(f"Wrote {run.output}")
        if run.json:
            with run.output.open() as file:
                _print(run, file)
    run.conclude(stream.result(), show_ending if run.output is None else show_count)


def _document(name: str, stream: Stream[Any, Any]) -> Iterator[str]:
    """Yield the JSON document in pieces. The list comes first, since its end decides the status."""
    opening = before = f'{{"{name}": [\n'
    for entry in stream.json():
        yield before + entry
        before = ",\n"
    yield opening if before == opening else "\n"
    yield "], " + jsonlib.dumps(stream.result().to_dict()).removeprefix("{") + "\n"


def _print(run: Run, pieces: Iterable[str]) -> None:
    due = 0.0
    for piece in pieces:
        if not due and not _printing_to_file():
            # The list reaches the screen, perhaps through a pipe, and would cut through the progress line.
            run.progress.close()
        sys.stdout.write(piece)
        if (now := time.monotonic()) > due:
            sys.stdout.flush()
            due = now + _FLUSHED_EVERY


def _printing_to_file() -> bool:
    with suppress(OSError, ValueError):
        return stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)
    return False
