import warnings

import pytest

from tasp.exact.asp.solver import ClingoWarning


@pytest.fixture(autouse=True)
def no_clingo_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", ClingoWarning)
        yield


@pytest.fixture(params=["asp", "sat"])
def engine(request):
    return request.param
