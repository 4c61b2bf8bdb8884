"""Data frames as R saves them, in .rds and .RData files."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tasp.errors import InputError, suggestion
from tasp.study.datasets import ColumnType
from tasp.study.errors import NeedsOption
from tasp.study.files.r_objects import RObject, Type, read_object
from tasp.study.files.raw_table import TEXT, Choose, RawColumn, RawTable
from tasp.study.files.text import SAVE_RDS, read_bytes
from tasp.study.limits import MOST_DATA_BYTES, check_values
from tasp.study.names import known_as, listed, tidy
from tasp.study.notes import Kind, Note
from tasp.study.toml import toml_value

_SECONDS = {"Date": 86_400, "POSIXct": 1, "hms": 1}
"""The length of the unit in which each class of dates and times counts."""


def read_r_data(
    path: Path, wanted: str | int | None, encoding: str | None, choose: Choose, notes: list[str]
) -> RawTable:
    """Read the file's one data frame, or the `wanted` one among several."""
    content = read_bytes(path, MOST_DATA_BYTES, any_packing=True)
    try:
        top = read_object(content, encoding)
    except RecursionError:
        raise InputError(f"{path} holds an object that is nested too deeply to read. {SAVE_RDS}") from None
    frame = _chosen(path, dict(_frames(top)), wanted)
    header, columns = [tidy(name) for name in _texts(frame, "names")], frame.value
    chosen = choose(header, str(path))
    rows = max((len(column.value) for column in columns if _is_plain(column)), default=0)
    check_values(rows, len(chosen), str(path))
    read = []
    for index in chosen:
        if _is_plain(columns[index]):
            read.append(_column(header[index], columns[index]))
        else:
            fact = f"{path}: {header[index]!r} holds a list or a matrix, so its cells count as empty."
            notes.append(Note(Kind.LEFT_OUT, fact, about=repr(header[index])))
            read.append(RawColumn(header[index], np.full(rows, np.nan)))
    return RawTable(str(path), read)


def _chosen(path: Path, frames: dict[str, RObject], wanted: str | int | None) -> RObject:
    if not (names := list(frames)):
        raise InputError(
            f"{path} holds no data frame. Save one: as.data.frame() makes one of a matrix, "
            'and complete(imputed, "long") of the result of mice.'
        )
    if wanted is None and len(names) > 1:
        raise NeedsOption(
            f"{path} holds the data frames {listed(names)}. Choose one, like sheet = {toml_value(names[0])}."
        )
    name = names[0] if wanted is None else known_as(str(wanted), names)
    if name not in names and isinstance(wanted, int) and wanted <= len(names):
        name = names[wanted - 1]
    if name not in names:
        raise InputError(f"{path} has no data frame {wanted!r}. {suggestion(name, names)}")
    return frames[name]


def _texts(item: RObject, attribute: str) -> list[str]:
    found = item.attributes.get(attribute)
    return list(found.value) if found and found.type is Type.TEXTS else []


def _is_frame(item: RObject) -> bool:
    return item.type is Type.LIST and "data.frame" in _texts(item, "class")


def _is_plain(column: RObject) -> bool:
    """Tell whether it has one number or text for each row, as also the matrix of scale() has."""
    shape = column.attributes.get("dim")
    vector = column.type in (Type.REAL, Type.INTEGER, Type.LOGICAL, Type.TEXTS)
    return vector and (not shape or shape.value[0] == len(column.value))


def _frames(top: RObject) -> Iterator[tuple[str, RObject]]:
    """Yield this data frame, or those of this workspace or list, with their names."""
    members = top.value if top.type is Type.PAIRS else [("data", top)]
    if top.type is Type.LIST and not _texts(top, "class"):
        names = _texts(top, "names") or [""] * len(top.value)
        members = [(names[at] or str(at + 1), item) for at, item in enumerate(top.value)]
    return ((name, item) for name, item in members if _is_frame(item))


def _cells(vector: RObject) -> NDArray[Any]:
    if "integer64" not in _texts(vector, "class"):
        return vector.cells()
    whole = vector.value.view(np.int64)
    return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)


def _column(name: str, column: RObject) -> RawColumn:
    classes, attributes, cells = _texts(column, "class"), column.attributes, _cells(column)
    if "factor" in classes:
        levels = _texts(column, "levels")
        texts = np.array(["", *levels], TEXT)[np.nan_to_num(cells).astype(np.intp)]
        if "ordered" in classes:
            return RawColumn(name, texts, hint=ColumnType.ORDINAL, order=tuple(map(tidy, levels)))
        return RawColumn(name, texts, hint=ColumnType.CATEGORICAL, factor=tuple(map(tidy, levels)))
    if cells.dtype != TEXT and (unit := next(filter(None, map(_SECONDS.get, classes)), None)):
        known = np.isfinite(cells)
        times = (np.where(known, cells, 0) * unit).astype("datetime64[s]")
        return RawColumn(name, np.where(known, np.datetime_as_string(times), "").astype(TEXT))

    # haven keeps the value labels and the user-defined missing values of Stata, SPSS and SAS as attributes.
    labels = {}
    if "labels" in attributes and _is_plain(attributes["labels"]):
        codes = attributes["labels"]
        named = zip(_cells(codes).tolist(), _texts(codes, "names"), strict=False)
        labels = {code: label for code, label in named if code == code}
    absent = np.zeros(len(cells), bool)
    if "na_values" in attributes:
        absent |= np.isin(cells, attributes["na_values"].cells())
    if "na_range" in attributes:
        low, high = attributes["na_range"].cells()
        absent |= (low <= cells) & (cells <= high)
    cells[absent] = "" if cells.dtype == TEXT else np.nan
    return RawColumn(name, cells, labels)
