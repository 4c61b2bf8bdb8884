"""Getting the kernel: numba is imported only here, and its first compilation heeds the budget."""

import importlib.util
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from tasp.budget import Budget, OutOfTime
from tasp.errors import InputError
from tasp.posterior.layout import CHAIN, FIT, records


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
    if not dispatcher.signatures:
        draws = np.zeros((0, 1, 1), np.float32), np.zeros((0, 1), np.float32)
        arguments = (records(CHAIN, 1), records(FIT, 2), 0, np.zeros(0), *draws)
        try:
            with event.install_listener("numba:run_pass", Watch()):
                dispatcher.compile(tuple(map(numba.typeof, arguments)))
        except _Stopped:
            raise OutOfTime from None
    return run
