"""The effect adjusted for all confounders, from datasets that each lack some.

By the formula for omitted variables, a dataset's coefficients estimate P @ beta, where beta are those of the
full model, and P holds the regressions of all terms on the dataset's own. P follows from one covariance of
the terms, to which every dataset adds, even one without the outcome. Then beta is found by generalised least
squares. Its error counts the noise in P too. The formula is exact for least squares. It holds to first order
for standardised risk differences, and for Cox's coefficients.

This assumes that the datasets share that covariance and beta. Both are tested where datasets overlap.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement
from typing import NamedTuple

import numpy as np

from tasp.evidence.associations import Floats
from tasp.evidence.regression.covariance import Covariance
from tasp.evidence.regression.fit import Slope, Term, inverted, over_datasets, solved_for
from tasp.evidence.regression.parts import Part

_SEARCH_STEPS = 10
_FOR_LENT = 0.7
"""The share of the level that goes to the tests of what is lent."""


class Difference(NamedTuple):
    """One way in which the datasets may differ."""

    p: float = 1.0
    """After Bonferroni's correction for all the comparisons."""
    size: float = 0.0
    """Between the extremes: in correlation, in log standard deviation, or in the estimate's errors."""
    clause: str = ""
    of_spread: bool = False


class Lone(NamedTuple):
    pair: tuple[str, str]
    dataset: str
    move: float
    """Of the coefficient, for each unit by which the pair's correlation is off."""


class Joint:
    """Every term must be in a part that has the outcome. Raises `Unfit`."""

    def __init__(self, parts: Sequence[Part], terms: Sequence[Term]) -> None:
        self.parts, self.terms = parts, terms
        places = [np.array([terms.index(term) for term in part.terms]) for part in parts]
        self._units = np.ones(len(terms))
        for part, own in sorted(zip(parts, places, strict=True), key=lambda pair: pair[0].rows):
            self._units[own] = part.spreads
        self._scales = [np.outer(self._units[own], self._units[own]) for own in places]
        self._blocks = [part.covariance / scale for part, scale in zip(parts, self._scales, strict=True)]
        self._covariance = Covariance(len(terms), places, self._blocks, [part.rows for part in parts])
        self._own = {
            at: part.coefficients * self._units[places[at]]
            for at, part in enumerate(parts)
            if part.coefficients is not None
        }
        self._centre = self._solved(self._covariance.matrix)

    @property
    def apart(self) -> list[tuple[str, str]]:
        """The pairs of variables that no part measures together."""
        pairs = zip(*self._covariance.apart, strict=True)
        return list(dict.fromkeys((self.terms[a][0], self.terms[b][0]) for a, b in pairs))

    def slope(self, at: int) -> Slope:
        """Return the coefficient of a term in the full model."""
        beta, maps, _ = self._centre
        weights = {k: matrix[at] / self._units[at] for k, matrix in maps.items()}
        return self._with_error(float(beta[at] / self._units[at]), weights)

    def extremes(self, at: int, bound: float) -> tuple[float, float]:
        """Return the least and the greatest coefficient within `Covariance.moved`, by a local search."""
        found = [self._centre[0][at]]
        for sign in (-1, 1) if self.apart else ():
            matrix, (beta, maps, _) = self._covariance.matrix, self._centre
            for step in range(_SEARCH_STEPS):
                gradient = self._gradient(matrix, beta, {k: own[at] for k, own in maps.items()})
                edge = self._covariance.moved(sign * gradient, bound)
                matrix = matrix + (edge - matrix) * 2 / (step + 2)
                beta, maps, _ = self._solved(matrix)
                found += [beta[at], self._solved(edge)[0][at]]
        return float(min(found) / self._units[at]), float(max(found) / self._units[at])

    def differences(self, exposure: Sequence[int]) -> list[Difference]:
        """Test the correlations that each part lends, and all that two parts both measure or estimate."""
        lent, others = list(self._lent(exposure)), [*self._moments(), *self._effects(exposure)]
        families = ((lent, _FOR_LENT), (others, 1 - _FOR_LENT * bool(lent)))
        return [
            one._replace(p=min(1.0, one.p * len(tests) / share)) for tests, share in families for one in tests
        ]

    def lone_pair(self, exposure: Sequence[int], at: int) -> Lone | None:
        """Return the pair of confounders that only one part measures, and on which a term leans most."""
        _, gradient = self._through_confounders(exposure, at)
        spreads = np.sqrt(np.diag(self._covariance.matrix))
        moves, found = 2 * np.abs(gradient) * np.outer(spreads, spreads) / self._units[at], []
        for (i, a), (j, b) in combinations(enumerate(self.terms), 2):
            names = [part.name for part in self.parts if a in part.terms and b in part.terms]
            if moves[i, j] and a[0] != b[0] and len(names) == 1:
                found.append(Lone((a[0], b[0]), names[0], float(moves[i, j])))
        return max(found, key=lambda lone: lone.move, default=None)

    def _through_confounders(self, exposure: Sequence[int], at: int) -> tuple[Floats, Floats]:
        """Let the confounders' covariance change, and the exposure's regression on them stay.

        Return the map L by which a change E of theirs moves the matrix by L E L', and a term's gradient in E.
        """
        matrix, (beta, maps, _) = self._covariance.matrix, self._centre
        others, lift = [i for i in range(len(matrix)) if i not in exposure], np.zeros(matrix.shape)
        lift[:, others] = solved_for(matrix[np.ix_(others, others)], matrix[others]).T
        return lift, lift.T @ self._gradient(matrix, beta, {k: own[at] for k, own in maps.items()}) @ lift

    def _lent(self, exposure: Sequence[int]) -> Iterator[Difference]:
        """For each part, the score test that its confounders correlate otherwise, in the way that matters.

        Even a pair that no other part has leaves a trace, in how the exposure goes with each of the two.
        """
        covariance, size = self._covariance, len(self.terms)
        lift, gradient = self._through_confounders(exposure, exposure[0])
        np.fill_diagonal(gradient, 0)
        for k, (part, own) in enumerate(zip(self.parts, covariance.places, strict=True)):
            grid = np.ix_(own, own)
            if not (largest := np.abs(gradient[grid]).max()) > 1e-12:
                continue
            block, padded = covariance.matrix[grid], np.zeros((size, size))
            inverse, change = inverted(block), lift[grid] @ gradient[grid] @ lift[grid].T / largest
            padded[grid] = form = inverse @ change @ inverse
            forms = covariance.forms(-padded)
            forms[k] += form
            score = self._noisy(float((form * (self._blocks[k] - block)).sum()), {}, forms)
            if score.error**2 * part.rows > 1e-4 * (form * change).sum():
                shift = 2 * abs(score.estimate) / (part.rows * score.error**2)
                yield Difference(
                    score.p, shift, f"the confounders seem to correlate otherwise in {part.name}"
                )

    def _solved(self, matrix: Floats) -> tuple[Floats, dict[int, Floats], dict[int, Floats]]:
        """Return beta, the map to it from each part's coefficients, and each part's P."""
        places = self._covariance.places
        omitted = {k: solved_for(matrix[np.ix_(places[k], places[k])], matrix[places[k]]) for k in self._own}
        weighted = {k: p.T @ self._blocks[k] * self.parts[k].precision for k, p in omitted.items()}
        inverse = inverted(np.sum([weighted[k] @ omitted[k] for k in omitted], axis=0))
        maps = {k: inverse @ weighted[k] for k in omitted}
        return np.sum([maps[k] @ self._own[k] for k in maps], axis=0), maps, omitted

    def _gradient(self, matrix: Floats, beta: Floats, weights: dict[int, Floats]) -> Floats:
        """That of a weighted sum of the parts' `coefficients - P @ beta`, in the covariance."""
        gradient = np.zeros(matrix.shape)
        for k, own_weights in weights.items():
            own = self._covariance.places[k]
            block, lacking = matrix[np.ix_(own, own)], beta.copy()
            lacking[own] -= solved_for(block, matrix[own] @ beta)
            gradient[own] -= np.outer(solved_for(block, own_weights), lacking)
        return (gradient + gradient.T) / 2

    def _with_error(self, value: float, weights: dict[int, Floats]) -> Slope:
        covariance = self._covariance
        forms = covariance.forms(self._gradient(covariance.matrix, self._centre[0], weights))
        return self._noisy(value, weights, forms)

    def _noisy(self, value: float, weights: dict[int, Floats], forms: list[Floats]) -> Slope:
        """Give a value the error of these weights on the coefficients and forms of the covariances."""
        covariance = self._covariance
        noises = [
            part.noise(weights.get(k, 0.0) * self._units[own], forms[k] / self._scales[k])
            for k, (part, own) in enumerate(zip(self.parts, covariance.places, strict=True))
        ]
        variance = max(sum(noise.error**2 for noise in noises), 1e-300)
        spent = sum((noise.error**2 / variance) ** 2 / noise.freedom for noise in noises)
        return Slope(value, variance**0.5, 1 / max(spent, 1e-300))

    def _moments(self) -> Iterator[Difference]:
        tables = [(part, part.correlations + np.diag(np.log(part.spreads) - 1)) for part in self.parts]
        for a, b in combinations_with_replacement(self.terms, 2):
            found = []
            for part, table in tables:
                if a in part.terms and b in part.terms:
                    at = part.terms.index(a), part.terms.index(b)
                    found.append((Slope(float(table[at]), float(part.errors[at])), part.name))
            if len(found) > 1:
                (low, first), (high, last) = min(found), max(found)
                if a == b:
                    times = np.exp(high.estimate - low.estimate)
                    clause = f"{a[0]} has {times:.2f} times the spread in {last} that it has in {first}"
                else:
                    clause = (
                        f"{a[0]} and {b[0]} correlate {low.estimate:.2f} in {first}, and "
                        f"{high.estimate:.2f} in {last}"
                    )
                p = over_datasets([slope for slope, _ in found]).p
                yield Difference(p, high.estimate - low.estimate, clause, a == b)

    def _effects(self, exposure: Sequence[int]) -> Iterator[Difference]:
        """Set each part's coefficient of the exposure against what the full model implies for it."""
        beta, maps, omitted = self._centre
        for k in self._own if len(self._own) > 1 else ():
            for at in np.flatnonzero(np.isin(self._covariance.places[k], exposure)):
                weights = {j: -omitted[k][at] @ maps[j] for j in maps}
                weights[k][at] += 1
                if max(np.abs(own).max() for own in weights.values()) > 1e-6:
                    gap = self._with_error(float(self._own[k][at] - omitted[k][at] @ beta), weights)
                    clause = f"what {self.parts[k].name} lacks does not account for its estimate"
                    yield Difference(gap.p, abs(gap.estimate) / gap.error, clause)
