"""Warnings about follow-up: a time and a status that are solved as two variables, and gaps left by deaths."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tasp.study.names import listed, words_of
from tasp.study.notes import Kind, Note
from tasp.study.prepare.columns import Column
from tasp.study.prepare.follow_up import formula_for, has_words_of_a_status, names_survival, status_of
from tasp.study.prepare.measurements import Measurements

_DEATH = r"death|dead|died|deceased|dth|mort(ality)?|vital|os"
_EVENT = rf"{_DEATH}|relapsed?|recur(red|rence)?|progress(ed|ion)|fail(ed|ure)?|(pf|df|rf|ef|ds)s"
_STATUS = r"status|stat|events?|cens(or|ored|oring)?|cnsr|delta|outcome|endpoint|alive|ind(icator)?|flag"
_TIME = r"time|tte|futime|fu|follow ?up|lenfol|surv(ival)?|duration|(person|p) ?(years|yrs)|pyr?s?|permth"
_UNIT = r"days?|weeks?|months?|mos|years|yrs"
_FILLER = r"to|until|of|in|at|risk|total|overall|all cause|free|last|obs|observed|study|int|exm|t"
_FEWEST_TIMES, _MOST_CODES = 8, 4
_PLAIN = 4.0
"""The normal deviate from which two groups differ."""
_MORE_GAPS, _TIMES_THE_GAPS = 0.15, 2.5


class Pair(NamedTuple):
    status: Column
    time: Column

    @property
    def is_clear(self) -> bool:
        """Whether the status says for itself which code is the event, and no time is negative."""
        status = self.status
        doubtful = names_survival(status.name) and not status.categories
        return status_of(status) is not None and not doubtful and bool(self.time.distinct[0] >= 0)


def pairs_in(table: Measurements) -> list[Pair]:
    """Return the columns that look like a status and its time. Names that share more are paired first."""
    times = [(c, stem) for c in table.columns if (stem := _stem_of_time(c)) is not None]
    candidates = [
        (-fit, not re.search(_DEATH, words_of(status.name)), status.name, time.name, Pair(status, time))
        for time, stem in times
        for status in table.columns
        if status.times is None and 2 <= len(status.distinct) <= _MOST_CODES
        if (fit := _fit(status, time, stem))
    ]
    pairs: list[Pair] = []
    for *_, pair in sorted(candidates, key=lambda candidate: candidate[:-1]):
        if not any(column in known for known in pairs for column in pair):
            pairs.append(pair)
    return pairs


def _without(words: str, name: str) -> str:
    return " ".join(re.sub(rf"\b({words})\b", " ", name).split())


def _stem_of_time(column: Column) -> str | None:
    """Return the rest of a time's name, such as `stroke` of `days_to_stroke`, or None for no time."""
    if (
        column.texts is not None
        or len(column.distinct) < _FEWEST_TIMES
        or np.mean(column.quantiles < 0) > 0.2
    ):
        return None
    name = re.sub(r"(?<=\w)(time|days|months)\b|\b(time)(?=\w)", r" \1\2 ", words_of(column.name))
    stem = _without(f"{_TIME}|{_UNIT}", name)
    return None if stem == " ".join(name.split()) else _without(f"{_FILLER}|{_STATUS}", stem)


def _fit(status: Column, time: Column, stem: str) -> int:
    """Return 0 for no pair, and else more the more their names share."""
    name = re.sub(r"(?<=\w)(stat|status|event)\b", r" \1", words_of(status.name))
    own = _without(f"{_STATUS}|{_FILLER}|fu", name)
    known = own != name or re.fullmatch(_EVENT, own)
    if status.categories and status_of(status) is None and not has_words_of_a_status(status):
        return 0
    # The years of smoking are no follow-up: those who never smoked have none.
    if any(np.mean(time.values[status.values == code] > 0) < 0.5 for code in status.distinct):
        return 0
    if own and own == stem:
        return 3 * bool(known or _ends_early(status, time))
    is_usual = not own or re.fullmatch(_EVENT, own)
    if is_usual and len(stem) == 1 and own.startswith(stem):
        return 2
    both_deaths = re.fullmatch(_DEATH, own) and re.fullmatch(_DEATH, stem)
    return int(bool(is_usual and (not stem or both_deaths or (not own and re.fullmatch(_EVENT, stem)))))


def _ends_early(status: Column, time: Column) -> bool:
    """Tell whether those with the event were followed for plainly less time."""
    if (came := status_of(status)) is None:
        return False
    shorter = time.values <= np.nanmedian(time.values)
    return _deviate(shorter[came == 1], shorter[came == 0]) > _PLAIN


def _deviate(first: Any, second: Any) -> float:
    """Compare the shares of two groups."""
    if not len(first) or not len(second) or not 0 < (share := np.append(first, second).mean()) < 1:
        return 0.0
    error = np.sqrt(share * (1 - share) * (1 / len(first) + 1 / len(second)))
    return float((first.mean() - second.mean()) / error)


def of_follow_up(table: Measurements) -> Iterator[Note]:
    for pair in pairs_in(table):
        status, time = pair.status.name, pair.time.name
        fact = f"In {table.name!r}, {status!r} and {time!r} look like an event and its time."
        options: dict[str, Any] = {"follow_up": {status: time}}
        if status_of(pair.status) is None:
            fact += f" Check which of {listed(pair.status.shown)} is the event."
            options["derive"] = {status: formula_for(pair.status)}
        advice = (
            "As two variables, the time passes for a cause, and whoever was followed for less time looks "
            "protected. `follow_up` makes them one."
        )
        yield Note(Kind.FOLLOW_UP, fact, advice, about=repr(status), dataset=table.name, **options)


def of_survivors(table: Measurements) -> Iterator[Note]:
    """Warn of variables that are missing far more often in those who died, or with times who died early."""
    times = {pair.status.name: pair.time.values for pair in pairs_in(table)}
    for event in table.columns:
        own = times.get(event.name) if event.times is None else event.times
        died = re.search(rf"\b({_DEATH})\b", words_of(event.name))
        if len(event.distinct) > _MOST_CODES or (own is None and not died):
            continue
        if (came := status_of(event)) is None or not np.any(came == 1):
            continue
        gone, stayed = came == 1, came == 0
        if own is not None:
            early = np.quantile(np.nan_to_num(own[gone]), 1 / 3)
            gone, stayed = gone & (own <= early), own > early
        names = [c.name for c in table.columns if c is not event and _lacks(c, gone, stayed)]
        if names:
            who = ("died" if died else f"had {event.name!r}") + " early" * (own is not None)
            yield Note(
                Kind.SURVIVORS,
                f"In {table.name!r}, {listed(names)} {'is' if len(names) == 1 else 'are'} missing far more "
                f"often in those who {who}.",
                "Tests of what was measured later then see the survivors only, among whom the causes of "
                "death can look linked. `exclude` such a variable, or start follow-up when it was measured.",
                about=listed(names),
                dataset=table.name,
            )


def _lacks(column: Column, gone: Any, stayed: Any) -> bool:
    gaps = np.isnan(column.values)
    first, second = gaps[gone], gaps[stayed]
    return bool(
        first.any()
        and _deviate(first, second) > _PLAIN
        and first.mean() > max(second.mean() + _MORE_GAPS, second.mean() * _TIMES_THE_GAPS)
    )
