"""What `answer` knows of each pair, cut to the sizes that the page has room for."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from tasp.answer.grades import Grades
from tasp.answer.pair import Known, Verdict, known
from tasp.output import effects
from tasp.output.report.words import Words, X, Y
from tasp.posterior.result import Estimate


class Beside(NamedTuple):
    """The cells that go with a pair in any table, on whether the first causes the second."""

    verdict: str
    together: bool
    link: str
    estimate: tuple[str, ...]
    suggested: str
    disagreements: tuple[str, ...]
    with_suggestion: tuple[str, ...]
    """The disagreements once the suggestion is shown."""


def verb(verdict: Verdict, x: str, y: str) -> str:
    """Return what stands between the names in a claim about a cause."""
    return verdict.claim.removeprefix(x).removesuffix(y).strip()


def brief(verdict: Verdict, x: str, y: str) -> str:
    if verdict.holds is None:
        return verdict.standing
    return f"{verdict.standing}: " * (verdict.standing not in ("certain", "suggested")) + verb(verdict, x, y)


def disagreements(pair: Known) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return them without the suggestion and with it, about `X` and `Y`."""
    there, back = pair.causes[0]._replace(x=X, y=Y), pair.causes[1]._replace(x=Y, y=X)
    whole = replace(pair, x=X, y=Y, causes=(there, back))
    firm = there._replace(suggested=None), back._replace(suggested=None)
    return replace(whole, causes=firm, suggested_edge=None).disagreements, whole.disagreements


class Pairs:
    def __init__(self, grades: Grades, estimate: Estimate | None) -> None:
        self.grades, self.words = grades, Words(grades.study)
        self.estimate = estimate if estimate and estimate.diagnostics else None

    def known(self, x: str, y: str) -> Known:
        return known(self.grades, x, y, self.estimate)

    @cached_property
    def estimated(self) -> dict[tuple[str, str], tuple[str, ...]]:
        """The cells of the estimate's own table, for each cause that it weighs."""
        if self.estimate is None:
            return {}
        listed = effects.chosen(self.estimate)
        rows = zip(listed, effects.rows(self.estimate, listed), strict=True)
        return {(effect.x, effect.y): tuple(row[2:]) for effect, row in rows}

    def beside(self, x: str, y: str) -> Beside:
        pair = self.known(x, y)
        there, back = pair.causes
        suggested = [brief(there.suggested, x, y)] if there.suggested else []
        suggested += ["the reverse"] * bool(back.suggested and back.suggested.holds)
        return Beside(
            brief(there.verdict, x, y),
            pair.together,
            pair.link.with_interval if pair.link else "",
            self.estimated.get((x, y), ()),
            "; ".join(suggested),
            *(tuple(self.words.filled(text, x, y) for text in some) for some in disagreements(pair)),
        )
