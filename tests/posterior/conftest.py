import pytest

from tasp.budget import Budget


@pytest.fixture(scope="session")
def sampler():
    """Compile the kernel, or load it from numba's cache."""
    pytest.importorskip("numba")
    from tasp.posterior.compiled import kernel

    kernel(Budget())
