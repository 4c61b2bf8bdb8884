"""One effect as a file: a forest plot, a table with its paragraphs, or its figures for a spreadsheet."""

from pathlib import Path

from tasp.analysis.effect.result import TotalEffect
from tasp.errors import InputError
from tasp.output.formats import looks_like_formula
from tasp.output.picture.size import Size

_PICTURES = ("svg", "png", "pdf")


def check_holds_effect(path: Path, format: str, table: str | None = None) -> None:
    if format not in (*_PICTURES, "json", "csv", "md", "tex", "docx"):
        raise InputError(
            f"Cannot write {path}: the format {format} holds a graph, and an effect is none. "
            "Save it as a picture, a table or JSON."
        )
    if table is not None:
        raise InputError(f"An effect has one table, so there is no {table!r} to choose. Leave that out.")


def effect_file(result: TotalEffect, path: Path, format: str, size: Size | None, table: str | None) -> bytes:
    """Return the content for any format but JSON. `path` is only for messages."""
    check_holds_effect(path, format, table)
    if not result.figures:
        raise InputError(f"Cannot write {path}, as there is no number: {result.obstacle}. Save it as JSON.")
    if format in _PICTURES:
        return _picture(result, format, size)
    if format == "csv":
        return _spreadsheet(result)
    from tasp.output.effect_methods import table_of
    from tasp.output.typeset import WRITERS

    return WRITERS[format]([table_of(result)])


def _spreadsheet(result: TotalEffect) -> bytes:
    """The figures keep their digits, and the headline has the warnings beside it."""
    from tasp.output.effect_words import Words

    frame, warnings = result.to_frame(), " ".join(Words(result).warnings)
    frame["warnings"] = [warnings * bool(leads) for leads in frame["headline"]]
    for column in ("dataset", "contrast", "adjusted_for", "lacks", "warnings"):
        texts = (", ".join(cell) if isinstance(cell, tuple) else cell for cell in frame[column].fillna(""))
        frame[column] = ["'" * looks_like_formula(text) + text for text in texts]
    return frame.to_csv(index=False, lineterminator="\n", float_format="%.6g").encode("utf-8-sig")


def _picture(result: TotalEffect, format: str, size: Size | None) -> bytes:
    from tasp.output.picture.effect import effect_plate
    from tasp.output.picture.encoding import encoded
    from tasp.output.picture.plate import composed

    return encoded(composed(effect_plate(result), size), format)
