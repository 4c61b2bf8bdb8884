"""Tables that are typed or saved as rows of text: finding their delimiter, their header and their rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import TypeAlias

from tasp.errors import InputError
from tasp.study.errors import NeedsOption
from tasp.study.files.cells import is_number
from tasp.study.files.correlation_matrix import refuse_matrix
from tasp.study.files.text import encoding_of, read_bytes
from tasp.study.limits import MOST_DATA_BYTES, MOST_LINE_CHARACTERS, MOST_VALUES, refuse_above
from tasp.study.names import brief, folded, tidy
from tasp.study.notes import Kind, Note

Row: TypeAlias = tuple[int, list[str]]
"""The number of a line, and its cells."""

# A tie goes to the first, since decimal commas can be as regular as the delimiter.
_DELIMITERS = ("\t", ";", "|", ",")
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "mean")
_NO_TABLES = {
    "HTML or XML. Open it in a spreadsheet and save it as CSV": r"(?i)\s*<(\?xml|!doctype|html|table)\b",
    "JSON. Save the data as CSV": r'\s*(\[\s*)?\{\s*"',
    "a Tetrad knowledge file. Name it in a study file, as `file` under [knowledge]": r"(?i)\s*/knowledge\b",
    "a study file. End its name in .toml, and give it alone": r"(?ms).*^\[datasets\.",
}
_SAMPLE = 200
_SAMPLE_CHARACTERS = 2_000_000


@dataclass(frozen=True)
class Grid:
    """A header, and rows of as many cells, which can be gone through once."""

    place: str
    header: list[str]
    rows: Iterator[Row]
    size: int
    """About how many rows there are, for refusing a table before it is read."""
    delimiter: str | None = None
    line: int = 1
    """That of the header."""


def text_grid(
    path: Path,
    notes: list[str],
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: int | None = None,
) -> Grid:
    content = read_bytes(path, MOST_DATA_BYTES).rstrip(b"\x1a")
    return grid_in(content, str(path), notes, encoding=encoding, delimiter=delimiter, header=header)


def grid_in(
    content: bytes,
    place: str,
    notes: list[str],
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: int | None = None,
) -> Grid:
    stream = io.TextIOWrapper(io.BytesIO(content), encoding_of(content, place, notes, encoding))
    lines = _lines(stream, place)
    start = _first_lines(lines)
    if other := next(
        (what for what, sign in _NO_TABLES.items() if re.match(sign, "".join(start[:20]))), None
    ):
        raise InputError(f"{place} is no table, but {other}.")
    if hint := re.fullmatch(r'"?sep=(.)"?[,;\t]*\n', start[0], re.IGNORECASE):
        delimiter, start[0] = delimiter or hint[1], "\n"
    delimiter = delimiter or _delimiter(
        [line for line in start[(header or 1) - 1 :] if line.strip()][:_SAMPLE]
    )
    rows = _split(chain(start, lines), delimiter, place)
    size = content.count(b"\n") or content.count(b"\r")
    refuse_above(MOST_VALUES, size - 1, "lines", place, "Take a sample of the rows.")
    return grid_of(rows, place, size, notes, header, delimiter)


def _lines(stream: io.TextIOWrapper, place: str) -> Iterator[str]:
    while line := stream.readline(MOST_LINE_CHARACTERS + 1):
        if len(line) > MOST_LINE_CHARACTERS:
            advice = "Save one row on each line, with only the columns that you need."
            refuse_above(MOST_LINE_CHARACTERS, len(line), "characters or more in one line", place, advice)
        yield line


def _first_lines(lines: Iterator[str]) -> list[str]:
    start = [next(lines, "").lstrip("\ufeff")]
    size = len(start[0])
    while size < _SAMPLE_CHARACTERS and len(start) < 10 * _SAMPLE and (line := next(lines, "")):
        start.append(line)
        size += len(line)
    return start


def _delimiter(lines: list[str]) -> str:
    """Return the delimiter that cuts the most lines into the same number of cells."""

    def regular(delimiter: str) -> int:
        try:
            widths = Counter(len(cells) for _, cells in _split(lines, delimiter, "", strict=False))
        except InputError:
            return 0
        return max((count for width, count in widths.items() if width > 1), default=0)

    best = max(_DELIMITERS, key=regular)
    return " " if 2 * regular(best) <= len(lines) < 2 * regular(" ") else best


def _split(lines: Iterable[str], delimiter: str, place: str, *, strict: bool = True) -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    # A quote that is never closed swallows this last line, which is otherwise an empty row.
    reader = csv.reader(chain(lines, ["\n", "\n"]), delimiter=delimiter, skipinitialspace=True)
    line, cells, last = 1, [""], 1
    try:
        for cells in reader:
            yield line, cells
            last, line = line, reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{place}, line {line}: {error}. Look for a quote that is never closed.") from None
    if cells and strict:
        raise InputError(f"{place}, line {last}: a quote is never closed. Close it or remove it.")


def grid_of(
    rows: Iterable[Row],
    place: str,
    size: int,
    notes: list[str],
    header: int | None = None,
    delimiter: str | None = None,
) -> Grid:
    """Find the header among `rows`, unless its line is given, and skip what is no row of the table.

    `size` is the number of lines, or 0 if that is not known in advance.
    """
    filled = (row for row in rows if row[0] >= (header or 0) and "".join(row[1]).strip())
    start: list[Row] = []
    for row in islice(filled, _SAMPLE):
        start.append(row)
        if len(start) * len(row[1]) > _SAMPLE_CHARACTERS:
            break
    if not start:
        raise InputError(f"{place} is empty. It needs a row of column names, and then the data.")
    refuse_matrix([cells for _, cells in start], place)
    at = 0 if header else _header_at([cells for _, cells in start])
    line, names = start[at][0], [tidy(cell) for cell in start[at][1]]
    if not header and not _could_name(names):
        raise NeedsOption(
            f"{place}, line {line}, holds numbers where the column names should be. "
            f"Add a row of names, or set `header = {line}` if these are the names."
        )
    if at:
        title = tidy(" ".join(start[0][1]))
        fact = f"{place}: the column names are on line {line}; the text above, {brief(title)}, was skipped."
        notes.append(Note(Kind.SKIPPED, fact, about=place))
    below = [cells for _, cells in start[at + 1 :]]
    if below and all(len(cells) == len(names) + 1 for cells in below) and _row_names(below):
        names.insert(0, "")
    body = _body(chain(start[at + 1 :], filled), names, place, notes, ragged=delimiter is None)
    return Grid(place, names, body, max(0, size - line), delimiter, line)


def _row_names(rows: list[list[str]]) -> bool:
    """Tell whether rows start with names that have no cell in the header, as R's write.table saves them."""
    return len({cells[0] for cells in rows}) == len(rows) and any(cells[-1].strip() for cells in rows)


def _could_name(cells: list[str]) -> bool:
    names = [tidy(cell) for cell in cells if cell.strip()]
    return 2 * sum(map(is_number, names)) <= len(names)


def _header_at(rows: list[list[str]]) -> int:
    """Return the position of the first row that names nearly all the columns that the table uses."""
    used = Counter(index for cells in rows for index, cell in enumerate(cells) if cell.strip())
    columns = sorted(index for index, count in used.items() if 4 * count > len(rows))
    widths = Counter(len(cells) for cells in rows)
    width = max(widths, key=lambda w: (widths[w], w))
    for at, cells in enumerate(rows):
        named = {index for index, cell in enumerate(cells) if cell.strip()}
        if len(cells) == width - 1 > 1 and len(named) == len(cells) and _row_names(rows[at + 1 :]):
            if not _full_header(rows[at + 1], width):
                return at
            continue
        comment = cells[0].startswith("#") and at + 1 < len(rows) and _all_words(rows[at + 1])
        unnamed = [index for index in columns[1:] if index not in named]
        if not comment and len(unnamed) <= (len(columns) - 1) // 4:
            return at if _could_name(cells) else 0
    return 0


def _all_words(cells: list[str]) -> bool:
    return not any(is_number(tidy(cell)) for cell in cells)


def _full_header(cells: list[str], width: int) -> bool:
    return len(set(cells)) == width and _all_words(cells)


def _body(
    rows: Iterable[Row], names: list[str], place: str, notes: list[str], *, ragged: bool
) -> Iterator[Row]:
    """Yield rows as wide as the header. A sheet's rows are `ragged`: they omit their last empty cells."""
    width = len(names)
    needed = max((index + 1 for index, name in enumerate(names) if name), default=width)
    last_name, keys = names[needed - 1], [folded(name) for name in names]
    for line, cells in _without_remarks(rows, place, notes, lone_cells=needed == 1, ragged=ragged):
        if len(cells) != width:
            _check_width(cells, needed, width, f"{place}, line {line}", ragged=ragged)
            cells = cells[:width] + [""] * (width - len(cells))
        if cells[needed - 1].strip() == last_name and [folded(cell) for cell in cells] == keys:
            notes.append(_skipped(place, line, "repeats the column names"))
        else:
            yield line, cells


def _check_width(cells: list[str], needed: int, width: int, place: str, *, ragged: bool) -> None:
    beyond = "".join(cells[width:]).strip()
    if ragged and beyond:
        raise InputError(f"{place}, has a value in a column without a name. Name or clear it.")
    if not ragged and (beyond or len(cells) < needed):
        raise NeedsOption(
            f"{place}, has {len(cells)} cell{'s' * (len(cells) > 1)}, but the header has {needed}. "
            f"{'Quote cells that hold the delimiter' if beyond else 'Complete the row'}, "
            "or set `delimiter` or `header` if the table was misread."
        )


def _without_remarks(
    rows: Iterable[Row], place: str, notes: list[str], *, lone_cells: bool, ragged: bool
) -> Iterator[Row]:
    """Skip comments, and the totals and lines of text that end a table. Within it, those are rows."""
    held: list[Row] = []
    totals = set(_TOTALS)
    for line, cells in rows:
        first = cells[0]
        total = first.strip(" :").lower() in totals and not any(c.strip()[:1].isalpha() for c in cells[1:])
        alone = not lone_cells and not any(cells[1:])
        if total or (alone and _is_remark(first, alone=len(cells) == 1 and not ragged)):
            held.append((line, cells))
            continue
        for at, earlier in held:
            if earlier[0].startswith("#"):
                notes.append(_skipped(place, at, "is a comment"))
            else:
                totals.discard(earlier[0].strip(" :").lower())
                yield at, earlier
        held.clear()
        yield line, cells
    if held:
        fact = (
            f"{place}: from line {held[0][0]}, {brief(held[0][1][0])}, the text is no data and was skipped."
        )
        notes.append(Note(Kind.SKIPPED, fact, about=f"the end of {place}"))


def _skipped(place: str, line: int, reason: str) -> Note:
    return Note(
        Kind.SKIPPED, f"{place}, line {line}, {reason} and was skipped.", about=f"line {line} of {place}"
    )


def _is_remark(cell: str, *, alone: bool) -> bool:
    words = cell.split()
    return (
        bool(words)
        and not is_number(tidy(cell))
        and (alone or len(words) > 2 or ":" in cell or cell[0] == "#")
    )
