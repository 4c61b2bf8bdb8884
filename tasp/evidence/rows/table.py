"""One table of rows, laid out for testing."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from tasp.evidence.associations import Floats, Integers
from tasp.evidence.design import Sampling
from tasp.graphs.bits import mask_of, members
from tasp.study.datasets import ColumnType, RowSet

_SAMPLE = 200


class Table:
    """A dataset, or one imputation of it. Variables go by their position in the study."""

    def __init__(self, dataset: RowSet, values: Floats, names: Sequence[str]) -> None:
        self.names, self.size = names, len(values)
        self.sampling: Sampling | None = None
        """The weights and clusters, unless the rows are a simple sample."""
        if dataset.weights is not None or dataset.clusters is not None:
            weights = np.ones(self.size) if dataset.weights is None else dataset.weights
            clusters = dataset.clusters
            if clusters is not None:
                order = np.argsort(clusters, kind="stable")
                values, weights, clusters = values[order], weights[order], clusters[order]
            self.sampling = Sampling(weights, clusters)
        nodes = [names.index(name) for name in dataset.variables]
        self.values: dict[int, Floats] = dict(zip(nodes, np.ascontiguousarray(values.T), strict=True))
        self.types = {v: dataset.types[names[v]] for v in nodes}
        self.discrete = mask_of(v for v in nodes if self.types[v] is not ColumnType.CONTINUOUS)
        self.levels = {v: dataset.levels[names[v]] for v in members(self.discrete)}
        self._present = {v: ~np.isnan(column) for v, column in self.values.items()}
        self.gappy = mask_of(v for v in nodes if not self._present[v].all())
        """The variables with missing values."""
        self.codes: dict[int, Integers] = {
            v: np.nan_to_num(self.values[v]).astype(np.intp) for v in members(self.discrete)
        }

        self.rarest = {v: _rarest(codes[self._present[v]]) for v, codes in self.codes.items()}
        """For each discrete variable, the share of its rarest category."""

        terms = [np.ones(self.size)]
        self.as_given: dict[int, list[int]] = {}
        """The terms of the design that adjust for a variable: one for each category but the first."""
        self.as_end: dict[int, list[int]] = {}
        """The terms that stand for it as x or y. They differ only for an ordinal, which has a score."""
        for v in nodes:
            start = len(terms)
            if v in self.codes:
                seen = np.unique(self.codes[v][self._present[v]])
                terms += [(self.values[v] == code).astype(float) for code in seen[1:]]
            if len(terms) == start:
                terms.append(self._standardised(v))
            self.as_given[v] = self.as_end[v] = list(range(start, len(terms)))
            if self.types[v] is ColumnType.ORDINAL:
                self.as_end[v] = [len(terms)]
                terms.append(self._standardised(v))
        self.design: Floats = np.array(terms)
        """Terms by rows. Term 0 is the intercept, and a missing value is 0."""
        self._separating: dict[int, int] = {}

    def complete(self, variables: int) -> NDArray[np.bool_]:
        """Return the rows in which none of the variables is missing."""
        rows = np.ones(self.size, bool)
        for v in members(variables & self.gappy):
            rows &= self._present[v]
        return rows

    def terms(self, given: int) -> list[int]:
        """Return the intercept and the terms that adjust for a set."""
        terms = [0]
        for v in members(given):
            terms += self.as_given[v]
        return terms

    def separating(self, v: int) -> int:
        """Return the continuous variables that tell the category of v without fail."""
        if v not in self._separating:
            continuous = self.values.keys() - self.codes.keys() if v in self.codes else ()
            self._separating[v] = mask_of(u for u in continuous if self._separates(u, v))
        return self._separating[v]

    def is_constant(self, v: int, rows: NDArray[np.bool_]) -> bool:
        values = self.values[v][rows]
        return bool((values == values[:1]).all())

    def _standardised(self, v: int) -> Floats:
        present, result = self._present[v], np.zeros(self.size)
        if not self.is_constant(v, present):
            # Scaling first keeps the squares of very large and very small numbers in range.
            values = self.values[v][present] / np.abs(self.values[v][present]).max()
            result[present] = (values - np.median(values)) / values.std()
        return result

    def _spans(self, u: int, v: int, rows: int) -> list[tuple[float, float]]:
        """Return the range of u in each category of v, from low to high, over about so many rows."""
        step = max(1, self.size // rows)
        values, codes = self.values[u][::step], self.values[v][::step]
        parts = (values[(codes == code) & self._present[u][::step]] for code in range(len(self.levels[v])))
        return sorted((part.min(), part.max()) for part in parts if len(part))

    def _separates(self, u: int, v: int) -> bool:
        # A sample of the rows nearly always shows an overlap, and spares a pass over all of them.
        for rows in (_SAMPLE, self.size):
            spans = self._spans(u, v, rows)
            if any(a[1] >= b[0] for a, b in pairwise(spans)):
                return False
        return len(spans) > 1


def _rarest(codes: Integers) -> float:
    counts = np.bincount(codes)
    return float(counts[counts > 0].min() / len(codes)) if len(codes) else 0.0
