"""Getting the kernel: numba is imported only here, and its first compilation heeds the budget."""

import importlib.util
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from tasp.budget import Budget, OutOfTime
from tasp.errors import InputError
from tasp.posterior.layout import CHAIN, FIT, records

_LOADING = threading.Lock()


class _Stopped(BaseException):
    """numba would report an ordinary exception as a fault in the code, and remember it."""


def check_installed() -> None:
    if importlib.util.find_spec("numba") is None:
        raise InputError("estimate needs numba. Install it with: pip install 'tasp[estimate]'")


def kernel(budget: Budget) -> Callable[..., int]:
    """Return `kernel.sweep.run`, loaded from numba's cache, or else compiled. Raises `OutOfTime`."""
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

    dispatcher: Any = run
    with _LOADING:
        if dispatcher.signatures:
            return run
        draws = np.zeros((0, 1, 1), np.float32), np.zeros((0, 1), np.float32)
        arguments = (records(CHAIN, 1), records(FIT, 2), 0, np.zeros(0), *draws)
        signature = tuple(map(numba.typeof, arguments))
        # numba's public way to its cache first imports its whole compiler and scipy.linalg, which takes
        # as long as a small study does. If this shortcut fails in any way, the public way follows.
        with suppress(Exception):
            cached = dispatcher._cache._load_overload(signature, dispatcher.targetctx)
            dispatcher.targetctx.insert_user_function(cached.entry_point, cached.fndesc, [cached.library])
            dispatcher.add_overload(cached)
        try:
            with event.install_listener("numba:run_pass", Watch()):
                dispatcher.compile(signature)
        except _Stopped:
            raise OutOfTime from None
    return run
