"""An estimate as a file: its picture, every pair for a spreadsheet, or the table of a supplement."""

from pathlib import Path

from tasp.errors import InputError
from tasp.output import effects
from tasp.output.formats import looks_like_formula
from tasp.output.picture.size import Size
from tasp.posterior.result import Estimate

_PICTURES = ("svg", "png", "pdf")


def check_holds_estimate(path: Path, format: str, table: str | None = None) -> None:
    if format not in (*_PICTURES, "json", "csv", "md", "tex", "docx"):
        raise InputError(
            f"Cannot write {path}: the format {format} holds one graph, and an estimate weighs many. "
            "Save it as a picture, a table or JSON."
        )
    if table is not None:
        raise InputError(f"An estimate has one table, so there is no {table!r} to choose. Leave that out.")


def estimate_file(estimate: Estimate, format: str, size: Size | None) -> bytes:
    """The estimate must hold draws."""
    if format in _PICTURES:
        return _picture(estimate, format, size)
    if format == "csv":
        frame = estimate.to_frame()
        if warnings := effects.warnings(estimate):
            frame["warning"] = " ".join(warnings)
        for column in ("x", "y", "x_level", "x_reference", "y_level", "adjusted_for"):
            frame[column] = ["'" * looks_like_formula(text) + text for text in frame[column].fillna("")]
        return frame.to_csv(index=False, lineterminator="\n", float_format="%.6g").encode("utf-8-sig")
    from tasp.output.tables import Table
    from tasp.output.typeset import WRITERS

    listed = effects.chosen(estimate)
    notes = effects.footnotes(estimate, listed) + effects.caveats(estimate)
    header = [words.capitalize() for words in effects.HEADER]
    return WRITERS[format]([Table("Causes and their effects", header, effects.rows(estimate, listed), notes)])


def _picture(estimate: Estimate, format: str, size: Size | None) -> bytes:
    from tasp.output.picture.encoding import encoded
    from tasp.output.picture.estimate import estimate_plate
    from tasp.output.picture.plate import composed

    return encoded(composed(estimate_plate(estimate), size), format)
