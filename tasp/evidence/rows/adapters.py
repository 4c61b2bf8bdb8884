"""Tests of independence from other packages, as functions that a study can take."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from tasp.errors import InputError, suggestion
from tasp.study.study import KERNEL_TESTS

if TYPE_CHECKING:
    import pandas as pd

_CAUSAL_LEARN = ("fisherz", "chisq", "gsq", "kci", "fastkci", "rcit")
_FOR_CATEGORIES = ("chisq", "gsq")
# KCI holds several matrices of rows by rows, and takes time cubic in the rows.
_MOST_KCI_ROWS = 10_000


def causal_learn_test(
    name: str, **options: Any
) -> "Callable[[pd.DataFrame, str, str, Sequence[str]], float]":
    """Return one of causal-learn's tests, for `Study(..., test=...)`.

    `name` is "kci", "fastkci" or "rcit" for a kernel test, or "fisherz", "chisq" or "gsq". The
    options go to its `CIT`. Missing values, imputations and pooling are handled by tasp.

    >>> study = tasp.Study("nhefs/clinic.csv", test=tasp.causal_learn_test("rcit", num_f=50))
    """
    if name not in _CAUSAL_LEARN:
        raise InputError(f"tasp knows no test {name!r} of causal-learn. {suggestion(name, _CAUSAL_LEARN)}")
    if find_spec("causallearn") is None:
        raise InputError(f"The test {name!r} needs causal-learn. Run: pip install 'tasp[causal-learn]'")
    return (_SequentialTest if name == "fastkci" else _CausalLearnTest)(name, options)


@dataclass(frozen=True)
class _CausalLearnTest:
    """A class and not a closure, so that a study can be sent to other processes."""

    name: str
    options: Mapping[str, Any]

    def __call__(self, frame: "pd.DataFrame", x: str, y: str, given: Sequence[str]) -> float:
        import numpy as np
        from causallearn.utils.cit import CIT

        if self.name == "kci" and len(frame) > _MOST_KCI_ROWS:
            raise InputError(
                f"A dataset has {len(frame):,} rows, and the limit of the test 'kci' is {_MOST_KCI_ROWS:,}. "
                "Choose 'rcit', which approximates it, or take a sample of the rows."
            )
        blocks = [self._numbers(frame[name], is_end=name in (x, y)) for name in (x, y, *given)]
        table = np.column_stack(blocks).astype(float)
        table = table[:, (np.ptp(table, axis=0) > 0) | (np.arange(table.shape[1]) < 2)]
        if self.name == "fisherz" and np.linalg.matrix_rank(np.corrcoef(table.T)) < table.shape[1]:
            return float("nan")

        # Some kernel tests draw from numpy's global generator. Seeding it makes the answer repeatable.
        state = np.random.get_state()
        np.random.seed(0)
        try:
            p = CIT(table, self.name, **self.options)(0, 1, list(range(2, table.shape[1])))
        finally:
            np.random.set_state(state)
        return float(np.clip(p, 0, 1))

    def _numbers(self, column: "pd.Series[Any]", *, is_end: bool) -> Any:
        import pandas as pd

        if not isinstance(column.dtype, pd.CategoricalDtype):
            if self.name in _FOR_CATEGORIES and (column % 1).any():
                raise self._unfit(column, "continuous")
            return column.to_numpy()
        if self.name in _FOR_CATEGORIES or column.cat.ordered or len(column.cat.categories) <= 2:
            return column.cat.codes.to_numpy()
        if not is_end:
            return pd.get_dummies(column.cat.remove_unused_categories(), drop_first=True).to_numpy()
        if self.name == "fisherz":
            raise self._unfit(column, "categorical")
        return column.cat.codes.to_numpy()

    def _unfit(self, column: "pd.Series[Any]", kind: str) -> InputError:
        return InputError(
            f"causal-learn's {self.name!r} cannot use {column.name!r}, which is {kind}. "
            "Choose the test 'auto', or change the column's type."
        )


class _SequentialTest(_CausalLearnTest):
    """FastKCI draws in joblib's processes, which no seed reaches, unless it is kept in this one."""

    def __call__(self, frame: "pd.DataFrame", x: str, y: str, given: Sequence[str]) -> float:
        with import_module("joblib").parallel_config(backend="sequential"):
            return super().__call__(frame, x, y, given)


def resolved(test: str | Callable[..., float]) -> str | Callable[..., float]:
    """Return a study's test as the name of a built-in one, or as a function."""
    return causal_learn_test(test) if isinstance(test, str) and test in KERNEL_TESTS else test
