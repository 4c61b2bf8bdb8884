"""One variable from the status of an event and its time."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields

import numpy as np
from numpy.typing import NDArray

from tasp.study.datasets import RowSet
from tasp.study.errors import NeedsOption
from tasp.study.events import EventSet
from tasp.study.names import brief, folded, listed, words_of
from tasp.study.prepare.columns import Column
from tasp.study.toml import toml_value

LEVELS = ("0", "1")
_CAME = re.compile(
    r"1|y(es)?|t(rue)?|event|dead|died|death|deceased|fail(ed|ure)|relapsed?|recurr(ed|ence)|progress(ed|ion)"
)
_NOT_YET = re.compile(r"0|no?|f(alse)?|none|no event|alive|living|survived|censor(ed)?|event[- ]free")
_REVERSED = re.compile(r"(.* )?(cens\w*|cnsr|alive|surviv(ed|or))( .*)?")


def event_of(status: Column, time: Column, where: Callable[[int], str], notes: list[str]) -> Column:
    """Return the status as 0 and 1, with its times. `where` names the place of a row, and -1 the table's."""
    start = f"`follow_up` takes {time.name!r} for the time of {status.name!r}, but"
    if time.texts is not None:
        raise NeedsOption(
            f"{where(int(np.argmax(time.values == time.distinct[0])))}: {start} it holds "
            f"{brief(time.shown[0])}. Give the time since entry as a number, such as days."
        )
    if len(early := np.flatnonzero(time.values < 0)):
        raise NeedsOption(
            f"{where(int(early[0]))}: {start} it is {time.values[early[0]]:g}. A time since entry cannot be "
            "negative. Correct it, or if it is a code, declare it in `missing`."
        )
    if (came := status_of(status)) is None:
        raise _unclear(status, where(-1))
    known = ~np.isnan(came) & ~np.isnan(time.values)
    if not known.any():
        raise NeedsOption(f"{where(-1)}: {start} no row has both. Check the two columns.")
    if len(halves := np.flatnonzero(np.isnan(came) != np.isnan(time.values))):
        notes.append(
            f"{where(int(halves[0]))}: only one of {status.name!r} and {time.name!r} has a value. In all "
            f"such rows ({len(halves):,}), {status.name!r} counts as missing. Those who had no event need "
            "the time at which they were last seen."
        )
    if names_survival(status.name) and status.categories is None:
        notes.append(
            f"{where(-1)}: 1 in {status.name!r} was read as an event. If it marks those who had none, "
            f"write derive = {toml_value({status.name: f'not {_term(status.name)}'})}."
        )
    return Column(status.name, np.where(known, came, np.nan), times=np.where(known, time.values, np.nan))


def status_of(column: Column) -> NDArray[np.float64] | None:
    """Return 1 where an event came and 0 where it had not, or None if the codes leave that open."""
    words = [folded(text) for text in column.categories or ()]
    came = [word for word in words if _CAME.fullmatch(word) or word == folded(column.name)]
    if words and len(set(came)) <= 1 and all(word in came or _NOT_YET.fullmatch(word) for word in words):
        coded = np.array([*(float(word in came) for word in words), np.nan])
        return coded[np.searchsorted(column.distinct, column.values)]
    if column.texts is not None or not set(column.distinct.tolist()) <= {0, 1}:
        return None
    named = [folded(column.labels.get(code, "")) for code in (0, 1)]
    return None if _CAME.fullmatch(named[0]) or _NOT_YET.fullmatch(named[1]) else column.values


def has_words_of_a_status(column: Column) -> bool:
    return any(
        _CAME.fullmatch(word) or _NOT_YET.fullmatch(word) for word in map(folded, column.categories or ())
    )


def names_survival(name: str) -> bool:
    """Tell whether a 1 in a column of this name may well stand for no event."""
    return _REVERSED.fullmatch(words_of(name)) is not None


def formula_for(column: Column) -> str:
    """Return a formula for `derive` whose event is a word such as "dead", or else the last code."""
    named = [at for at, text in enumerate(column.categories or ()) if _CAME.fullmatch(folded(text))]
    at = named[0] if named else -1
    code = brief(column.shown[at] if column.texts is not None else float(column.distinct[at]))
    return f"{_term(column.name)} == {code}"


def _term(name: str) -> str:
    return name if name.isidentifier() else f"`{name}`"


def _unclear(status: Column, place: str) -> NeedsOption:
    return NeedsOption(
        f"{place}: `follow_up` takes {status.name!r} for an event, but it holds {listed(status.shown, 5)}, "
        "where 1 and 0, or yes and no, would say whether the event came. Name the event's code, like "
        f"derive = {toml_value({status.name: formula_for(status)})}. Every other code then ends the "
        "follow-up without an event."
    )


def is_event(name: str, columns: Mapping[str, Column]) -> bool:
    """Tell whether a variable, whose columns are keyed by dataset, has times. It must in all or in none."""
    timed = [dataset for dataset, column in columns.items() if column.times is not None]
    if timed and (plain := [dataset for dataset in columns if dataset not in timed]):
        raise NeedsOption(
            f"{name!r} is a time to an event in {timed[0]!r}, but has no time in {plain[0]!r}. Give it "
            "`follow_up` there too. If that dataset has no time, `rename` or `exclude` its column."
        )
    return bool(timed)


def times_of(columns: Sequence[Column], imputations: int) -> dict[str, NDArray[np.float64]]:
    """Return each event's times, by imputation and row."""
    ordered = sorted(columns, key=lambda column: column.name)
    return {c.name: c.times.reshape(imputations, -1) for c in ordered if c.times is not None}


def with_times(rows: RowSet, times: Mapping[str, NDArray[np.float64]], order: NDArray[np.intp]) -> RowSet:
    """Add the times, if there are any, to rows that were put in this order."""
    if not times:
        return rows
    plain = {field.name: getattr(rows, field.name) for field in fields(rows)}
    return EventSet(**plain, times={name: values[:, order] for name, values in times.items()})
