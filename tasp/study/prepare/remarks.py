"""The warnings that travel with a summary. Those at the site quote values, counts and paths, so only
their kind and their variables leave it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from tasp.study.aggregates import Remark, Remarks
from tasp.study.names import brief, listed
from tasp.study.notes import Kind, Note

if TYPE_CHECKING:
    from tasp.study.prepare.measurements import Measurements

_WORDS = {
    "same people": "the people seem to be those of another dataset",
    "repeated people": "people seem to repeat, so that rows are not independent",
    "stacked": "the rows look like several cohorts stacked in one file",
    "follow up": "columns look like a time and a status, which `follow_up` should join",
    "survivors": "values seem to be missing because people died",
    "missing code": "some values may be codes for a missing value",
    "outlier": "a few values lie far from the others",
    "two units": "the values may be in two units",
    "lists": "cells seem to hold lists",
    "derived": "columns are duplicates, or are computed from each other",
    "nearly the same": "columns are nearly the same",
    "design": "columns of a survey design seem to be taken as variables",
    "skew": "the values are strongly skewed, which the test `rank` allows for",
    "identifier": "a variable looks like an identifier or a date",
    "few rows": "the rows are so few that tests will miss most effects",
    "few clusters": "the clusters are so few that tests will miss many effects",
    "few together": "too few rows are complete for some pairs",
    "mixed": "a column mixes numbers and text",
    "few values": "a few whole numbers were taken as continuous",
    "rare category": "a category may be misspelt",
    "order": "an ordinal variable had no clear order",
    "decimal": "the decimal mark had to be guessed",
    "rows left out": "rows with no value or no weight were left out",
    "skipped": "lines that are no data were skipped",
    "read as missing": "some text was read as a missing value",
    "bounds": "values are given only as bounds",
    "units": "units were written beside the values",
}
_LOCAL = {"scale", "coding", "names", "isolated", "fixed", "empty category"}
"""These compare datasets, and are found again where the summaries meet."""
_LOCAL |= {"sheet", "encoding", "row names", "imputations", "left out"}
_SLIGHT = ("rare values", "few values")
"""What is held back without changing an answer much. The site is told of it, and the file has it."""


def _words(kind: Kind) -> str:
    return kind.name.lower().replace("_", " ")


def remarks_of(
    table: "Measurements", variables: Collection[str], own: Iterable[str], shared: Iterable[str]
) -> Remarks:
    """`own` are the notes from reading this table, and `shared` those from screening all tables."""
    from tasp.study.prepare.screening import is_constant

    names = [column.name for column in table.columns]
    places = {table.place, *map(repr, names)}
    notes = [note for note in own if isinstance(note, Note)] + [
        note
        for note in shared
        if isinstance(note, Note)
        and (
            note.dataset == table.name
            if note.dataset
            else repr(table.name) in note.about or note.about in places
        )
    ]
    named: dict[Kind, set[str]] = defaultdict(set)
    for note in notes:
        if _words(note.kind) not in _LOCAL:
            named[note.kind].update(name for name in names if brief(name) in note.about)
    warnings = tuple(
        Remark(words, tuple(sorted(named[kind])), _WORDS.get(words, f"there was a warning on {words}"))
        for kind in sorted(named)
        for words in [_words(kind)]
    )
    unused = [column for column in table.columns if column.name not in variables]
    constant = {c.name for c in unused if is_constant(c) and 2 * int(c.counts.sum()) > len(c.values)}
    return Remarks(tuple(sorted(constant)), tuple(sorted({c.name for c in unused} - constant)), warnings)


def arrived(remarks: Mapping[str, Remarks]) -> Iterator[Note | str]:
    """Yield the warnings of each dataset's site, and then one for all that is held back."""
    kinds = {_words(kind): kind for kind in Kind if kind is not Kind.OTHER}
    homes: dict[str, list[str]] = defaultdict(list)
    for dataset, own in remarks.items():
        for remark in own.warnings:
            fact, advice = f"In {dataset!r}, {remark}", "Only its site can look into that."
            about = listed(remark.variables) or repr(dataset)
            known = kinds.get(remark.kind)
            yield Note(known, fact, advice, about=about, dataset=dataset) if known else fact
        for remark in own.held_back:
            homes[str(remark)] += [dataset] * (remark.kind not in _SLIGHT)
    if lines := [f"\n  {listed(names, 4, str)}: {text}" for text, names in homes.items() if names]:
        yield "The summaries hold something back." + "".join(lines)
