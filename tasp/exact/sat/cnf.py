"""Building clauses. Literals are DIMACS integers, and constants fold away."""

from collections.abc import Callable, Iterable, Sequence

TRUE, FALSE = 1, -1


class Formula:
    """Hands out variables, and passes each clause to `emit` as soon as it is made."""

    def __init__(self, emit: Callable[[Sequence[int]], object]) -> None:
        self.emit = emit
        self.variables = TRUE
        self._conjunctions: dict[tuple[int, ...], int] = {}
        emit((TRUE,))

    def fresh(self) -> int:
        self.variables += 1
        return self.variables

    def clause(self, *literals: int) -> None:
        if TRUE not in literals:
            self.emit([literal for literal in literals if literal != FALSE] or [FALSE])

    def both(self, *literals: int) -> int:
        """Return a literal that is true exactly when all of `literals` are."""
        if FALSE in literals:
            return FALSE
        parts = tuple(sorted({*literals} - {TRUE}))
        if len(parts) <= 1:
            return parts[0] if parts else TRUE
        if parts not in self._conjunctions:
            whole = self._conjunctions[parts] = self.fresh()
            for part in parts:
                self.emit((-whole, part))
            self.emit([whole, *(-part for part in parts)])
        return self._conjunctions[parts]

    def either(self, *literals: int) -> int:
        """Return a literal that is true exactly when one of `literals` is."""
        return -self.both(*(-literal for literal in literals))

    def define(self, defined: int, base: int, pairs: Iterable[tuple[int, int]]) -> None:
        """State that `defined` holds exactly when `base` does or both literals of some pair do.

        Nearly all clauses are made here, so it writes them out directly.
        """
        emit = self.emit
        self.clause(defined, -base)
        if defined == FALSE:
            for first, second in pairs:
                emit((-first, -second))
            return
        reasons = [-defined, base]
        reason = self.variables
        for first, second in pairs:
            reason += 1
            emit((defined, -first, -second))
            emit((-reason, first))
            emit((-reason, second))
            reasons.append(reason)
        self.variables = reason
        emit(reasons)

    def at_most_one(self, literals: Sequence[int]) -> None:
        """A ladder: `earlier` is true once one of the literals so far is."""
        earlier = FALSE
        for literal in literals[:-1]:
            self.clause(-earlier, -literal)
            earlier = self.either(earlier, literal)
        if literals:
            self.clause(-earlier, -literals[-1])
