"""Rows that are no people: further rows of headings above the data, and summaries of the columns."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from tasp.study.errors import NeedsOption
from tasp.study.files.cell_forms import bound, is_known_unit, measure, unit_of
from tasp.study.files.cells import MISSING, MISSING_AMONG_NUMBERS, is_date, is_number
from tasp.study.files.raw_table import TEXT, RawTable
from tasp.study.limits import FEWEST_ROWS
from tasp.study.names import brief, folded, listed, tidy
from tasp.study.notes import Kind, Note
from tasp.study.prepare.columns import Column
from tasp.study.prepare.roles import names_people
from tasp.study.sources import Data, as_list

_MOST_HEADINGS = 4
_MOST_SUMMARIES = 12
_SAMPLE = 40
_SUMMARY = re.compile(
    r"((grand|sub|column|overall) ?)?(totals?|sum|mean|average|avg|median)|summe|gesamt|mittelwert"
    r"|moyenne|promedio|st(andar)?d?\.? ?dev(iation)?|std|stdev\.[sp]|variance|m(in|ax)imum"
    r"|standardabweichung"
)
_SHORT_SUMMARY = re.compile(
    r"[nm]|s\.?[de]|sem|var|min|max|count|range|iqr|mode|q[123]|(25|50|75)%|missing|all"
)
"""Words that may also be a name or a category."""
_CHANCE = 1e-5
"""How unlikely it must be that a person's values equal the means or sums of the others."""


def without_headings_and_totals(table: RawTable, data: Data, notes: list[str]) -> RawTable:
    """Skip the rows that their words give away."""
    texts = [raw.cells for raw in table.columns if raw.cells.dtype == TEXT]
    if not texts or len(texts[0]) <= FEWEST_ROWS:
        return table
    size, skipped = len(texts[0]), set[int]()
    entries = data.missing.values() if isinstance(data.missing, Mapping) else [data.missing]
    if count := _headings(table, {folded(code) for entry in entries for code in as_list(entry)}):
        first, line, advice = [tidy(cells[0]) for cells in texts], table.number(0), ""
        if table.lines is not None and data.header is None:
            if count == 1 and _could_be_names(first):
                raise NeedsOption(
                    f"{table.where(0)}, is a second row of names: {listed(first, 3)}. If it holds the column "
                    f"names, set header = {line}. To skip it instead, set header = {table.header}."
                )
            advice = f"If the column names are on line {line}, set header = {line}."
        skipped.update(range(count))
        what = f"more headings, such as {brief(next(filter(None, first), ''))}"
        notes.append(_skipped(table, range(count), what, advice))
    for raw in (raw for raw in table.columns if raw.cells.dtype == TEXT):
        cells, naming = raw.cells, raw is table.columns[0] or names_people(raw.name)
        if rows := sorted(set(_labelled_summaries(cells, count, anywhere=naming)) - skipped):
            skipped.update(rows)
            notes.append(_skipped(table, rows, f"a summary ({listed(tidy(cells[row]) for row in rows)})"))
    return table.taking(np.delete(np.arange(size), list(skipped))) if skipped else table


def _skipped(table: RawTable, rows: Sequence[int], what: str, advice: str = "") -> Note:
    numbers, where, one = map(table.number, rows), table.unit, len(rows) == 1
    fact = f"{table.place}: {where}{'s' * (not one)} {listed(numbers)} hold{'s' * one} {what}, and "
    return Note(Kind.SKIPPED, f"{fact}{'was' if one else 'were'} skipped.", advice, about=table.place)


def _could_be_names(cells: list[str]) -> bool:
    """Tell whether a row is more like the names of columns than like their units or descriptions."""
    units = sum(is_known_unit(unit_of(cell)) for cell in cells if cell)
    return len(set(cells)) == len(cells) > max(1, 3 * units) and all(map(str.isidentifier, cells))


def _is_value(text: str) -> bool:
    return is_number(text.removesuffix("%")) or is_date(text) or bool(measure(text) or bound(text))


def _headings(table: RawTable, missing: Collection[str]) -> int:
    """Count the first rows that hold no number, and in each column a text that is unlike all those below."""
    typed = [raw.cells for raw in table.columns if raw.cells.dtype != TEXT]
    texts = [raw.cells for raw in table.columns if raw.cells.dtype == TEXT]
    count = 0
    for row in range(_MOST_HEADINGS):
        if any(not np.isnan(cells[row]) for cells in typed) or any(_is_value(tidy(c[row])) for c in texts):
            break
        votes = 0.0
        for cells in texts:
            word = folded(cells[row])
            if word in MISSING or word in MISSING_AMONG_NUMBERS or word in missing:
                continue
            below = [tidy(cell) for cell in cells[_MOST_HEADINGS : _MOST_HEADINGS + _SAMPLE]]
            below = [cell for cell in below if folded(cell) not in MISSING]
            if word.startswith('{"importid"') or 2 * sum(map(_is_value, below)) > len(below):
                weight = 1.0
            else:
                # A rare category may chance to come first in one column, but hardly in three.
                weight = 0.34 * (4 * len(set(below)) < len(below))
            if weight and np.any(cells[_MOST_HEADINGS:] == cells[row]):
                return count
            votes += weight
        count = row + 1 if votes >= 1 else count
    return count


def _labelled_summaries(cells: NDArray[np.str_], start: int, *, anywhere: bool) -> Iterator[int]:
    """Yield the rows that this column calls a mean, a total or the like: at either end, or `anywhere`."""

    def numbered() -> bool:
        sample = cells[:: len(cells) // _SAMPLE + 1].tolist()
        return sum(not cell or any(map(str.isdigit, cell)) for cell in sample) > 0.7 * len(sample)

    def label(row: int) -> str:
        return folded(cells[row]).strip(" :.")

    for rows in (range(len(cells) - 1, start, -1), range(start, len(cells))):
        block = []
        for row in rows[:_MOST_SUMMARIES]:
            if not (_SUMMARY.fullmatch(label(row)) or _SHORT_SUMMARY.fullmatch(label(row))):
                break
            if np.count_nonzero(cells == cells[row]) > 1:
                break
            block.append(row)
        words = list(map(label, block))
        # Among numbers, a lone "missing" or "N" is more likely a person's cell.
        if any(map(_SUMMARY.fullmatch, words)) or ((len(words) > 1 or words == ["sd"]) and numbered()):
            yield from block
    if anywhere and numbered():
        # Among identifiers, the subtotals of groups may stand anywhere.
        words_at = np.flatnonzero(np.strings.isalpha(cells)).tolist()
        yield from (row for row in words_at[:1000] if _SUMMARY.fullmatch(label(row)))


def unlabelled_summaries(table: RawTable, columns: Sequence[Column], notes: list[str]) -> list[int]:
    """Return the first or last rows whose numbers are the means, sums and the like of all the others."""
    size = len(table.columns[0].cells)
    if size < 2 * FEWEST_ROWS:
        return []
    numeric = [column.values for column in columns if column.texts is None][:8]
    for order in (slice(None), slice(None, None, -1)):
        if count := _last_summaries([values[order] for values in numeric]):
            rows = sorted(range(size)[order][-count:])
            notes.append(_skipped(table, rows, "the means, sums or the like of the other rows"))
            return rows
    return []


@np.errstate(over="ignore")
def _last_summaries(columns: list[NDArray[np.float64]]) -> int:
    most = min(_MOST_SUMMARIES, len(columns[0]) - FEWEST_ROWS) if columns else 0
    # For each number of last rows, and each such row: is it a sum, a mean or a deviation in every column?
    chance, fits = np.ones((3, most, most)), np.triu(np.ones((3, most, most), bool))
    for values in columns:
        if not fits.any():
            return 0
        head, tail = values[:-most], values[-most:]
        if np.isnan(tail).all() or len(head := head[~np.isnan(head)]) < 3 or not np.ptp(head):
            continue
        centre = head.mean()
        shifted = np.concatenate([[0], np.nan_to_num(tail[:-1] - centre)])
        rows = len(head) + np.concatenate([[0], np.cumsum(~np.isnan(tail[:-1]))])
        shift = np.cumsum(shifted) / rows
        spread = np.sqrt(
            np.maximum(head.var() * len(head) + np.cumsum(shifted**2) - rows * shift**2, 0) / rows
        )
        statistics = np.array(
            [(centre + shift) * rows, centre + shift, spread * np.sqrt(rows / (rows - 0.5))]
        )
        rounding = np.array([_rounding(value) for value in tail.tolist()])
        # A sum or a mean of rounded values is itself a little off, and a deviation may divide by n or n - 1.
        slack = (
            rounding + np.array([0 * spread, 2e-4 * spread, 0.3 * spread / rows + 2e-4 * spread])[:, :, None]
        )
        fits &= ~(np.abs(tail - statistics[:, :, None]) > slack)
        # A person is often near the mean, but hardly ever so many deviations away as a sum may be.
        distance = np.abs(statistics - centre)[:, :, None] / np.maximum(spread, 1e-300)[:, None]
        near = 2 * slack / np.maximum(spread, 1e-300)[:, None] / np.maximum(distance, 1) ** 2
        chance *= np.fmin(near, 1)
    for start in np.flatnonzero((fits & (chance < _CHANCE)).any(axis=(0, 2))).tolist():
        count = most - start
        if all(_is_summary(columns, count, row) for row in range(-count, 0)):
            return count
    return 0


def _rounding(value: float) -> float:
    """Return how far a number may be from what was rounded to it."""
    decimals = len(f"{value:.8f}".rstrip("0").partition(".")[2])
    return 0.5001 * 10.0**-decimals + 1e-7 * abs(value)


_STATISTICS: tuple[Callable[[NDArray[np.float64]], float], ...] = (
    *(np.sum, np.mean, np.median, np.min, np.max, np.ptp, np.std, np.var, len),
    lambda values: float(values.std(ddof=1)),
    lambda values: float(values.var(ddof=1)),
    lambda values: float(values.std(ddof=1)) / len(values) ** 0.5,
    lambda values: float(np.quantile(values, 0.25)),
    lambda values: float(np.quantile(values, 0.75)),
)


def _is_summary(columns: list[NDArray[np.float64]], count: int, row: int) -> bool:
    """Tell whether a row holds one statistic of all but the last `count` rows. An empty row may part them."""
    cells = [(values[row], values[:-count][~np.isnan(values[:-count])]) for values in columns]
    cells = [(cell, rest) for cell, rest in cells if not np.isnan(cell) and len(rest) > 2]
    return any(
        all(abs(cell - statistic(rest)) <= _rounding(cell) + 1e-3 * rest.std() for cell, rest in cells)
        for statistic in _STATISTICS
    )
