"""The quick way to read a long table of numbers gives what the slow way does."""

import numpy as np
import pytest

import tasp
from tasp.study.files import plain_numbers, tables


@pytest.mark.parametrize(
    ("odd", "quick"),
    [("1,NA,3", True), (",,1e-2", True), ("-0,,", True), ("", False), (",,", False), ("Total,5,5", False)],
)
def test_both_ways_agree(tmp_path, monkeypatch, odd, quick):
    rows = [",".join(map(repr, row)) for row in np.random.default_rng(0).normal(size=(60, 3)).tolist()]
    path = tmp_path / "long.csv"
    middle = [] if odd.startswith("Total") else [odd]
    path.write_bytes("\r\n".join(["a,b,c", *rows[:30], *middle, *rows[30:], odd, ""]).encode())
    slow = tasp.Study(path)
    monkeypatch.setattr(plain_numbers, "_FEWEST_LINES", 1)
    if quick:
        monkeypatch.delattr(tables, "_from_grid")
    fast = tasp.Study(path)
    np.testing.assert_array_equal(fast.datasets[0].imputations[0], slow.datasets[0].imputations[0])
    assert fast.notes == slow.notes
