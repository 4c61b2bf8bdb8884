"""Getting the kernel: numba is imported only here, and its first compilation heeds the budget."""

import hashlib
import importlib.util
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from tasp.budget import Budget, OutOfTime
from tasp.errors import InputError

_LOADING = threading.Lock()
_loaded: list[Callable[..., None]] = []


class _Stopped(BaseException):
    """numba would report an ordinary exception as a fault in the code, and remember it."""


class StillCompiling(OutOfTime):
    pass


def check_installed() -> None:
    if importlib.util.find_spec("numba") is None:
        raise InputError("estimate needs numba. Install it with: pip install 'tasp[estimate]'")


@cache
def edition() -> Any:
    """Return an empty array whose type is named after the kernel's source.

    numba notices a change only in the file of the function that it caches, or in the types of its arguments.
    """
    here = Path(__file__).parent
    source = b"".join(path.read_bytes() for path in [here / "layout.py", *sorted(here.glob("kernel/*.py"))])
    return np.zeros(0, [(f"source_{hashlib.sha256(source).hexdigest()[:16]}", "i1")])


def kernel(arguments: Sequence[Any], budget: Budget) -> Callable[..., None]:
    """Return `kernel.sweep.run` for arguments like these, from numba's cache or else newly compiled."""
    import numba
    from numba.core import event

    from tasp.posterior.kernel.sweep import run

    thread = threading.get_ident()

    class Watch(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            if threading.get_ident() == thread:
                if budget.spent:
                    raise _Stopped
                budget.report("Compiling the sampler, which is done once and takes about half a minute")

        def on_end(self, _: Any) -> None:
            pass

    with _LOADING:
        if not _loaded:
            try:
                with event.install_listener("numba:run_pass", Watch()):
                    _loaded.append(compiled(run, tuple(map(numba.typeof, arguments))))
            except _Stopped:
                raise StillCompiling from None
    return _loaded[0]


def compiled(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    """A damaged cache is replaced, and one that cannot be written is done without."""
    import numba

    from tasp.posterior.kernel.native import OPTIONS

    for cached, afresh in ((True, False), (True, True), (False, False)):
        dispatcher: Any = None
        # Damaged files raise nearly anything. A fault of the code itself shows in the last turn.
        with suppress(*[Exception] * cached):
            dispatcher = numba.njit(cache=cached, nogil=True, **OPTIONS)(function)
            if afresh:
                dispatcher.recompile()  # It has nothing to compile yet, but empties the cache's index.
            dispatcher.compile(signature)
        if dispatcher is not None and dispatcher.signatures:
            break
    return dispatcher
