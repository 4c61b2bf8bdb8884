"""Excel workbooks, and the choice between a workbook and a text table."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from tasp.errors import InputError, suggestion
from tasp.study.files.cells import is_number
from tasp.study.files.grid import Grid, Row, grid_of, text_grid
from tasp.study.files.text import reading
from tasp.study.limits import FEWEST_ROWS, MOST_DATA_BYTES, refuse_above
from tasp.study.names import folded, known_as, listed, words_of
from tasp.study.notes import Kind, Note

_SIGNATURES = {
    b"PK\x03\x04": "Excel",
    b"\xd0\xcf\x11\xe0": "old Excel",
    b"PAR1": "Parquet",
    b"<stata_dta>": "Stata",
    b"$FL2": "SPSS",
    b"$FL3": "SPSS",
    b"HEADER RECORD*******LIB": "SAS transport",
    bytes(12) + b"\xc2\xea\x81\x60": "SAS",
    **dict.fromkeys((b"RDX2\nX\n", b"RDX3\nX\n", b"X\n\0\0\0"), "R"),
}
_ENDINGS = {
    ".dta": "Stata",
    ".por": "SPSS portable",
    ".sas7bdat": "SAS",
    ".sav": "SPSS",
    ".parquet": "Parquet",
    **dict.fromkeys((".rds", ".rda", ".rdata"), "R"),
}
_ARCHIVES = (b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd")
_UNREAD = (".ods", ".numbers", ".feather", ".xlsb", ".pdf", ".docx")
_ABOUT_DATA = re.compile(
    r"(.* )?(code ?(book|buch|s)|dictionary|read ?me|meta ?data|legend|notes|instructions)( .*)?"
    r"|documentation|variables|variable (list|view|labels)|labels|info(rmation)?|about|contents|key|cover"
)
_CODEBOOK_COLUMN = re.compile(
    r"(variable|field|column)([ _]?(name|label|type))?|name|label|description|definition|meaning|codes?"
    r"|coding|values?( labels?)?|units?|type|notes?|question"
)
_WIDEST_SAMPLE = 30
GRIDS = ("text", "Excel", "old Excel")


def format_of(path: Path) -> str:
    """Tell a file's format by its first bytes, and failing that by its ending."""
    with reading(path, MOST_DATA_BYTES), path.open("rb") as file:
        start = file.read(32)
    by_ending = _ENDINGS.get(path.suffix.lower(), "text")
    if path.suffix.lower() == ".zip" or (start.startswith(_ARCHIVES) and by_ending != "R"):
        raise InputError(f"{path} is an archive. Unpack it, and give the file inside.")
    if path.suffix.lower() in _UNREAD:
        raise InputError(f"{path}: tasp does not read {path.suffix} files. Save the table as CSV.")
    by_content = (name for signature, name in _SIGNATURES.items() if start.startswith(signature))
    return next(by_content, by_ending)


@contextmanager
def as_format(path: Path, name: str) -> Iterator[None]:
    """Word the failure of a library that reads a binary format, whichever exception it chooses."""
    with reading(path, MOST_DATA_BYTES), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:
            raise InputError(
                f"Cannot read {path} in the {name} format: {str(error).rstrip('.') or type(error).__name__}. "
                "If it is whole and has no password, save it again, or as CSV."
            ) from None


def read_grid(
    path: Path,
    notes: list[str],
    *,
    sheet: str | int | None = None,
    header: int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
) -> Grid:
    """Open a text table or one sheet of a workbook."""
    name = format_of(path)
    if name not in GRIDS:
        raise InputError(f"{path} is in the {name} format. Save this table as CSV or in Excel.")
    if name == "text":
        return text_grid(path, notes, encoding=encoding, delimiter=delimiter, header=header)
    rows = sheet_rows(path, name, sheet, notes)
    return grid_of(_numbered(rows, path, name), str(path), 0, notes, header)


def sheet_rows(path: Path, format: str, sheet: str | int | None, notes: list[str]) -> Iterable[Iterable[Any]]:
    """Return the cells of the sheet that is asked for. They are read lazily, so use `as_format`."""
    with as_format(path, format):
        sheets = _new_sheets(path) if format == "Excel" else _old_sheets(path)
        return sheets[_choose(path, sheets, sheet, notes)].rows


class _Sheet(NamedTuple):
    rows: Iterable[Iterable[Any]]
    start: list[list[str]]
    """The cells of its first rows, folded, without the empty ones."""

    @classmethod
    def of(cls, first: Iterable[Iterable[Any]], rows: Iterable[Iterable[Any]]) -> "_Sheet":
        filled = ([cell for cell in row if cell is not None and cell != ""] for row in islice(first, 200))
        start = [[folded(cell) for cell in row[:_WIDEST_SAMPLE]] for row in filled if row]
        return cls(rows, start)


def _describes_data(name: str, sheets: dict[str, _Sheet]) -> bool:
    """Tell whether a sheet is a codebook or a page of notes: by its name, its header, or what it lists."""
    start = sheets[name].start
    if _ABOUT_DATA.fullmatch(words_of(name)) or max(map(len, start)) == 1:
        return True
    if any(
        sum(bool(_CODEBOOK_COLUMN.fullmatch(cell)) for cell in row) > max(1, len(row) / 2)
        for row in start[:3]
    ):
        return True
    listed_here = {cell for row in start[1:] for cell in row[:2] if not is_number(cell)}
    headers = (row for other in sheets if other != name for row in sheets[other].start[:1])
    return any(len(listed_here.intersection(row)) > max(1, len(row) / 2) for row in headers)


def _choose(path: Path, sheets: dict[str, _Sheet], sheet: str | int | None, notes: list[str]) -> str:
    """Return the sheet asked for, or else the first that is more than a cover or a codebook."""
    if not (names := list(sheets)):
        raise InputError(f"{path} is empty. It needs a row of column names, and then the data.")
    if sheet is None:
        tall = [name for name in names if len(sheets[name].start) > FEWEST_ROWS]
        data = (name for name in tall if not _describes_data(name, sheets))
        name = next(data, None) or max(names, key=lambda name: min(len(sheets[name].start), FEWEST_ROWS + 1))
        if len(names) > 1:
            fact = f"{path} has the sheets {listed(names)}. {name!r} was read; `sheet` chooses another."
            notes.append(Note(Kind.SHEET, fact, about=f"{name!r} of {path}"))
        return name
    name = known_as(str(sheet), names)
    if name not in names and isinstance(sheet, int) and sheet <= len(names):
        return names[sheet - 1]
    if name not in names:
        raise InputError(f"{path} has no sheet {sheet!r} with cells in it. {suggestion(name, names)}")
    return name


def _new_sheets(path: Path) -> dict[str, _Sheet]:
    import openpyxl

    content = io.BytesIO(path.read_bytes())
    with zipfile.ZipFile(content) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError(f"{path} is an archive. Unpack it, and give the file inside.")
        unpacked = sum(entry.file_size for entry in archive.infolist())
    refuse_above(MOST_DATA_BYTES, unpacked, "bytes", f"{path}, unpacked,", "Save the sheet as CSV.")
    sheets: dict[str, _Sheet] = {}
    for sheet in openpyxl.load_workbook(content, read_only=True, data_only=True).worksheets:
        # The size that a sheet states is often wrong, and would cut its rows short.
        sheet.reset_dimensions()
        sheets[sheet.title] = _Sheet.of(sheet.values, sheet.values)
    return {name: sheet for name, sheet in sheets.items() if sheet.start}


def _old_sheets(path: Path) -> dict[str, _Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=path.read_bytes(), logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def rows(sheet: Any) -> Iterator[Iterable[Any]]:
        return (map(value, row) for row in sheet.get_rows())

    sheets = {sheet.name: _Sheet.of(rows(sheet), rows(sheet)) for sheet in book.sheets()}
    return {name: sheet for name, sheet in sheets.items() if sheet.start}


def _numbered(rows: Iterable[Iterable[Any]], path: Path, name: str) -> Iterator[Row]:
    remaining = enumerate(rows, 1)
    while True:
        with as_format(path, name):
            batch = [(line, [cell_text(cell) for cell in row]) for line, row in islice(remaining, 1000)]
        if not batch:
            return
        yield from batch


def cell_text(cell: object) -> str:
    """Write a typed cell as text. A number gets a form that no decimal convention can misread."""
    if not isinstance(cell, float):
        return "" if cell is None else str(cell)
    text = repr(float(cell)).removesuffix(".0")
    return text + "0" if text[-4:-3] == "." and "e" not in text else text
