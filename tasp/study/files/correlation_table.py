"""Finding the variables of a printed table of correlations, and the cell of each pair."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tasp.errors import InputError
from tasp.study.files.printed_cells import is_blank, printed
from tasp.study.limits import check_variables
from tasp.study.names import folded, listed
from tasp.study.notes import Kind, Note

_STATISTICS = {
    "both": r"(m|means?) ?([(\u00b1/,]|\+/?-) ?s\.?d\.?\)?",
    "mean": r"m|means?|average|mw|mittelwert",
    "sd": r"s\.? ?d\.?s?|st(an)?d?(ard)?\.? ?dev(\.|iations?)?|std",
    "n": r"n|obs(\.|ervations)?|sample size",
    "other": (
        r"(cronbach'?s? )?(alpha|\u03b1)|omega|\u03c9|reliability|cr|ave|(min|max)(\.|imum)?"
        r"|range|median|mdn|iqr|skew(ness)?|kurt(osis)?|var(iance)?s?\.?|se|%|items|missing"
        r"|icc\W*\d?\W*|vif"
    ),
}
_NUMBERED = re.compile(r"[(\[]?(\d{1,3})(?:[.):\]]+(?!\d) ?| |$)(.*)")
_COEFFICIENT = re.compile(
    r"(pearson|spearman)('?s)? (correlation|r|rho)|correlation coefficient|korrelation.*"
)
_EXAMPLE = (
    "Give a row and a column for each variable, with their names or numbers at the left and at the top."
)


class Table(NamedTuple):
    names: list[str]
    cells: dict[tuple[str, str], str]
    """By row and column. Blank ones are left out."""
    statistics: dict[tuple[str, str], str]
    """By a key of `_STATISTICS`, and variable."""
    text: str
    """The title and the notes."""


class _Line(NamedTuple):
    """A row or a column."""

    number: int | None
    name: str

    @classmethod
    def of(cls, label: str) -> "_Line":
        match = _NUMBERED.fullmatch(label)
        return cls(int(match[1]), match[2]) if match else cls(None, label)

    @property
    def statistic(self) -> str | None:
        found = (key for key, pattern in _STATISTICS.items() if re.fullmatch(pattern, folded(self.name)))
        return None if self.number else next(found, None)


def table_of(rows: list[list[str]], spaced: bool, place: str, notes: list[str]) -> Table:
    rows = _coefficients(rows)
    width = max(map(len, rows), default=0)
    used = [at for at in range(width) if any(row[at : at + 1] not in ([], [""]) for row in rows)]
    rows = [[row[at] for at in used if at < len(row)] for row in rows]
    top = max(range(len(rows)), key=lambda at: _as_header(rows, at), default=0)
    if len(rows) < 2 or not any(printed(cell) for row in rows[1:] for cell in row):
        raise InputError(f"{place} holds no table of correlations. {_EXAMPLE}")
    header, body = (rows[top], rows[top + 1 :]) if _as_header(rows, top) else ([], rows)
    if not (body := [row for row in body if row != header]):
        raise InputError(f"{place} has no rows below its header. {_EXAMPLE}")
    if not spaced:
        header, body = _without_text(header, body, place, notes)
    left = _label_cells(body)
    if spaced:
        header, body = _aligned(header, body)
    elif len(header) == max(map(len, body)) - left and header[0] and _names_a_row(header[0], body):
        header = [""] * left + header  # As R's write.table saves it.
    labelled = [(_Line.of(" ".join(filter(None, row[:left]))), row[left:]) for row in body]
    columns = [_Line.of(cell) for cell in header[left:]]
    if not left:
        labelled = [(line, row) for line, (_, row) in zip(columns, labelled, strict=False)]
        if len(body) != len(columns):
            raise InputError(
                f"{place} has {len(body)} rows with no names, and {len(columns)} columns. {_EXAMPLE}"
            )
    if not header:
        columns = [_Line(at + 1, "") for at in range(max(len(row) for _, row in labelled))]
    if bare := [row for line, row in labelled if line == (None, "") and any(map(printed, row))]:
        fact = f"{place}: {len(bare)} rows with no name were taken for p-values or intervals, and skipped."
        notes.append(Note(Kind.SKIPPED, fact, about=place))
    labelled = [(line, row) for line, row in labelled if line != (None, "")]
    text = " ".join(cell for row in rows for cell in row if not printed(cell))
    return _table(labelled, columns, place, text)


def _coefficients(rows: list[list[str]]) -> list[list[str]]:
    """Of the lines that SPSS and others print for each variable, keep that of the coefficient."""
    marked = [
        (at, i) for at, row in enumerate(rows) for i, c in enumerate(row) if _COEFFICIENT.fullmatch(folded(c))
    ]
    if len(marked) < 2:
        return rows
    (first, column), kept = marked[0], {at for at, _ in marked}
    rows = [row for at, row in enumerate(rows) if at < first or at in kept]
    return [row[max(column - 1, 0) : column] + row[column + 1 :] for row in rows]


def _without_text(
    header: list[str], body: list[list[str]], place: str, notes: list[str]
) -> tuple[list[str], list[list[str]]]:
    """Move the names to the left if they stand elsewhere, and skip other columns of text."""
    valued, left = list(filter(_is_valued, body)), _label_cells(body)
    order = list(range(max(map(len, [header, *body]))))
    for at in range(left, len(header) if len(valued) > 1 else 0):
        cells = [row[at] if at < len(row) else "" for row in valued]
        if not any(is_blank(cell) or printed(cell) for cell in cells):
            order.remove(at)
            if not left and 2 * len(set(cells) & set(header)) > len(cells):
                order.insert(0, at)
            elif not _Line.of(header[at]).statistic:
                fact = f"{place}: the column {header[at]!r} holds text, and was skipped."
                notes.append(Note(Kind.SKIPPED, fact, about=place))
    header, *body = ([row[at] for at in order if at < len(row)] for row in (header, *body))
    return header, body


def _is_valued(row: Sequence[str]) -> bool:
    return any(map(printed, row))


def _as_header(rows: list[list[str]], at: int) -> int:
    """Count the cells that could head a variable's column. Above a header, no row has correlations."""
    if at > 20 or any(_has_decimals(cell) for row in rows[: at + 1] for cell in row):
        return 0
    lines = [_Line.of(cell) for cell in rows[at] if cell and not is_blank(cell)]
    numbers = [line.number for line in lines if line.number]
    if len(numbers) > 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers))):
        return 3 * len(numbers)
    if len(lines) < 2 or any(map(printed, rows[at])):
        return 0
    return 1 + sum(2 * _names_a_row(cell, rows[at + 1 :]) for cell in rows[at] if cell)


def _has_decimals(cell: str) -> bool:
    return bool((found := printed(cell)) and re.search(r"[.,]\d*[1-9]", found.figures))


def _names_a_row(cell: str, rows: list[list[str]]) -> bool:
    number, name = _Line.of(cell)
    labels = (_Line.of(label) for row in rows for label in row[:2] if label)
    return any(folded(name) == folded(line.name) if name else number == line.number for line in labels)


def _label_cells(body: list[list[str]]) -> int:
    """Return how many cells of a row name it: none, the name, or a number and the name."""
    valued = [row for row in body if any(map(_has_decimals, row))] or body

    def worded(at: int) -> bool:
        cells = [row[at] for row in valued if len(row) > at and not is_blank(row[at])]
        return 2 * sum(bool(_Line.of(cell).name) and not printed(cell) for cell in cells) > len(cells)

    return 1 if worded(0) else 2 if worded(1) else 0


def _aligned(header: list[str], body: list[list[str]]) -> tuple[list[str], list[list[str]]]:
    """Spaces do not show empty cells: that of the corner, and those below an upper triangle."""
    body = [row if any(map(printed, row[1:])) or is_blank(row[-1]) else [" ".join(row)] for row in body]
    if not _label_cells(body):
        return header, body
    while header and not (
        _names_a_row(header[0], body) or _Line.of(header[0]).statistic or printed(header[0])
    ):
        header = header[1:]
    header = ["", *header] if header else []
    start = next((at for at, cell in enumerate(header) if at and not _Line.of(cell).statistic), 1)
    widths = [len(row) for row in body if len(row) > start and not _Line.of(row[0]).statistic]
    if len(widths) > 1 and widths == list(range(widths[0], widths[0] - len(widths), -1)):
        width = len(header) or widths[0]
        body = [row[:start] + [""] * (width - len(row)) + row[start:] for row in body]
    return header, body


def _table(rows: list[tuple[_Line, list[str]]], columns: list[_Line], place: str, text: str) -> Table:
    shared = {folded(line.name) for line, _ in rows} & {folded(line.name) for line in columns}

    def statistic(line: _Line) -> str | None:
        return None if folded(line.name) in shared else line.statistic

    heads = {at: line for at, line in enumerate(columns) if line != (None, "") and not statistic(line)}
    names, heading = _variables([row for row in rows if not statistic(row[0])], heads, place)
    order = list(dict.fromkeys([*names.values(), *heading.values()]))
    check_variables(len(order), place)
    table = Table(order, {}, {}, text)
    for line, cells in rows:
        for at, cell in enumerate(cells):
            row, column = names.get(line), heading.get(at)
            if is_blank(cell):
                continue
            if row and column:
                table.cells[row, column] = cell
            elif column and (key := statistic(line)):
                table.statistics[key, column] = cell
            elif row and at < len(columns) and (key := statistic(columns[at])):
                table.statistics[key, row] = cell
            elif row and printed(cell):
                raise InputError(
                    f"{place}: in the row of {row!r}, {cell!r} stands in a column with no name or number. "
                    "Name that column or clear it, or set `delimiter` if the table was misread."
                )
    return table


def _variables(
    rows: list[tuple[_Line, list[str]]], heads: dict[int, _Line], place: str
) -> tuple[dict[_Line, str], dict[int, str]]:
    """Return the variable of each row and column. Rows that are headings or notes have none."""
    valued = [at for at, (_, cells) in enumerate(rows) if _is_valued(cells)]
    if not valued or not heads:
        raise InputError(f"{place} holds no table of correlations. {_EXAMPLE}")
    numbers = [line.number for line, _ in rows if line.number]
    numbered = len(numbers) > 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))

    def label(line: _Line) -> str:
        return line.name if numbered or not line.number else f"{line.number} {line.name}".strip()

    known = {folded(label(line)) for line in heads.values()}
    if any(line.number and not line.name for line in heads.values()):
        if numbered:
            own = {line.number or 0: line for line, _ in rows if line.number}
        else:
            last = max(valued[-1] + 1, *(line.number or 0 for line in heads.values()))
            first = next(at for at, (_, cells) in enumerate(rows) if any(cells) or at + 1 in valued)
            first += (
                not any(rows[first][1]) and len(valued) >= last - first - 1 and _starts(rows[first + 1][1])
            )
            own = {at: line for at, (line, _) in enumerate(rows[first:last], 1)}
        lines = list(own.values())
        strays = [rows[at][0].name for at in valued if rows[at][0] not in lines]
        strays += [line.name or str(line.number) for line in heads.values() if line.number not in own]
        heading = {at: label(own[line.number]) for at, line in heads.items() if line.number in own}
    else:
        lines = [line for at, (line, _) in enumerate(rows) if at in valued or folded(label(line)) in known]
        spelling = {folded(label(line)): label(line) for line in lines}
        exact = set(map(label, lines))
        heading = {
            at: n if n in exact else spelling.get(folded(n), n)
            for at, n in ((a, label(h)) for a, h in heads.items())
        }
        down, across = list(map(label, lines)), list(heading.values())
        # A triangle without its diagonal needs no first row or no last column, or the other way round.
        strays = [n for own_, other in ((down, across), (across, down)) for n in own_[1:-1] if n not in other]
        for end in (0, -1):
            strays += [down[end], across[end]] * (down[end] not in across and across[end] not in down)
        cells = [dict(rows)[line] for line in lines]
        diagonal = [row[at : at + 1] for row, at in zip(cells, heads, strict=False)]
        if set(down) != set(across) and len(down) == len(across) and all(map(_starts, diagonal)):
            heading, strays = dict(zip(heads, down, strict=True)), []  # The top has abbreviations.
    if strays:
        raise InputError(
            f"{place}: {listed(strays, 4)} should head both a row and a column. Spell the names alike, and "
            "remove what is neither a variable, a mean nor a standard deviation."
        )
    for names in (list(map(label, lines)), list(heading.values())):
        if twice := [name for at, name in enumerate(names) if name in names[:at] or not name]:
            raise InputError(
                f"{place} has {twice[0]!r} twice, or a row with no name. Name each variable once."
            )
    return {line: label(line) for line in lines}, heading


def _starts(cells: Sequence[str]) -> bool:
    """Tell whether the first cell is that of a diagonal."""
    found = printed(cells[0]) if cells else None
    if found:
        return found.bracketed or bool(re.fullmatch(r"1([.,]0*)?", found.figures))
    return bool(cells and cells[0] and is_blank(cells[0]))
