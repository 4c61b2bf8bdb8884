"""Writing files whole or not at all."""

import os
import secrets
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from tasp.errors import InputError


@contextmanager
def replacing(path: str | Path) -> Iterator[BinaryIO]:
    """Yield a scratch file that takes the place of `path` only if the block ends well."""
    with _scratch(path) as (scratch, target):
        with scratch.open("xb") as file:
            yield file
        _commit(scratch, target)


def write_all(files: Mapping[Path, bytes]) -> None:
    """Write all the files or none. Once all are on the disk, Ctrl-C cannot keep them from their names."""
    with ExitStack() as late, ExitStack() as scratches:
        moves = []
        try:
            for path, content in files.items():
                scratch, target = scratches.enter_context(_scratch(path))
                scratch.write_bytes(content)
                moves.append((scratch, target))
        finally:
            late.enter_context(_undisturbed())
        for scratch, target in moves:
            _commit(scratch, target)


@contextmanager
def _scratch(path: str | Path) -> Iterator[tuple[Path, Path]]:
    """Yield a name that is free and will be so again, and the file that it is to replace."""
    target = Path(os.path.realpath(path))
    if os.path.exists(target) and not target.is_file():
        raise InputError(f"Cannot write {path}: it is not a plain file. Give the name of a file.")
    scratch = target.with_name(f".tasp-{secrets.token_hex(6)}.part")
    try:
        try:
            yield scratch, target
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Choose a folder that exists and can be written."
        ) from None


def _commit(scratch: Path, target: Path) -> None:
    if target.exists():
        scratch.chmod(target.stat().st_mode)
    scratch.replace(target)


@contextmanager
def _undisturbed() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def check_writable(path: str | Path) -> None:
    """Fail now, before the long work, if `path` cannot be written. Leaves nothing behind."""

    class Trial(Exception):
        pass

    try:
        with replacing(path):
            raise Trial
    except Trial:
        pass


def write_text(path: str | Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())
