import pytest

import tasp
from tests.posterior.samples import trial_study


@pytest.fixture(scope="session")
def sampler():
    """Compile the kernel, or load it from numba's cache."""
    pytest.importorskip("numba")
    tasp.estimate(trial_study(), draws=100, jobs=1)
