"""Data frames as R saves them, in .rds and .RData files. rdata parses the file, and no R code is run."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tasp.errors import InputError, suggestion
from tasp.study.datasets import ColumnType
from tasp.study.errors import NeedsOption
from tasp.study.files.raw_table import TEXT, Choose, RawColumn, RawTable
from tasp.study.files.text import read_bytes
from tasp.study.limits import MOST_DATA_BYTES, check_values
from tasp.study.names import known_as, listed, tidy
from tasp.study.notes import Kind, Note
from tasp.study.toml import toml_value

_LATIN1 = 1 << 2
_UTF8 = 1 << 3
_SECONDS = {"Date": 86_400, "POSIXct": 1, "hms": 1}
"""The length of the unit in which each class of dates and times counts."""


def read_r_data(
    path: Path, wanted: str | int | None, encoding: str | None, choose: Choose, notes: list[str]
) -> RawTable:
    """Read the file's one data frame, or the `wanted` one among several."""
    from rdata.parser import parse_data

    content = read_bytes(path, MOST_DATA_BYTES, any_packing=True)
    parsed = parse_data(content, extension=".rda" if content.startswith(b"RD") else ".rds")
    top = _Object(parsed.object, encoding or parsed.extra.encoding or "utf-8")
    frame = _chosen(path, dict(top.frames()), wanted)
    header, columns = [tidy(name) for name in frame.texts_of("names")], frame.items()
    chosen = choose(header, str(path))
    rows = max((len(column.value) for column in columns if column.is_plain), default=0)
    check_values(rows, len(chosen), str(path))
    read = []
    for index in chosen:
        if columns[index].is_plain:
            read.append(_column(header[index], columns[index]))
        else:
            fact = f"{path}: {header[index]!r} holds a list or a matrix, so its cells count as empty."
            notes.append(Note(Kind.LEFT_OUT, fact, about=repr(header[index])))
            read.append(RawColumn(header[index], np.full(rows, np.nan)))
    return RawTable(str(path), read)


def _chosen(path: Path, frames: "dict[str, _Object]", wanted: str | int | None) -> "_Object":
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


@dataclass(frozen=True)
class _Object:
    """One node of the parsed file. Only what is asked for is converted, so other objects do no harm."""

    node: Any
    encoding: str

    @property
    def kind(self) -> str:
        return str(self.node.info.type.name)

    @property
    def value(self) -> Any:
        return self.node.value

    @property
    def is_plain(self) -> bool:
        """Whether it has one number or text for each row, as also the matrix of scale() has."""
        shape = self.attributes().get("dim")
        return self.kind in ("REAL", "INT", "LGL", "STR") and (not shape or shape.value[0] == len(self.value))

    def _child(self, node: Any) -> "_Object":
        return _Object(node.referenced_object or node, self.encoding)

    def items(self) -> "list[_Object]":
        return list(map(self._child, self.value))

    def _pairs(self, node: Any) -> "Iterator[tuple[str, _Object]]":
        while node is not None and node.info.type.name == "LIST":
            yield self._text(self._child(node.tag).value), self._child(node.value[0])
            node = node.value[1]

    def attributes(self) -> "dict[str, _Object]":
        return dict(self._pairs(self.node.attributes))

    def _text(self, node: Any) -> str:
        flags = node.info.gp
        encoding = "utf-8" if flags & _UTF8 else "cp1252" if flags & _LATIN1 else self.encoding
        try:
            return "" if node.value is None else str(node.value.decode(encoding))
        except (UnicodeError, LookupError):
            # A session in the C locale states ASCII, whatever its texts are in.
            return str(node.value.decode("utf-8", "backslashreplace"))

    def texts_of(self, attribute: str) -> list[str]:
        found = self.attributes().get(attribute)
        return [] if found is None or found.kind != "STR" else found.cells().tolist()

    def cells(self) -> NDArray[Any]:
        """Return text, or floats with NaN for NA."""
        if self.kind == "STR":
            return np.array(list(map(self._text, self.value)), TEXT)
        numbers: NDArray[np.float64] = np.ma.filled(np.ma.asarray(self.value).astype(np.float64), np.nan)
        if "integer64" in self.texts_of("class"):
            whole = np.asarray(self.value, np.float64).view(np.int64)
            return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
        return np.where(np.isnan(numbers), np.nan, numbers)

    def frames(self) -> "Iterator[tuple[str, _Object]]":
        """Yield this data frame, or those of this workspace or list, with their names."""
        if self.kind == "VEC" and "data.frame" in self.texts_of("class"):
            yield "data", self
            return
        members = list(self._pairs(self.node))
        if self.kind == "VEC" and not self.texts_of("class"):
            names = self.texts_of("names") or [""] * len(self.value)
            members = [(names[at] or str(at + 1), item) for at, item in enumerate(self.items())]
        yield from ((n, m) for n, m in members if m.kind == "VEC" and "data.frame" in m.texts_of("class"))


def _column(name: str, column: _Object) -> RawColumn:
    classes, attributes, cells = column.texts_of("class"), column.attributes(), column.cells()
    if "factor" in classes:
        levels = column.texts_of("levels")
        texts = np.array(["", *levels], TEXT)[np.nan_to_num(cells).astype(np.intp)]
        if "ordered" in classes:
            return RawColumn(name, texts, hint=ColumnType.ORDINAL, order=tuple(map(tidy, levels)))
        return RawColumn(name, texts, hint=ColumnType.CATEGORICAL)
    if cells.dtype != TEXT and (unit := next(filter(None, map(_SECONDS.get, classes)), None)):
        known = np.isfinite(cells)
        times = (np.where(known, cells, 0) * unit).astype("datetime64[s]")
        return RawColumn(name, np.where(known, np.datetime_as_string(times), "").astype(TEXT))

    # haven keeps the value labels and the user-defined missing values of Stata, SPSS and SAS as attributes.
    labels = {}
    if "labels" in attributes and attributes["labels"].is_plain:
        codes = attributes["labels"]
        named = zip(codes.cells().tolist(), codes.texts_of("names"), strict=False)
        labels = {code: label for code, label in named if code == code}
    absent = np.zeros(len(cells), bool)
    if "na_values" in attributes:
        absent |= np.isin(cells, attributes["na_values"].cells())
    if "na_range" in attributes:
        low, high = attributes["na_range"].cells()
        absent |= (low <= cells) & (cells <= high)
    cells[absent] = "" if cells.dtype == TEXT else np.nan
    return RawColumn(name, cells, labels)
