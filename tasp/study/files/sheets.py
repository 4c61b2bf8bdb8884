"""Excel workbooks, and the choice between a workbook and a text table."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from tasp.errors import InputError, suggestion
from tasp.study.files.grid import Grid, Row, grid_of, text_grid
from tasp.study.files.text import reading
from tasp.study.limits import FEWEST_ROWS, MOST_DATA_BYTES, refuse_above
from tasp.study.names import known_as, listed

_SIGNATURES = {
    b"PK\x03\x04": "Excel",
    b"\xd0\xcf\x11\xe0": "old Excel",
    b"PAR1": "Parquet",
    b"<stata_dta>": "Stata",
    b"$FL2": "SPSS",
    b"$FL3": "SPSS",
    b"HEADER RECORD*******LIB": "SAS transport",
    bytes(12) + b"\xc2\xea\x81\x60": "SAS",
}
_ENDINGS = {
    ".dta": "Stata",
    ".por": "SPSS portable",
    ".sas7bdat": "SAS",
    ".sav": "SPSS",
    ".parquet": "Parquet",
}
_ARCHIVES = (b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd")
_UNREAD = (".rds", ".rda", ".rdata", ".ods", ".numbers", ".feather", ".xlsb", ".pdf", ".docx")
GRIDS = ("text", "Excel", "old Excel")


def format_of(path: Path) -> str:
    """Tell a file's format by its first bytes, and failing that by its ending."""
    with reading(path, MOST_DATA_BYTES), path.open("rb") as file:
        start = file.read(32)
    if path.suffix.lower() == ".zip" or start.startswith(_ARCHIVES):
        raise InputError(f"{path} is an archive. Unpack it, and give the file inside.")
    if path.suffix.lower() in _UNREAD:
        raise InputError(f"{path}: tasp does not read {path.suffix} files. Save the table as CSV.")
    by_content = (name for signature, name in _SIGNATURES.items() if start.startswith(signature))
    return next(by_content, _ENDINGS.get(path.suffix.lower(), "text"))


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
    with as_format(path, name):
        sheets = _new_sheets(path) if name == "Excel" else _old_sheets(path)
        chosen = sheets[_choose(path, sheets, sheet, notes)]
    return grid_of(_numbered(chosen.rows, path, name), str(path), 0, notes, header)


class _Sheet(NamedTuple):
    height: int
    """How many of its first rows have cells."""
    rows: Iterable[Iterable[Any]]


def _choose(path: Path, sheets: dict[str, _Sheet], sheet: str | int | None, notes: list[str]) -> str:
    """Return the sheet asked for, or else the first that is tall enough to be more than a cover."""
    if not (names := list(sheets)):
        raise InputError(f"{path} is empty. It needs a row of column names, and then the data.")
    if sheet is None:
        name = max(names, key=lambda name: min(sheets[name].height, FEWEST_ROWS + 1))
        if len(names) > 1:
            notes.append(
                f"{path} has the sheets {listed(names)}. {name!r} was read; `sheet` chooses another."
            )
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
        if height := sum(any(cell is not None for cell in row) for row in islice(sheet.values, 200)):
            sheets[sheet.title] = _Sheet(height, sheet.values)
    return sheets


def _old_sheets(path: Path) -> dict[str, _Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=path.read_bytes(), logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    return {
        s.name: _Sheet(s.nrows, (map(value, row) for row in s.get_rows())) for s in book.sheets() if s.nrows
    }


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
