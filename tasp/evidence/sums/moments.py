"""The moments of a summary. Its groups become blocks, and the whole is fitted to them by the EM algorithm."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tasp.budget import Budget
from tasp.evidence.associations import Floats, Integers
from tasp.evidence.moments import Block, Contrasts, Moments, Recoding
from tasp.evidence.rows.blocks import RIDGE
from tasp.evidence.rows.scales import LEAST_LINEARITY
from tasp.evidence.sums.design import Design, Part
from tasp.study.aggregates import Form, Term
from tasp.study.datasets import ColumnType

_MOST_STEPS = 500


class _Piece(NamedTuple):
    at: Integers
    """The intercept, and the variables that it has, counted from 1."""
    moments: Floats
    weight: float
    rows: float


def moments_of(design: Design, recoding: Recoding, most: int, budget: Budget) -> Moments:
    dataset, columns, recoded, noise = design.dataset, {}, set(), {}
    for name in dataset.variables:
        term = design.term(name, scored=name in recoding.ranked)
        if design.is_unordered(name) and name in recoding.scores:
            places = list(map(int, design.codes(name).values()))
            columns[name] = design.scored(name, recoding.scores[name][places])
            noise[name] = _chance(design, name, columns[name])
            recoded.add(name)
        elif not design.is_unordered(name):
            columns[name] = design.number(name, scored=name in recoding.ranked)
            recoded |= {name} if term and term.form is Form.SCORE else set()
    names = list(columns)
    loadings, pieces = np.array([design.one, *columns.values()]), []
    for part in design.parts:
        sets = list(_without_withheld(part, [name for name in names if name in part.variables]))
        for own in sets:
            at = np.array([0, *(names.index(name) + 1 for name in own)])
            moments = loadings[at] @ part.products @ loadings[at].T / part.products[0, 0]
            pieces.append(_Piece(at, moments, part.products[0, 0] / len(sets), part.rows / len(sets)))
    if not pieces:
        return Moments((), np.zeros((0, 0)), ())
    whole = _fitted(pieces, len(names) + 1, budget)
    pieces.sort(key=lambda piece: -piece.rows * len(piece.at))
    if len(pieces) > most:
        pieces[most - 1 :] = _joined(pieces[most - 1 :], whole)
    used = np.unique([0, *(at for piece in pieces for at in piece.at)])
    mean = whole[0, 1:]
    spread = np.sqrt(np.maximum(whole.diagonal()[1:] - mean**2, 1e-300))
    standardising = np.column_stack([-mean, np.eye(len(names))]) / spread[:, None]
    extra = np.array([RIDGE + noise.get(name, 0) for name in names])

    def standardised(moments: Floats, at: Integers) -> Floats:
        turn, own = standardising[np.ix_(at[1:] - 1, at)], extra[at[1:] - 1]
        return np.asarray((turn @ moments @ turn.T + np.diag(own)) / np.sqrt(np.outer(1 + own, 1 + own)))

    factors = np.array([inflation.factor for inflation in dataset.inflations.values()] or [1.0])
    effect = max(1.0, float(factors @ factors / factors.sum()))
    blocks = tuple(
        Block(tuple(names[i - 1] for i in at[1:]), standardised(moments, at), rows / effect)
        for at, moments, _, rows in pieces
    )
    means, spreads = {}, {}
    for name, centre, unit in zip(names, mean, spread, strict=True):
        if dataset.types[name] in (ColumnType.CONTINUOUS, ColumnType.BINARY):
            means[name], spreads[name] = _in_units(design, name, centre, unit, name in recoded)
    return Moments(
        tuple(names[at - 1] for at in used[1:]),
        standardised(whole[np.ix_(used, used)], used),
        blocks,
        {name: value for name, value in means.items() if np.isfinite(value)},
        {name: value for name, value in spreads.items() if np.isfinite(value)},
        frozenset(recoded),
    )


def _in_units(design: Design, name: str, mean: float, spread: float, recoded: bool) -> tuple[float, float]:
    if design.categories(name):
        return float(mean), float(spread)
    term = Term(name, Form.VALUE)
    groups = [group for group in design.dataset.groups if term in group.terms]
    if not groups:
        return np.nan, np.nan
    if recoded:
        column, total = design.number(name, scored=False), _total(design, [name])
        mean = total[0] @ column
        spread = np.sqrt(column @ total @ column - mean**2)
    largest = max(groups, key=lambda group: group.rows)
    centre, unit = (float(own[largest.terms.index(term)]) for own in (largest.means, largest.spreads))
    return centre + float(mean) * design.scales[term][1], float(spread) * (unit or 1)


def _total(design: Design, names: Sequence[str]) -> Floats:
    """Return the mean products in the groups that have all these variables."""
    total = np.sum([part.products for part in design.parts if part.answers(frozenset(names))], axis=0)
    return np.asarray(total / total[0, 0])


def _without_withheld(part: Part, names: list[str]) -> Iterator[list[str]]:
    """Cover the variables by sets in which all products are known. They share the group's rows."""
    left = names
    while left:
        chosen: list[str] = []
        for name in dict.fromkeys([*left, *names]):
            chosen += [name] * part.answers(frozenset([*chosen, name]))
        left = [name for name in left if name not in chosen]
        yield sorted(chosen)


def _expected(pieces: Sequence[_Piece], whole: Floats) -> Floats:
    """Return the pieces' moments of all variables, with what they lack as `whole` expects it."""
    expected = []
    for at, moments, *_ in pieces:
        seen = whole[np.ix_(at, at)]
        slopes = whole[:, at] @ np.linalg.pinv(seen, hermitian=True)
        slopes[at] = np.eye(len(at))
        expected.append(whole + slopes @ (moments - seen) @ slopes.T)
    return np.asarray(np.average(expected, 0, [piece.weight for piece in pieces]))


def _joined(pieces: Sequence[_Piece], whole: Floats) -> Iterator[_Piece]:
    """Yield them as one, on variables that half of their rows have, and that are all seen in pairs."""
    together = np.zeros(whole.shape)
    for piece in pieces:
        together[np.ix_(piece.at, piece.at)] += piece.rows
    kept = [0]
    for at in np.argsort(-together[0], kind="stable")[1:].tolist():
        kept += [at] * bool(2 * together[0, at] >= together[0, 0] and together[at, kept].all())
    if len(kept := sorted(kept)) > 1:
        square = np.ix_(kept, kept)
        yield _Piece(np.array(kept), _expected(pieces, whole)[square], 0, float(together[square].min()))


def _fitted(pieces: Sequence[_Piece], size: int, budget: Budget) -> Floats:
    """Return the second moments of 1 and all variables, for values that are missing at random."""
    whole = np.eye(size)
    for _ in range(_MOST_STEPS):
        budget.check()
        whole, before = _expected(pieces, whole), whole
        if np.abs(whole - before).max() < 1e-7:
            break
    return whole


def skewed(design: Design) -> Iterator[str]:
    for name in design.dataset.variables:
        value, score = (design.term(name, scored=scored) for scored in (False, True))
        if score and score.form is Form.SCORE:
            columns = np.array([design.number(name, scored=scored) for scored in (False, True)])
            covariances = _centred(columns, _total(design, [name]))
            if value == score or covariances[0, 1] < LEAST_LINEARITY * np.sqrt(covariances.diagonal().prod()):
                yield name


def _centred(columns: Floats, moments: Floats) -> Floats:
    means = columns @ moments[0]
    return np.asarray(columns @ moments @ columns.T - np.outer(means, means))


def _explained(design: Design, name: str, columns: Floats) -> tuple[Floats, Floats, int, float]:
    """Return, in the largest group, the covariances of columns and of their fit to the other variables.

    Then the number of terms in that fit, and the rows.
    """
    part = max((part for part in design.parts if name in part.variables), key=lambda part: part.rows)
    names = next(_without_withheld(part, [name, *sorted(part.variables - {name})]))
    others = [column for other in names if other != name for column in design.contrasts(other, scored=True)]
    both, size = _centred(np.array([*columns, *others]), part.products / part.products[0, 0]), len(columns)
    fit = both[:size, size:] @ np.linalg.pinv(both[size:, size:], hermitian=True) @ both[size:, :size]
    return both[:size, :size], fit, len(others), part.rows


def contrasts(design: Design, name: str) -> Contrasts:
    at, size = list(map(int, design.codes(name).values())), len(design.dataset.levels[name])
    _, fit, _, rows = _explained(design, name, np.array(list(design.categories(name).values())))
    explained, counts = np.zeros((size, size)), np.zeros(size)
    explained[np.ix_(at, at)], counts[at] = rows * fit, rows * design.shares(name)
    return Contrasts(explained, counts)


def _chance(design: Design, name: str, column: Floats) -> float:
    """Return the noise that takes from fitted scores what they gain by chance.

    A summary has no rows to set aside for the fit. Under independence, the largest squared canonical
    correlation is about (sqrt(a) + sqrt(b))² / n, where scores that were not fitted would have b / n.
    """
    variance, fit, terms, rows = _explained(design, name, column[None])
    gain = ((np.sqrt(len(design.categories(name)) - 1) + np.sqrt(terms)) ** 2 - terms) / rows
    return float(1 / max(1 - gain * variance[0, 0] / max(fit[0, 0], 1e-300), 0.01) - 1)
