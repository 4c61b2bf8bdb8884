"""Writing a file whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from tasp.errors import InputError


@contextmanager
def replacing(path: str | Path) -> Iterator[BinaryIO]:
    """Yield a scratch file that takes the place of `path` only if the block ends well."""
    target = Path(os.path.realpath(path))
    if os.path.exists(target) and not target.is_file():
        raise InputError(f"Cannot write {path}: it is not a plain file. Give the name of a file.")
    scratch = target.with_name(f".tasp-{secrets.token_hex(6)}.part")
    try:
        try:
            with scratch.open("xb") as file:
                yield file
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Choose a folder that exists and can be written."
        ) from None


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
