"""What the name of a column says about its role."""

import re

from tasp.study.names import words_of

_WHO = (
    "p|s|e|case|subj|usubj|subject|person|pers|pat|patient|participant|respondent|resp|individual"
    "|record|study|hh|household|family|child|student|pupil|user|row"
)
_PEOPLE = re.compile(
    r"(.* )?(id|ident|identifier|seqn|uuid|mrn)|id .*|pidp"
    rf"|({_WHO}) ?(id|no|nr|num|number|code|key)"
    r"|subj|subject|patient|participant|person|respondent|individual"
)
_COHORTS = re.compile(
    r"(cohort|study|site|cent(er|re)|source|data ?set|cycle|survey|sample|trial|wave|country|batch|file)"
    r"( (id|no|nr|name|code|year))?|sddsrvyr"
)
_DATES = frozenset(("date", "datum", "dt", "day", "dob", "born", "visit", "timestamp"))


def names_people(name: str) -> bool:
    """Tell whether this is a usual name for an identifier.

    >>> [names_people(name) for name in ("PatientID", "subject_no", "lipid")]
    [True, True, False]
    """
    return _PEOPLE.fullmatch(words_of(name)) is not None


def names_cohorts(name: str) -> bool:
    return _COHORTS.fullmatch(words_of(name)) is not None


def names_dates(name: str) -> bool:
    return not _DATES.isdisjoint(words_of(name).split())
