"""Every format of data, read into a `RawTable`."""

from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tasp.errors import InputError
from tasp.study.datasets import ColumnType
from tasp.study.files.correlation_matrix import could_be_matrix, refuse_matrix
from tasp.study.files.grid import Grid
from tasp.study.files.plain_numbers import plain_table
from tasp.study.files.r_data import read_r_data
from tasp.study.files.raw_table import TEXT, Choose, RawColumn, RawTable
from tasp.study.files.sheets import GRIDS, as_format, cell_text, format_of, read_grid
from tasp.study.limits import MOST_TEXT_BYTES, check_values
from tasp.study.names import tidy
from tasp.study.sources import Data, is_frame, is_path

if TYPE_CHECKING:
    import pandas as pd

_CELLS_AT_ONCE = 200_000
_READSTAT = {
    "Stata": "read_dta",
    "SPSS": "read_sav",
    "SPSS portable": "read_por",
    "SAS": "read_sas7bdat",
    "SAS transport": "read_xport",
}
_APPLIES_TO = {
    "sheet": ("Excel", "old Excel", "R"),
    "header": GRIDS,
    "delimiter": ("text",),
    "encoding": ("text", "R", *_READSTAT),
}
_XPORT_RECORD = 80


def read_table(source: Any, data: Data, place: str, choose: Choose, notes: list[str]) -> RawTable:
    """Read the chosen columns of one file or DataFrame. `place` is what messages call a DataFrame."""
    if is_frame(source):
        _refuse_idle(data, "DataFrame", place)
        return _of_people(_from_frame(source, place, choose))
    if not is_path(source):
        raise InputError(
            f"{place} is a {type(source).__name__}. Give a pandas DataFrame or the path of a file."
        )
    path = Path(source)
    name = format_of(path)
    _refuse_idle(data, name, str(path))
    if name in GRIDS:
        options: dict[str, Any] = {
            key: getattr(data, key) for key in ("sheet", "header", "encoding", "delimiter")
        }
        grid = read_grid(path, notes, **options)
        return plain_table(path, grid, data, choose) or _from_grid(grid, choose)
    with as_format(path, name):
        if name == "R":
            return _of_people(read_r_data(path, data.sheet, data.encoding, choose, notes))
        if name == "Parquet":
            return _of_people(_from_parquet(path, choose))
        return _of_people(_from_package(path, name, data, choose))


def _of_people(table: RawTable) -> RawTable:
    """Refuse a matrix of correlations, as a grid does before it looks for its header."""
    if table.columns and could_be_matrix(len(table.columns[0].cells), len(table.columns)):
        rows = zip(*(map(cell_text, column.cells.tolist()) for column in table.columns), strict=True)
        refuse_matrix(list(rows), table.place)
    return table


def _refuse_idle(data: Data, name: str, place: str) -> None:
    """Refuse an option that means nothing for the format `name`, since the user expects something of it."""
    for key, formats in _APPLIES_TO.items():
        if getattr(data, key) is not None and name not in formats:
            raise InputError(f"`{key}` does not apply to {place}, which is in the {name} format. Remove it.")


def _from_grid(grid: Grid, choose: Choose) -> RawTable:
    chosen = choose(grid.header, grid.place)
    check_values(grid.size, len(chosen), grid.place)
    pieces = [[np.array([], TEXT)] for _ in chosen]
    lines, count = [np.array([], np.int64)], 0
    while batch := list(islice(grid.rows, max(1, _CELLS_AT_ONCE // len(grid.header)))):
        count += len(batch)
        check_values(count, len(chosen), grid.place)
        lines.append(np.array([line for line, _ in batch]))
        for piece, index in zip(pieces, chosen, strict=True):
            piece.append(np.array([cells[index] for _, cells in batch], TEXT))
    columns = [RawColumn(grid.header[index], np.concatenate(pieces.pop(0))) for index in chosen]
    return RawTable(grid.place, columns, np.concatenate(lines), grid.delimiter, grid.line)


def _from_frame(frame: "pd.DataFrame", place: str, choose: Choose) -> RawTable:
    header = [tidy(name) for name in frame.columns]
    chosen = choose(header, place)
    check_values(len(frame), len(chosen), place)
    return RawTable(place, [_from_series(header[index], frame.iloc[:, index]) for index in chosen])


def _from_series(name: str, series: "pd.Series[Any]") -> RawColumn:
    import pandas as pd

    if isinstance(series.dtype, pd.CategoricalDtype):
        values, levels = _from_series(name, series.astype(object)).cells, series.cat.categories
        if series.cat.ordered:
            return RawColumn(name, values, hint=ColumnType.ORDINAL, order=tuple(map(cell_text, levels)))
        return RawColumn(name, values, hint=ColumnType.CATEGORICAL, factor=tuple(map(cell_text, levels)))
    if series.dtype.kind == "m":
        series = series.dt.total_seconds() / 86_400
    if series.dtype.kind in "biuf":
        return RawColumn(name, series.to_numpy(np.float64, na_value=np.nan))
    present = zip(series.tolist(), series.notna().tolist(), strict=True)
    cells = [cell if type(cell) is str else cell_text(cell) if known else "" for cell, known in present]
    return RawColumn(name, np.array(cells, TEXT))


def _from_parquet(path: Path, choose: Choose) -> RawTable:
    try:
        from pyarrow import parquet
    except ImportError:
        raise InputError(f"Reading {path} needs pyarrow. Install it with: pip install pyarrow") from None

    with parquet.ParquetFile(path) as file:
        names = [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]
        chosen = [names[index] for index in choose([tidy(name) for name in names], str(path))]
        check_values(file.metadata.num_rows, len(chosen), str(path))
        frame = file.read(columns=chosen, use_threads=False).to_pandas(
            ignore_metadata=True, use_threads=False
        )
        described = (file.schema_arrow.pandas_metadata or {}).get("columns", ())
    # Arrow restores only categories of text. pandas notes the others, though not the order of their levels.
    hints = {
        entry.get("field_name"): ColumnType.ORDINAL
        if entry["metadata"]["ordered"]
        else ColumnType.CATEGORICAL
        for entry in described
        if entry.get("pandas_type") == "categorical"
    }
    columns = [(_from_series(tidy(name), frame[name]), hints.get(name)) for name in chosen]
    return RawTable(str(path), [replace(column, hint=column.hint or hint) for column, hint in columns])


def _from_package(path: Path, name: str, data: Data, choose: Choose) -> RawTable:
    """Read a Stata, SPSS or SAS file. pyreadstat turns its user-defined missing values into NaN."""
    import pyreadstat

    read = getattr(pyreadstat, _READSTAT[name])
    options: dict[str, Any] = {"encoding": data.encoding} if data.encoding else {}
    catalog = path.with_suffix(".sas7bcat")
    if name == "SAS" and catalog.is_file():
        labels = pyreadstat.read_sas7bcat(str(catalog), **options)[1].value_labels
    else:
        labels = {}
    meta = read(str(path), metadataonly=True, **options)[1]
    if name == "SAS transport":
        _check_whole(path, sum(meta.variable_storage_width.values()))
    chosen = [meta.column_names[i] for i in choose([tidy(n) for n in meta.column_names], str(path))]
    check_values(meta.number_rows or 0, len(chosen), str(path))
    frame, meta = read(str(path), usecols=chosen, **options)
    check_values(len(frame), len(chosen), str(path))
    columns = []
    for column in chosen:
        own = meta.variable_value_labels.get(column) or labels.get(meta.variable_to_label.get(column), {})
        hint = ColumnType.ORDINAL if meta.variable_measure.get(column) == "ordinal" else None
        columns.append(RawColumn(tidy(column), _from_series(column, frame[column]).cells, own, hint))
    return RawTable(str(path), columns)


def _check_whole(path: Path, row_bytes: int) -> None:
    """Refuse a SAS transport file that was cut short. It states no number of rows, but ends in blanks."""
    size = path.stat().st_size
    with path.open("rb") as file:
        start = file.read(MOST_TEXT_BYTES).find(b"HEADER RECORD*******OBS") + _XPORT_RECORD
        file.seek(size - (size - start) % max(row_bytes, 1))
        if size % _XPORT_RECORD or file.read().strip(b" \0"):
            raise InputError(f"{path} ends in the middle of a row, so it is not whole. Copy the file again.")
