"""Finished tasks on disk: a header line, then one JSON record a line, only ever appended."""

import json
import logging
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from tasp.errors import InputError

_log = logging.getLogger("tasp.parallel")

_OPENING = b'{"tasp_checkpoint": '
_HEADER = _OPENING + b"1}\n"


def check_checkpoint(place: str | Path | None) -> None:
    """Refuse a file that is not a checkpoint, or that cannot be written."""
    if place is None or os.path.isdir(place):
        return
    try:
        if not os.path.exists(place):
            Path(place).touch(exist_ok=False)
            os.unlink(place)
            return
        if not os.path.isfile(place):
            raise InputError(f"The checkpoint {place} is not a plain file. Give the name of a file.")
        with open(place, "r+b") as file:
            first = file.readline(len(_HEADER)).replace(b"\r", b"\n")
    except OSError as error:
        raise InputError(
            f"Cannot write the checkpoint {place}: {error.strerror}. Choose a folder that can be written."
        ) from None
    if not _HEADER.startswith(first):
        kind = "the checkpoint of another version of tasp" if first.startswith(_OPENING) else "no checkpoint"
        raise InputError(f"{place} is {kind}, and was left alone. Choose another name.")


class Checkpoint:
    """The records under some keys. In a folder they get a file of their own, which `discard` removes."""

    def __init__(self, place: str | Path | None, keys: Sequence[str]) -> None:
        self._temporary = place is not None and os.path.isdir(place)
        self.path = None if place is None else Path(place)
        if self.path is not None and self._temporary:
            own = [self.path / f"{key}.jsonl" for key in keys]
            self.path = next(filter(Path.exists, own), own[0])
        self._keys = keys
        self._results: dict[str, Any] = {}
        self._others = 0
        self._lead = _HEADER
        check_checkpoint(self.path)
        if self.path is not None and self.path.exists():
            self._read(self.path.read_bytes())
        if self._others and not self._results:
            _log.warning(
                "The work in %s belongs to other data or options, so it is not used.",
                self.path,
            )

    def _read(self, content: bytes) -> None:
        if len(content) < len(_HEADER):
            self._lead = _HEADER[len(content) :]
            return
        # A record torn by a crash is skipped, and the next one starts on a line of its own.
        self._lead = b"" if content.endswith(b"\n") else b"\n"
        for line in content.splitlines()[1:]:
            with suppress(ValueError, KeyError, TypeError, RecursionError):
                record = json.loads(line)
                if record["key"] in self._keys:
                    self._results[_name(record["task"])] = record["result"]
                else:
                    self._others += 1

    def result(self, task: Any) -> Any:
        """Return the recorded result of a task, or None."""
        return self._results.get(_name(task))

    def record(self, task: Any, result: Any) -> None:
        if self.path is None:
            return
        line = json.dumps({"key": self._keys[0], "task": task, "result": result}, separators=(",", ":"))
        try:
            with self.path.open("ab", buffering=0) as file:
                file.write((self._lead if file.tell() else _HEADER) + line.encode() + b"\n")
            self._lead = b""
        except OSError as error:
            _log.warning("Cannot write %s: %s. Going on without a checkpoint.", self.path, error.strerror)
            self.path = None

    def discard(self) -> bool:
        """Remove the file if it is temporary, and tell whether it was."""
        if self.path is None or not self._temporary:
            return False
        with suppress(OSError):
            self.path.unlink()
        return True


def _name(task: Any) -> str:
    return json.dumps(task, sort_keys=True)
