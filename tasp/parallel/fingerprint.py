"""A digest of plain content, which no name or place in tasp's code can change."""

import hashlib
import inspect
import secrets
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import suppress
from dataclasses import fields, is_dataclass
from enum import Enum


def fingerprint(*parts: object) -> str:
    """A dataclass counts by the fields that it compares. One at its default is left out, so it can be new."""
    return digest_of(_pieces(parts))


def digest_of(pieces: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(b"%d:" % len(piece))
        digest.update(piece)
    return digest.hexdigest()[:32]


def _pieces(thing: object) -> Iterator[bytes]:
    if isinstance(thing, Enum):
        thing = thing.value
    elif isinstance(thing, Mapping):
        thing = sorted(thing.items(), key=lambda item: item[0])
    elif isinstance(thing, Set):
        thing = sorted(thing)
    elif hasattr(thing, "nodes") and hasattr(thing, "edges"):
        thing = thing.nodes, thing.edges
    elif is_dataclass(thing) and not callable(thing):
        values = ((field, getattr(thing, field.name)) for field in fields(thing) if field.compare)
        thing = sorted(
            (f.name, value) for f, value in values if hasattr(value, "shape") or value != f.default
        )
    if isinstance(thing, tuple | list | range):
        yield b"%d items" % len(thing)
        for item in thing:
            yield from _pieces(item)
    else:
        yield from leaf(thing)


def leaf(thing: object) -> Iterator[bytes]:
    """A user's own test is known by its pickle and its source. One with no pickle never resumes."""
    if thing is None or isinstance(thing, str | int | float):
        yield ascii(int(thing) if isinstance(thing, float) and thing.is_integer() else thing).encode()
    elif hasattr(thing, "tobytes") and hasattr(thing, "shape"):
        yield from (repr(thing.shape).encode(), thing.tobytes())
    elif callable(thing):
        import cloudpickle

        try:
            yield cloudpickle.dumps(thing)
        except Exception:
            yield secrets.token_bytes()
        with suppress(OSError, TypeError):
            yield inspect.getsource(thing if inspect.isfunction(thing) else type(thing)).encode()
    else:
        raise TypeError(f"cannot fingerprint a {type(thing).__name__}")
