"""What the moments of one group of rows would give away, and so must be held back.

Groups share no row, so nothing follows from the difference between two. Within a group:

- The product of a category with a value gives that category's mean. So a category counts as a group too.
- The product of two categories is a count, and the margins give the rest of their table. Three tables also
  fix the number of rows in which one category differs from both others.
- An empty cell is held back too, but a reader may know it: no current smoker has never smoked. So the former
  smokers, who follow by subtraction, count as a category.
- Four terms (1, the value, its score and the square) can be solved for four categories. So a number with four
  values counts as a category. With five or six, a search can still find their counts.
- Where most rows have one value, the products are those of the few other rows.
- A row that rules a sum of squares shows in all of that variable's products. So does a row that alone breaks
  an exact relation between variables.
- An imputed value differs between imputations, and leaves a trace in their mean.
"""

from collections.abc import Iterator, Mapping
from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tasp.evidence.associations import Floats, Integers
from tasp.evidence.design import orthonormal
from tasp.study.aggregates import ROWS_PER_VARIABLE, SMALLEST_COUNT

_AS_CATEGORIES, _COUNTABLE = 4, 6
_DOMINANCE = (0.75, 0.9)
"""The most that one row, and two, may hold of a sum of squares."""
_EXACT = 0.999
"""From this share of its sum of squares, a combination of variables belongs to a few rows."""
_SAMPLE, _SUSPECTS = 500, 20


class Reason(Enum):
    """Why a variable is held back, as the end of a sentence."""

    FEW = "the rows that have a value are too few for a group of their own"
    RARE = "a category or a value is too rare"
    DOMINATED = "one or two rows rule its variance"
    ISOLATING = "with other variables, it singles out a few rows"
    DETERMINED = "other variables determine it, and would give away its small counts"
    IMPUTED = "only a few of its values are imputed"


class Variable(NamedTuple):
    values: Floats
    """By imputation and row. A category is its position."""
    discrete: bool
    ordered: bool
    ranks_only: bool = False

    def within(self, rows: Integers) -> "Variable":
        return self._replace(values=taken(self.values, rows))

    def merged(self, fewest: int) -> "Variable":
        """Merge each rare value of a variable with an order and few values into the next. It has no gaps."""
        values = self.values
        few = None if not self.ordered else np.unique(values) if self.discrete else few_values(values.ravel())
        while few is not None and len(few) > 2:
            counts = np.array([(values == value).sum(axis=1).min() for value in few])
            at = int(counts.argmin())
            if counts[at] >= (fewest if self.discrete or len(few) <= _AS_CATEGORIES else SMALLEST_COUNT):
                break
            rare, few, counts = few[at], np.delete(few, at), np.delete(counts, at)
            values = np.where(values == rare, few[np.lexsort((counts, np.abs(few - rare)))[0]], values)
        return self if values is self.values else self._replace(values=values)


class Release(NamedTuple):
    """What may be told of a group."""

    variables: tuple[str, ...]
    pairs: frozenset[tuple[str, str]]
    """Those among the variables whose products are held back."""
    dropped: Mapping[str, Reason]


def taken(values: Floats, rows: Integers) -> Floats:
    """Return some rows, which are the last axis, with no copy if they are all."""
    return values if len(rows) == values.shape[-1] else values.take(rows, axis=-1)


def fewest_rows(variables: int) -> int:
    return max(SMALLEST_COUNT, ROWS_PER_VARIABLE * variables)


def release(variables: Mapping[str, Variable], weights: Floats) -> Release:
    """Drop variables until the rest are safe. The rows are complete in all of them."""
    if len(weights) < fewest_rows(len(variables)) or not _enough(weights.sum(), weights @ weights):
        return Release((), frozenset(), dict.fromkeys(variables, Reason.FEW))
    cells = {name: [_Cells.of(v, copy) for copy in v.values] for name, v in variables.items()}
    dropped = {name: reason for name, v in variables.items() if (reason := _fault(v, cells[name], weights))}
    kept = [name for name in variables if name not in dropped]
    rarest = {name: min(own.rarest for own in cells[name]) for name in kept}
    while kept and rarest[name := min(kept, key=rarest.__getitem__)] < fewest_rows(len(kept)):
        dropped[name] = Reason.RARE
        kept.remove(name)
    copies = range(max(len(v.values) for v in variables.values()))
    fewest = fewest_rows(len(kept))
    small = {pair for at in copies for pair in _small_cells({n: cells[n][at] for n in kept}, weights, fewest)}
    dropped |= {x: Reason.ISOLATING for x, y in small if x == y}
    kept = [name for name in kept if name not in dropped]
    while True:
        pairs = frozenset(pair for pair in small if set(pair).issubset(kept))
        faults = (_joint_fault({n: variables[n] for n in kept}, at, pairs) for at in copies)
        if not (fault := next(filter(None, faults), None)):
            return Release(tuple(kept), pairs, dropped)
        dropped[fault[0]] = fault[1]
        kept.remove(fault[0])


def few_values(column: Floats) -> Floats | None:
    """Return the values of a column with no gaps, if they are few enough for their counts to be found."""
    if len(np.unique(column[:: len(column) // _SAMPLE + 1])) > _COUNTABLE:
        return None
    values = np.unique(column)
    return values if len(values) <= _COUNTABLE else None


def unusual(column: Floats) -> NDArray[np.bool_] | None:
    """Where most rows have one value, return the others."""
    values, counts = np.unique(column[:: len(column) // _SAMPLE + 1], return_counts=True)
    others: NDArray[np.bool_] = column != values[counts.argmax()]
    return others if 2 * others.sum() < len(column) else None


def is_dominated(column: Floats, weights: Floats) -> bool:
    low, high = column.min(), column.max()
    squares = column / (max(high, -low) or 1)
    squares -= squares @ weights / weights.sum()
    squares *= squares
    squares *= weights
    total, first = squares.sum(), squares.max()
    squares[squares.argmax()] = 0
    return bool(
        low < high and (first > _DOMINANCE[0] * total or first + squares.max() > _DOMINANCE[1] * total)
    )


class _Cells(NamedTuple):
    """The sets of rows that one variable marks out."""

    members: NDArray[np.bool_]
    """Sets by rows."""
    exact: bool
    """Whether the terms give the products of each set. If not, only a small sum could be read as a count."""

    @classmethod
    def of(cls, variable: Variable, column: Floats) -> "_Cells":
        values = np.unique(column) if variable.discrete else few_values(column)
        if values is not None and (variable.discrete or len(values) <= _AS_CATEGORIES):
            return cls(column == values[:, None], True)
        sets = [] if values is None else list(column == values[:, None])
        if (others := unusual(column)) is not None:
            sets.append(others)
        return cls(np.array(sets, bool).reshape(len(sets), len(column)), False)

    @property
    def rarest(self) -> float:
        return float(self.members.sum(axis=1).min()) if self.exact else np.inf

    @property
    def crossed(self) -> NDArray[np.bool_]:
        """The sets whose products with other variables can be read."""
        if self.exact:
            return self.members if len(self.members) > 1 else self.members[:0]
        overlapping = self.members.sum() != self.members.shape[1]
        return self.members[-1:] if overlapping else self.members[:0]


def _enough(total: Floats, squares: Floats) -> NDArray[np.bool_]:
    """Tell whether weights add up to the smallest count, and are worth as many equal ones (Kish's count)."""
    least = SMALLEST_COUNT - 1e-9
    return (total >= least) & (total**2 >= least * squares)


def _fault(variable: Variable, cells: list[_Cells], weights: Floats) -> Reason | None:
    values = variable.values
    if len(values) > 1 and 0 < np.any(values != values[0], axis=0).sum() < SMALLEST_COUNT:
        return Reason.IMPUTED
    if not all(_enough(own.members @ weights, own.members @ weights**2).all() for own in cells):
        return Reason.RARE
    shown = not variable.discrete and not variable.ranks_only
    return Reason.DOMINATED if shown and any(is_dominated(copy, weights) for copy in values) else None


def _small_cells(cells: Mapping[str, _Cells], weights: Floats, fewest: int) -> Iterator[tuple[str, str]]:
    """Yield the pairs whose products are held back. A variable with itself must be held back whole."""
    names = [name for name, own in cells.items() for _ in own.crossed]
    if len(set(names)) < 2:
        return
    members = np.vstack([own.crossed for own in cells.values()]).astype(np.float32)
    owner, exact = np.unique(names, return_inverse=True)[1], np.array([cells[name].exact for name in names])
    counts, apart, both = (members @ members.T).astype(float), owner[:, None] != owner, np.outer(exact, exact)
    enough, sizes = counts >= SMALLEST_COUNT, counts.diagonal()
    if np.ptp(weights) > 0:
        enough &= _enough(*((members * own) @ members.T for own in (weights, weights**2)))
    small = apart & ~enough & (both | (counts > 0))
    for a, b in np.argwhere(np.triu(apart & both & (counts == 0))):
        small[b] |= apart[a] & apart[b] & exact & _is_small(sizes - counts[a] - counts[b])
        small[b, b] |= 0 < len(weights) - sizes[a] - sizes[b] < fewest
    same = (~apart).astype(float)
    known = apart & both & (same @ (small | small.T) @ same == 0)
    for a in np.flatnonzero(exact):
        # The rows with a but neither b nor c, and those with both but not a. Then those with all or none.
        differing = sizes[a] - counts[a, :, None] - counts[a] + counts
        alike = len(weights) - sizes[a] - sizes[:, None] - sizes + counts[a, :, None] + counts[a] + counts
        found = known & np.outer(known[a], known[a]) & (_is_small(differing) | _is_small(alike))
        if found.any():
            small |= found
            known &= same @ found @ same == 0
    for b, c in np.argwhere(small).tolist():
        yield min(names[b], names[c]), max(names[b], names[c])


def _is_small(counts: Floats) -> NDArray[np.bool_]:
    return (counts > 0) & (counts < SMALLEST_COUNT)


def _joint_fault(
    variables: Mapping[str, Variable], copy: int, pairs: frozenset[tuple[str, str]]
) -> tuple[str, Reason] | None:
    """Look at the linear combinations of the variables, whose products follow from their own."""
    names, columns = [], []
    for name, variable in variables.items():
        column = variable.values[copy]
        own = list(column == np.unique(column)[1:, None]) if variable.discrete else [column]
        if not variable.ranks_only and np.ptp(column) > 0:
            names += [name] * len(own)
            columns += own
    if len(names) < 2:
        return None
    terms = np.array(columns, float)
    for term in terms:
        term /= np.abs(term).max()
        term -= term.mean()
        term /= np.sqrt(term @ term)
    if pairs:
        strengths, axes = np.linalg.eigh(terms @ terms.T)
        bound = np.abs(axes[:, strengths < 1e-9]).max(axis=1, initial=0) > 1e-4
        if shown := {names[at] for at in np.flatnonzero(bound)} & {name for pair in pairs for name in pair}:
            return max(shown), Reason.DETERMINED
    basis, size = orthonormal(terms), terms.shape[1]
    leverage, few = np.einsum("ij,ij->j", basis, basis) + 1 / size, SMALLEST_COUNT - 1
    suspects = np.flatnonzero(leverage > _EXACT / few) if size > few + len(basis) + 1 else np.zeros(0, int)
    for row in suspects[np.argsort(-leverage[suspects], kind="stable")][:_SUSPECTS]:
        near = basis[:, np.argsort(-np.abs(basis[:, row] @ basis + 1 / size), kind="stable")[:few]]
        shares, axes = np.linalg.eigh(near.T @ near + 1 / size)
        if shares[-1] > _EXACT:
            combination = np.linalg.lstsq(terms.T, near @ axes[:, -1] @ basis)[0]
            return names[int(np.abs(combination).argmax())], Reason.ISOLATING
    return None
