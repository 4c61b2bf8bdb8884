"""How many threads the numerical libraries may use. Left alone, they take every core."""

import sys
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import Any


def limited_threads(count: int = 1) -> AbstractContextManager[object]:
    """Limit the libraries that are loaded by now, for the length of a `with` block."""
    limit: AbstractContextManager[object] = _controller(len(sys.modules)).limit(limits=count)
    return limit


@lru_cache(maxsize=1)
def _controller(modules: int) -> Any:
    """Finding the libraries takes milliseconds, so it is done again only after an import."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
