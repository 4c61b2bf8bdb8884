"""A name for a piece of work that changes whenever its answer might."""

import hashlib
import inspect
import secrets
from collections.abc import Iterator, Mapping, Set
from contextlib import suppress
from dataclasses import fields, is_dataclass
from fractions import Fraction

from tasp.graphs.named import Graph
from tasp.study.study import Study
from tasp.version import __version__


def fingerprint(*parts: object) -> str:
    """Return a digest of studies, options and seeds, and of the version of tasp. It goes by content."""
    digest = hashlib.sha256()
    for piece in _pieces((__version__, parts)):
        digest.update(b"%d:" % len(piece))
        digest.update(piece)
    return digest.hexdigest()[:32]


def _pieces(thing: object) -> Iterator[bytes]:
    if isinstance(thing, float) and thing.is_integer():
        thing = int(thing)
    if thing is None or isinstance(thing, str | int | float | Fraction | Graph):
        yield ascii(thing).encode()
    elif isinstance(thing, Study):
        yield from _pieces((thing.datasets, thing.tiers, thing.beliefs, thing.test, thing.alpha))
    elif isinstance(thing, Mapping):
        yield from _pieces(sorted(thing.items(), key=lambda item: repr(item[0])))
    elif isinstance(thing, Set):
        yield from _pieces(sorted(thing, key=repr))
    elif isinstance(thing, tuple | list | range):
        yield b"%d items" % len(thing)
        for item in thing:
            yield from _pieces(item)
    elif callable(thing):
        yield from _code(thing)
    elif is_dataclass(thing):
        yield from _pieces([type(thing).__name__, *(getattr(thing, field.name) for field in fields(thing))])
    elif hasattr(thing, "tobytes") and hasattr(thing, "shape"):
        yield repr(thing.shape).encode()
        yield thing.tobytes()
    else:
        raise TypeError(f"cannot fingerprint a {type(thing).__name__}")


def _code(function: object) -> Iterator[bytes]:
    """A user's own test is known by its pickle and its source. One with no pickle never resumes."""
    import cloudpickle

    try:
        yield cloudpickle.dumps(function)
    except Exception:
        yield secrets.token_bytes()
    with suppress(OSError, TypeError):
        yield inspect.getsource(function if inspect.isfunction(function) else type(function)).encode()
