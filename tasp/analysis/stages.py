"""Work that yields ever fuller answers, so that a time limit or Ctrl-C keeps the last."""

from collections.abc import Iterable
from contextlib import suppress
from typing import TypeVar

from tasp.budget import OutOfTime

T = TypeVar("T")


def fullest(answer: T, stages: Iterable[T]) -> T:
    """Return the last of `stages` that the budget reaches, or `answer` if it reaches none."""
    with suppress(OutOfTime):
        for fuller in stages:
            answer = fuller
    return answer
