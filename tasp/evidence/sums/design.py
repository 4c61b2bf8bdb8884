"""A summary as the sums of products of a design, whose columns are combinations of its terms."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tasp.evidence.associations import Floats
from tasp.study.aggregates import Form, Group, SummarySet, Term
from tasp.study.datasets import ColumnType


class Part(NamedTuple):
    """One group."""

    rows: int
    variables: frozenset[str]
    withheld: frozenset[frozenset[str]]
    """The pairs of variables whose products are not known."""
    products: Floats
    """Weighted sums, of 1 and all of the dataset's terms. They are 0 where nothing is known."""

    def answers(self, names: frozenset[str]) -> bool:
        return names <= self.variables and not any(pair <= names for pair in self.withheld)


class Design:
    """A column is a vector of loadings on 1 and the terms, of which all but categories are standardised."""

    def __init__(self, dataset: SummarySet) -> None:
        self.dataset = dataset
        self.scales: dict[Term, tuple[float, float]] = {}
        """What was taken from each term, and what it was then divided by."""
        for group in sorted(dataset.groups, key=lambda group: -group.rows):
            for term, mean, spread in zip(group.terms, *_known(group), strict=True):
                self.scales.setdefault(term, (0, 1) if term.form is Form.CATEGORY else (mean, spread or 1))
        self._place = {term: at for at, term in enumerate(self.scales, 1)}
        self.one: Floats = np.eye(1, len(self._place) + 1)[0]
        self.parts = list(map(self._part, dataset.groups))
        self._total: Floats = np.sum([part.products[0] for part in self.parts], axis=0)

    def _part(self, group: Group) -> Part:
        centres, units = np.array([self.scales[term] for term in group.terms]).T
        means, spreads = _known(group)
        first = np.append(1, (means - centres) / units)
        moments = np.outer(first, first)
        moments[1:, 1:] += np.nan_to_num(group.correlations) * np.outer(spreads / units, spreads / units)
        products = np.zeros((len(self.one), len(self.one)))
        at = np.array([0, *map(self._place.get, group.terms)])
        np.add.at(products, np.ix_(at, at), group.weight * moments)  # `labels` may have joined categories.
        forms = {Form.VALUE, Form.SQUARE}
        unknown = ((group.terms[a], group.terms[b]) for a, b in np.argwhere(np.isnan(group.correlations)))
        withheld = {frozenset((a.variable, b.variable)) for a, b in unknown if {a.form, b.form} != forms}
        return Part(group.rows, frozenset(group.variables), frozenset(withheld), products)

    def _column(self, term: Term) -> Floats:
        return np.asarray(np.eye(1, len(self.one), self._place[term])[0])

    def categories(self, name: str) -> dict[str, Floats]:
        """Return the indicator of each category that the rows have."""
        own = (term for term in self._place if term.variable == name and term.form is Form.CATEGORY)
        return {term.category: self._column(term) for term in own}

    def codes(self, name: str) -> dict[str, float]:
        """Return the position of each category, or its number if the study has the variable as continuous."""
        levels = self.dataset.levels.get(name)
        return {level: levels.index(level) if levels else float(level) for level in self.categories(name)}

    def shares(self, name: str) -> Floats:
        totals = np.array(list(self.categories(name).values())) @ self._total
        return np.asarray(totals / totals.sum())

    def term(self, name: str, *, scored: bool) -> Term | None:
        """Return the term that is wanted, or else the one that there is. Categories have neither."""
        forms = (Form.SCORE, Form.VALUE) if scored else (Form.VALUE, Form.SCORE)
        return next((Term(name, form) for form in forms if Term(name, form) in self._place), None)

    def number(self, name: str, *, scored: bool) -> Floats:
        if term := self.term(name, scored=scored):
            return self._column(term)
        return self.scored(name, list(self.codes(name).values()))

    def scored(self, name: str, scores: Sequence[float] | Floats) -> Floats:
        """Return the column that has these scores for the `categories`."""
        return np.asarray(scores @ np.array(list(self.categories(name).values())))

    def square(self, name: str) -> Floats:
        if Term(name, Form.SQUARE) in self._place:
            return self._column(Term(name, Form.SQUARE))
        codes = np.array(list(self.codes(name).values()))
        return self.scored(name, (codes - codes @ self.shares(name)) ** 2)

    def contrasts(self, name: str, *, scored: bool) -> list[Floats]:
        """Return the columns that adjust for a variable: its number, or all its categories but the first."""
        return list(self.categories(name).values())[1:] or [self.number(name, scored=scored)]

    def is_unordered(self, name: str) -> bool:
        return self.dataset.types[name] is ColumnType.CATEGORICAL


def _known(group: Group) -> tuple[Floats, Floats]:
    return np.nan_to_num(group.means), np.nan_to_num(group.spreads, nan=1)
