"""A long text table of nothing but plain numbers and gaps, read by numpy's parser.

It gives the values that the cells would give one by one, or leaves the table to be read that way.
"""

import io
from pathlib import Path

import numpy as np

from tasp.study.files.grid import Grid
from tasp.study.files.raw_table import Choose, RawColumn, RawTable
from tasp.study.files.text import read_bytes
from tasp.study.limits import MOST_DATA_BYTES, MOST_VALUES
from tasp.study.sources import Data

_FEWEST_LINES = 20_000


def plain_table(path: Path, grid: Grid, data: Data, choose: Choose) -> RawTable | None:
    long = grid.size >= _FEWEST_LINES and grid.size * len(grid.header) <= MOST_VALUES
    if not long or grid.delimiter not in (",", "\t") or data.decimal == "," or data.header:
        return None
    cut = grid.delimiter.encode()
    body = read_bytes(path, MOST_DATA_BYTES).replace(b"\r\n", b"\n").split(b"\n", grid.line)[-1]
    if body.translate(None, b"0123456789.+-eENA\n" + cut) or b"-NA" in body or b"+NA" in body:
        return None
    body = b"\n" + body.rstrip(b"\n").replace(b"NA", b"nan") + b"\n"
    for before, after in ((cut, cut), (cut, cut), (b"\n", cut), (cut, b"\n")):
        body = body.replace(before + after, before + b"nan" + after)
    try:
        values = np.loadtxt(io.BytesIO(body), delimiter=grid.delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    whole = (
        values.shape == (body.count(b"\n") - 1, len(grid.header)) and not np.isnan(values).all(axis=1).any()
    )
    if not whole or max(np.nanmax(values), -np.nanmin(values)) >= 2**53:  # Long identifiers must stay text.
        return None
    cells = np.ascontiguousarray(values.T)
    columns = [RawColumn(grid.header[at], cells[at]) for at in choose(grid.header, grid.place)]
    return RawTable(grid.place, columns, grid.line + 1 + np.arange(len(values)), grid.delimiter, grid.line)
