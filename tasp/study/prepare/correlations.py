"""From the cells of a published table to correlations that some data could give, with their rounding."""

import re
from itertools import combinations
from statistics import median_high

import numpy as np
from numpy.typing import NDArray

from tasp.errors import InputError
from tasp.study.aggregates import Correlations, CorrelationSet, Form, Group, Term
from tasp.study.datasets import ColumnType
from tasp.study.files.cells import Decimal, decimal_marks, number
from tasp.study.files.correlation_table import Table, table_of
from tasp.study.files.printed_cells import Printed, cells_of, printed
from tasp.study.names import listed
from tasp.study.notes import Kind, Note
from tasp.study.sources import is_path

Matrix = NDArray[np.float64]

_EXACT = 1e-9
_MOST_STEPS = 2000
_NO_VARIANCES = re.compile(
    r"reliabilit|alpha|\u03b1|\bAVE\b|internal consisten|deviations? (\w+ ){0,3}diag", re.I
)


def read_correlations(name: str, source: Correlations, notes: list[str]) -> CorrelationSet:
    place = str(source.source) if is_path(source.source) else f"Dataset {name!r}"
    table = table_of(*cells_of(source, notes), place, notes)
    names, numbers = table.names, _Numbers(table, source.decimal, place)
    if len(names) < 2:
        raise InputError(f"{place} has only one variable, {names[0]!r}. Give the whole table.")
    means, spreads = numbers.statistic("mean"), numbers.statistic("sd")
    values, steps = numbers.pairs()
    if (variances := numbers.variances(values, spreads, notes)) is not None:
        spreads = np.sqrt(variances)
        share = np.array([numbers.step((own, own)) for own in names]) / variances / 2
        values, steps = values / np.outer(spreads, spreads), steps / np.outer(spreads, spreads)
        steps += np.abs(values) * (share[:, None] + share)
    else:
        # A spreadsheet drops the last zero of .30, so no cell counts as coarser than most are.
        steps = np.minimum(steps, median_high(steps[np.triu_indices(len(names), 1)].tolist()))
    np.fill_diagonal(values, 1)
    np.fill_diagonal(steps, 0)
    if beyond := [
        (names[a], names[b]) for a, b in np.argwhere(np.triu(np.abs(values) > 1 + steps / 2 + _EXACT))
    ]:
        raise InputError(
            f"{place}: no data could give {numbers.shown(beyond)}, since a correlation lies from -1 to 1. "
            "Check for a lost decimal point. Covariances need every variance on the diagonal."
        )
    values = _possible(values, steps, numbers, notes)
    notes += _of_rows(table, numbers, source.rows, place)
    # A paper's standard deviation has n - 1 below it, and a group's has n.
    spreads = np.where(spreads > 0, spreads * (1 - 1 / source.rows) ** 0.5, np.nan)
    binary = np.abs(spreads**2 - means * (1 - means)) < 0.05 * spreads**2 + 0.003
    binary &= (means > 0) & (means < 1)
    order = np.argsort(np.array(names, object))
    terms, square = tuple(Term(names[at], Form.VALUE) for at in order), np.ix_(order, order)
    return CorrelationSet(
        name,
        tuple(sorted(names)),
        types=dict.fromkeys(names, ColumnType.CONTINUOUS),
        levels={},
        groups=(
            Group(int(source.rows), float(source.rows), terms, means[order], spreads[order], values[square]),
        ),
        commonest={names[at]: float(max(means[at], 1 - means[at])) for at in np.flatnonzero(binary)},
        steps=np.where(steps > _EXACT, steps, 0)[square],
    )


class _Numbers:
    def __init__(self, table: Table, decimal: Decimal | None, place: str) -> None:
        self.table, self.place = table, place
        self._printed: dict[tuple[str, str], Printed] = {}
        for pair, cell in table.cells.items():
            if found := printed(cell):
                self._printed[pair] = found
        figures = [found.figures for found in self._printed.values()]
        marks = decimal_marks(figures)
        if not decimal and not marks and any(re.search(r"[.,]\d{3}\b", text) for text in figures):
            raise InputError(f'{place} leaves open what 1.234 or 1,234 means. Set decimal = "." or ",".')
        self._decimal: Decimal = decimal or ("," if marks == {","} else ".")
        unread = [
            pair
            for pair in table.cells
            if pair not in self._printed
            or not np.isfinite(self._printed[pair].value(self._decimal) or 0)
            or self._printed[pair].value(self._decimal) is None
        ]
        if unread:
            raise InputError(
                f"{place}: cannot read {self.shown(unread)} as a number. Give every correlation, "
                "also those that are not significant, and with one decimal mark."
            )

    def shown(self, pairs: list[tuple[str, str]]) -> str:
        def cell(pair: tuple[str, str]) -> str:
            text = self.table.cells.get(pair) or self.table.cells.get((pair[1], pair[0]))
            return f"{pair[0]} with {pair[1]}" + f" ({text})" * bool(text)

        return listed(pairs, 6, cell)

    def value(self, pair: tuple[str, str]) -> float:
        return self._printed[pair].value(self._decimal) or 0.0

    def step(self, pair: tuple[str, str]) -> float:
        return float(10.0 ** -np.clip(self._printed[pair].decimals(self._decimal), -300, 300))

    def statistic(self, key: str) -> Matrix:
        def read(name: str) -> float | None:
            own, mean, both = (
                printed(self.table.statistics.get((k, name), "")) for k in (key, "mean", "both")
            )
            if key == "mean" and own and own.bracketed:
                return None
            both = both or mean
            text = own.figures if own else "" if not both or key == "n" else both[2 * (key == "sd")]
            return number(str(text), self._decimal)

        values = np.array(list(map(read, self.table.names)), float)
        return np.where(np.isfinite(values), values, np.nan)

    def pairs(self) -> tuple[Matrix, Matrix]:
        names = self.table.names
        values, steps = np.zeros((2, len(names), len(names)))
        absent, unequal = [], []
        for (a, x), (b, y) in combinations(enumerate(names), 2):
            if not (own := [pair for pair in ((y, x), (x, y)) if pair in self._printed]):
                absent.append((x, y))
                continue
            own.sort(key=self.step)
            if abs(self.value(own[0]) - self.value(own[-1])) > self.step(own[-1]) / 2 + _EXACT * abs(
                self.value(own[0])
            ):
                unequal += own
            values[a, b] = values[b, a] = self.value(own[0])
            steps[a, b] = steps[b, a] = self.step(own[0])
        if bracketed := [
            pair for pair, found in self._printed.items() if found.bracketed and len({*pair}) > 1
        ]:
            raise InputError(
                f"{self.place} has brackets around {self.shown(bracketed)}. If they mean a negative number, "
                "write a minus sign. If they hold something else, clear these cells."
            )
        if absent:
            raise InputError(
                f"{self.place} has no correlation for {self.shown(absent)}. Fill in these cells, or remove "
                "the row and the column of a variable."
            )
        if unequal:
            raise InputError(
                f"{self.place}: the two triangles differ, as in {self.shown(unequal[:4])}. "
                "Correct these cells. If one triangle holds p-values or another group, clear it."
            )
        return values, steps

    def variances(self, values: Matrix, spreads: Matrix, notes: list[str]) -> Matrix | None:
        """Return the diagonal, unless it is 1, blank, or such as reliabilities, and so has no variances."""
        own = [(name, name) for name in self.table.names]
        if not all(pair in self._printed and not self._printed[pair].bracketed for pair in own):
            return None
        diagonal, text = np.array(list(map(self.value, own))), self.table.text
        if np.allclose(diagonal, 1, rtol=0, atol=1e-6):
            return None
        if not re.search("[ck]ovarian", text, re.I) and np.abs(values).max() <= 1:
            if _NO_VARIANCES.search(text) or np.any(np.abs(np.sqrt(np.abs(diagonal)) / spreads - 1) > 0.2):
                return None
            rounded = median_high(map(self.step, own)) > 1e-4
            if rounded and (
                2 * np.sum(diagonal == 1) > len(own) or (diagonal.min() >= 0.5 and diagonal.max() <= 1)
            ):
                odd = [pair for pair in own if self.value(pair) != 1]
                raise InputError(
                    f"{self.place} has {self.shown(odd[:2])} on its diagonal. If it holds correlations, "
                    "write 1 there. If it holds covariances, write that word in its first cell."
                )
            fact = f"{self.place} was read as covariances, with the variances on its diagonal."
            notes += [
                Note(Kind.UNITS, fact, "If it holds correlations, write 1 there.", about=self.place)
            ] * rounded
        if wrong := [pair for pair in own if self.value(pair) <= 0]:
            raise InputError(
                f"{self.place}: a variance must be above 0, unlike {self.shown(wrong)}. Correct it."
            )
        return diagonal


def _nearest(values: Matrix, room: Matrix) -> Matrix | None:
    """Return a matrix with no negative eigenvalue, and each cell within its `room`, or None if none is found.

    It projects on the two conditions in turn. Both are convex, so this nears a matrix that meets both.
    """
    matrix = values
    for _ in range(_MOST_STEPS):
        strengths, axes = np.linalg.eigh(matrix)
        if strengths[0] > -_EXACT:
            return matrix
        negative = (axes * np.minimum(strengths, 0)) @ axes.T
        if np.abs(negative * room).sum() < np.vdot(negative, values):
            return (
                None  # No matrix in the room has a product of 0 or less with it, as all possible ones have.
            )
        matrix = np.clip(matrix - 1.9 * negative, values - room, values + room)
    return matrix if np.linalg.eigvalsh(matrix)[0] > -1e-5 else None


def _possible(values: Matrix, steps: Matrix, numbers: _Numbers, notes: list[str]) -> Matrix:
    names, room = numbers.table.names, steps / 2
    if (found := _nearest(values, room)) is not None:
        if found is not values:
            fact = f"{numbers.place} fits some data only within its rounding, so it was moved by that much."
            advice = "Some variables nearly determine another; `exclude` one, such as a total."
            notes.append(Note(Kind.DERIVED, fact, advice, about=numbers.place))
        return found
    kept = np.argsort(np.abs(np.linalg.eigh(values)[1][:, 0]), kind="stable").tolist()
    for at in list(kept):
        rest = [other for other in kept if other != at]
        if _nearest(values[np.ix_(rest, rest)], room[np.ix_(rest, rest)]) is None:
            kept = rest

    # A cell is most suspect if the table is sound without either of its variables.
    sound = {at: np.linalg.eigvalsh(np.delete(np.delete(values, at, 0), at, 1))[0] for at in kept}
    pairs = sorted(combinations(sorted(kept), 2), key=lambda pair: -min(sound[at] for at in pair))
    among = listed(names[at] for at in sorted(kept))
    raise InputError(
        f"{numbers.place}: no data could give the correlations among {among}, "
        f"even allowing for rounding. Look at {numbers.shown([(names[a], names[b]) for a, b in pairs])}. "
        "A sign or a digit may be wrong, or the pairs may come from different people."
    )


def _of_rows(table: Table, numbers: _Numbers, rows: int, place: str) -> list[Note]:
    stated = [number(text) or 0 for text in re.findall(r"\b[Nn]s? ?= ?(\d+(?:,\d{3})*)", table.text)]
    stated += [count for count in numbers.statistic("n").tolist() if count > 0]
    if not stated or min(stated) >= rows:
        return []
    fact = f"{place} speaks of {min(stated):,.0f} people, but `rows` is {rows:,}."
    return [Note(Kind.SCALE, fact, "Too large a number makes the tests too sure.", about=place)]
