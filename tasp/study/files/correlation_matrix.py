"""Recognising a table of correlations or covariances, whose rows are variables and not people."""

from collections.abc import Sequence
from itertools import combinations, product
from pathlib import PurePath

from tasp.study.errors import NeedsOption
from tasp.study.files.cells import number
from tasp.study.toml import toml_value

_MARGIN = 5
"""The most rows or columns on one side of the matrix: a title, names, means, standard deviations, notes."""
_SMALLEST = 3


class NeedsRows(NeedsOption):
    """A table of correlations that was given as rows of data."""


def refuse_matrix(rows: Sequence[Sequence[str]], place: str) -> None:
    if holds_matrix(rows):
        file = PurePath(place)
        name = file.name if file.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx", ".xls") else "table.csv"
        raise NeedsRows(
            f"{place} is a table of correlations or covariances, not of people. Its tests need the number of "
            "rows from which it was computed. Give that number, in place of 1200, and the table in place of "
            f"`file`:\n  correlations = {toml_value(name)}\n  rows = 1200"
        )


def could_be_matrix(rows: int, columns: int) -> bool:
    return _SMALLEST <= rows <= columns + 2 * _MARGIN and columns <= rows + _MARGIN


def holds_matrix(rows: Sequence[Sequence[str]]) -> bool:
    """Tell whether cells hold such a matrix, full or as one triangle, with or without names around it.

    >>> holds_matrix([["a", "1"], ["b", ".31**", "1"], ["c", "-.12", ".40", "1"]])
    True
    """
    rows = [row[0].split() if len(row) == 1 else row for row in rows]
    width = max((at + 1 for row in rows for at, cell in enumerate(row) if cell.strip()), default=0)
    if not could_be_matrix(len(rows), width):
        return False
    values = [[*map(_value, row), *[None] * (width - len(row))] for row in rows]
    for top, left, right in product(range(_MARGIN + 1), repeat=3):
        size = width - left - right
        if size >= max(_SMALLEST, len(rows) / 2, width / 2) and 0 <= len(rows) - top - size <= _MARGIN:
            square = [row[left : left + size] for row in values[top : top + size]]
            if _is_matrix(square):
                return True
    return False


def _value(cell: str) -> float | None:
    """Read a number as journals print it, with stars for its significance."""
    return number(cell.strip(" *†‡()").replace("\u2212", "-").replace("\u2013", "-").replace(",", "."))


def _is_matrix(square: list[list[float | None]]) -> bool:
    pairs = list(combinations(range(len(square)), 2))
    upper, lower = [square[i][j] for i, j in pairs], [square[j][i] for i, j in pairs]
    full, other = (lower, upper) if upper.count(None) >= lower.count(None) else (upper, lower)
    if None in full:
        return False
    mirrored = all(value is None for value in other) or all(
        a is not None and b is not None and abs(a - b) <= 1e-6 * abs(a)
        for a, b in zip(full, other, strict=True)
    )
    diagonal = [row[at] for at, row in enumerate(square)]
    present = [value for value in (*full, *other, *diagonal) if value is not None]
    if set(present) <= {-1, 0, 1, 2, 3}:  # The codes of a graph's edges.
        return False
    if max(map(abs, present)) < 1 + 1e-6:
        # Beside a diagonal of ones, the second triangle may hold p-values, or another group.
        return all(round(value or 0, 6) == 1 for value in diagonal) or (mirrored and 0 not in diagonal)
    variances = [value for value in diagonal if value is not None and value > 0]
    return (
        mirrored
        and len(variances) == len(square)
        and all((c or 0) ** 2 < variances[i] * variances[j] for c, (i, j) in zip(full, pairs, strict=True))
    )
