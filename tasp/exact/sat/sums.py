"""Counting and weighing true literals."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence

from tasp.budget import Budget
from tasp.exact.sat.cnf import FALSE, TRUE, Formula


class Totalizer:
    """Counts true literals in unary, only as far as it is asked to (Martins et al. 2014)."""

    def __init__(self, formula: Formula, literals: Sequence[int]) -> None:
        self.formula, self.size = formula, len(literals)
        self._outputs = [TRUE]
        if self.size == 1:
            self._outputs.append(literals[0])
        else:
            middle = self.size // 2
            self._halves = Totalizer(formula, literals[:middle]), Totalizer(formula, literals[middle:])

    def at_least(self, count: int) -> int:
        """Return a literal that is forced true when `count` or more of the literals are."""
        if count > self.size:
            return FALSE
        while (total := len(self._outputs)) <= count:
            left, right = self._halves
            self._outputs.append(self.formula.fresh())
            for part in range(max(0, total - right.size), min(total, left.size) + 1):
                self.formula.clause(-left.at_least(part), -right.at_least(total - part), self._outputs[-1])
        return self._outputs[count]


def weigh_at_most(formula: Formula, weights: Mapping[int, int], bound: int, budget: Budget) -> int:
    """Return a literal that can be true exactly when the true literals weigh at most `bound`.

    A decision diagram (Een and Sorensson 2006): after each literal, one node for each allowance
    that may be left. Allowances that the remaining literals cannot tell apart share a node.
    """
    items = sorted(weights.items(), key=lambda item: -item[1])
    spendable = [[0]]
    for _, weight in reversed(items):
        budget.check()
        spendable.append(sorted({s + w for s in spendable[-1] for w in (0, weight) if s + w <= bound}))
    spendable.pop()

    root = formula.fresh()
    level, rest = {bound: root}, sum(weights.values())
    for literal, weight in items:
        budget.check()
        sums, rest = spendable.pop(), rest - weight
        following: dict[int, int] = {}
        for allowance, node in level.items():
            for left, condition in ((allowance, TRUE), (allowance - weight, literal)):
                if left < 0:
                    formula.clause(-node, -condition)
                elif left < rest:
                    left = sums[bisect_right(sums, left) - 1]
                    following[left] = following.get(left) or formula.fresh()
                    formula.clause(-node, -condition, following[left])
        level = following
    return root
