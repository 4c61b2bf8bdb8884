"""The one module that drives clingo. Every call into it is short or can be cancelled."""

import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import clingo

from tasp.budget import Budget, OutOfTime

T = TypeVar("T")

_POLL = 0.02
_BUFFER = 128
_FACTS_AT_ONCE = 20_000
# The heuristic is clingo's usual one, except that it heeds `#heuristic` statements.
_ARGUMENTS = ("--opt-mode=ignore", "--heuristic=Domain,92")


class ClingoWarning(UserWarning):
    """clingo remarked on a program, which points to a fault in tasp."""


class Outcome(NamedTuple):
    satisfiable: bool | None
    """None if the search reached its limit of conflicts."""
    core: list[int]
    """If there is no model, assumptions that cannot hold together."""


class Solver:
    """A logic program that grows in steps. A literal is an atom's number, or minus it."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._remarks: list[str] = []
        remarks = self._remarks
        self._control = clingo.Control(_ARGUMENTS, logger=lambda _, text: remarks.append(text))
        self._options: Any = self._control.configuration.solve
        self._control.enable_cleanup = False
        self._parts: set[str] = set()
        self._steps = 0
        with self._control.backend() as backend:
            self.true = backend.add_atom()
            backend.add_rule([self.true])

    def state(self, facts: Iterable[str]) -> None:
        """Add facts."""
        remaining = iter(facts)
        while text := "\n".join(islice(remaining, _FACTS_AT_ONCE)):
            self._steps += 1
            self.ground(f"facts_{self._steps}", text)

    def ground(self, name: str, text: str, first: int = 0, last: int = 0) -> None:
        """Ground the part `name` of the program, which `text` defines, for the range `first..last`."""
        self._budget.check()
        if name not in self._parts:
            self._parts.add(name)
            self._control.add(name, ["first", "last"], text)
        self._control.ground([(name, [clingo.Number(first), clingo.Number(last)])])
        self._pass_on_remarks()

    def hand_over(self) -> None:
        """Let the solver take in the rules so far, which it cannot be stopped from doing later."""
        self.solve(conflicts=0)

    def propagate(self) -> None:
        """Tell the grounder which atoms are decided without any search."""
        self.hand_over()
        self._control.cleanup()

    def atoms(self, name: str, arity: int) -> dict[tuple[int, ...], int]:
        """Return the literal of each atom of a predicate that may hold, by its arguments."""
        return {
            tuple(term.number for term in atom.symbol.arguments): self.true if atom.is_fact else atom.literal
            for atom in self._control.symbolic_atoms.by_signature(name, arity)
            if atom.is_fact or atom.literal
        }

    def at_least(self, sums: Iterable[tuple[int, Sequence[tuple[int, int]]]]) -> list[int]:
        """For each (bound, weighted literals), return a new atom that says the true ones reach the bound."""
        atoms = []
        with self._control.backend() as backend:
            for bound, terms in sums:
                atoms.append(backend.add_atom())
                backend.add_weight_rule(atoms[-1:], bound, terms)
        return atoms

    def switch(self) -> int:
        """Return a new atom that may be true or false."""
        with self._control.backend() as backend:
            atom: int = backend.add_atom()
            backend.add_rule([atom], choice=True)
        return atom

    def forbid(self, *bodies: Sequence[int]) -> None:
        """Remove the models that have all the literals of one of the `bodies`."""
        with self._control.backend() as backend:
            for body in bodies:
                backend.add_rule([], body)

    def project(self, literals: Iterable[int]) -> None:
        """Choose the atoms that projected enumeration tells apart, and whose consequences are found."""
        # With no atom at all, clingo would not project.
        self._control.replace_project(sorted({self.true, *literals}))

    def add_readout(self, sums: Sequence[Sequence[tuple[int, int]]]) -> None:
        """Have `Model.cost` hold these sums of weighted literals in `models`. Nothing is minimised."""
        with self._control.backend() as backend:
            for place, terms in enumerate(sums):
                backend.add_minimize(len(sums) - place, [(self.true, 0), *terms])

    def solve(
        self,
        assumptions: Sequence[int] = (),
        on_model: Callable[[clingo.Model], None] | None = None,
        conflicts: int | None = None,
    ) -> Outcome:
        """Look for one model."""
        limit = "umax" if conflicts is None else str(conflicts)
        with self._search(assumptions, on_model, models=1, solve_limit=limit) as handle:
            self._wait(handle)
            result = handle.get()
            return Outcome(result.satisfiable, list(handle.core()) if result.unsatisfiable else [])

    def brave(self, literals: Iterable[int], on_possible: Callable[[list[int]], None]) -> None:
        """Pass to `on_possible`, a few at a time, exactly the literals that hold in some model."""
        unseen = set(literals) - {-self.true}
        negative = sorted(literal for literal in unseen if literal < 0)
        stand_in = dict(zip(negative, self.at_least((1, [(lit, 1)]) for lit in negative), strict=True))
        self.project(stand_in.get(literal, literal) for literal in unseen)
        due = 0.0

        def read(model: clingo.Model) -> list[int]:
            seen = [literal for literal in unseen if model.is_consequence(stand_in.get(literal, literal))]
            unseen.difference_update(seen)
            return seen

        def on_model(model: clingo.Model) -> None:
            # Each model includes those before it, so most may go unread.
            nonlocal due
            if (start := time.monotonic()) >= due:
                found.append(read(model))
                due = start + 10 * (time.monotonic() - start)

        found: deque[list[int]] = deque()
        with self._search((), on_model, enum_mode="brave") as handle:
            while not handle.wait(_POLL):
                while found:
                    on_possible(found.popleft())
                self._budget.check()
            if handle.get().satisfiable and (last := handle.last()) is not None:
                found.append(read(last))
        on_possible([literal for seen in found for literal in seen])

    def models(
        self, assumptions: Sequence[int], read: Callable[[clingo.Model], T], project: bool
    ) -> Iterator[T]:
        """Yield what `read` makes of each model. The search runs only a little ahead of the caller."""
        found: deque[T] = deque()
        ready, wanted = threading.Event(), threading.Event()
        stopped = False

        def on_model(model: clingo.Model) -> bool:
            found.append(read(model))
            if len(found) >= _BUFFER:
                wanted.clear()
                ready.set()
                while not (stopped or wanted.wait(_POLL)):
                    pass
            return not stopped

        # clingo computes the readout only under a bound, so it gets one that no model reaches.
        options = {"project": "project" if project else "no", "opt_mode": f"enum,{2**31 - 1}"}
        with self._search(assumptions, on_model, lambda _: ready.set(), **options) as handle:
            try:
                while True:
                    woken = ready.wait(_POLL)
                    ready.clear()
                    finished = handle.wait(_POLL if woken and len(found) < _BUFFER else 0)
                    while found:
                        yield found.popleft()
                    if finished:
                        handle.get()
                        return
                    self._budget.check()
                    wanted.set()
            finally:
                stopped = True
                wanted.set()

    def count(self, assumptions: Sequence[int], project: bool, add: Callable[[int], None]) -> None:
        """Pass the number of models to `add`; if time runs out, the number found by then."""
        self._budget.check()
        with self._search(assumptions, project="project" if project else "no") as handle:
            while not (finished := handle.wait(_POLL)) and not self._budget.spent:
                pass
            if finished:
                # Reading the statistics would take longer than many a count.
                add(last.number if (last := handle.last()) else 0)
                return
            handle.cancel()
        add(int(self._control.statistics["summary"]["models"]["enumerated"]))
        raise OutOfTime

    def close(self) -> None:
        self.__dict__.pop("_options", None)
        self.__dict__.pop("_control", None)

    @contextmanager
    def _search(
        self,
        assumptions: Sequence[int],
        on_model: Callable[[clingo.Model], bool | None] | None = None,
        on_finish: Callable[[clingo.SolveResult], None] | None = None,
        **options: object,
    ) -> Iterator[clingo.SolveHandle]:
        """Search in clingo's own thread: a search in this one would not answer Ctrl-C."""
        plain = {
            "models": 0,
            "solve_limit": "umax",
            "enum_mode": "auto",
            "project": "no",
            "opt_mode": "ignore",
        }
        for option, value in (plain | options).items():
            setattr(self._options, option, str(value))
        with self._control.solve(assumptions, on_model, on_finish=on_finish, async_=True) as handle:
            yield handle
        self._pass_on_remarks()

    def _wait(self, handle: clingo.SolveHandle) -> None:
        self._budget.check()
        while not handle.wait(_POLL):
            self._budget.check()

    def _pass_on_remarks(self) -> None:
        while self._remarks:
            warnings.warn(self._remarks.pop(0), ClingoWarning, stacklevel=2)
