"""The links of a study in the user's names, with the words for their sizes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from tasp.budget import Budget, OutOfTime
from tasp.evidence.sources import measuring, sources_of
from tasp.findings.trials import trials_of
from tasp.graphs.bits import members
from tasp.study.study import Study

if TYPE_CHECKING:
    from tasp.evidence.sizes import Size

_HAZARD = "a hazard ratio on the scale of a correlation, where + means sooner"
_PLAIN_LEVELS = {("0", "1"), ("no", "yes"), ("false", "true"), ("n", "y")}


def size_text(size: "Size") -> str:
    """A partial correlation with its sign, or Cohen's w, which has none."""
    digits = 3 if abs(size.estimate) < 0.01 or abs(size.estimate) >= 0.995 else 2
    return f"w={size.estimate:.{digits}f}" if size.df else f"{size.estimate:+.{digits}f}"


@dataclass(frozen=True)
class Linked:
    """A pair x < y that stays associated whatever else its datasets hold. See `findings/links.py`."""

    x: str
    y: str
    size: "Size"
    """Each dataset adjusted for all its variables that do not come after both, and then pooled."""
    datasets: tuple[str, ...]
    turns: bool
    """Whether the sign depends on what is adjusted for."""
    every_set: bool
    """Whether every set of those variables was tried."""
    fixed: tuple[str, ...]
    """The variables that have one value in some of its datasets."""
    timed: bool = False
    """Whether an end is a time to an event, so that the size comes from a hazard ratio."""

    @property
    def text(self) -> str:
        return size_text(self.size)

    @property
    def interval(self) -> str:
        """The 95% interval of a partial correlation."""
        return "" if self.size.df else " to ".join(f"{end:+.2f}" for end in self.size.interval)

    @property
    def with_interval(self) -> str:
        return f"{self.text} ({self.interval})" if self.interval else self.text

    def __str__(self) -> str:
        size = "partial correlation " * (not self.size.df) + self.with_interval
        if self.timed and not self.size.df:
            size = f"{self.with_interval}, {_HAZARD}"
        tried = "whatever else is adjusted for" if self.every_set else "under every adjustment tried"
        within = f", with {', '.join(self.fixed)} held at one value" * bool(self.fixed)
        turns = " The sign depends on what is adjusted for." * self.turns
        return f"Linked in {', '.join(self.datasets)}{within}, {tried}: {size}.{turns}"


@dataclass(frozen=True)
class Links:
    pairs: Mapping[tuple[str, str], Linked] = field(default_factory=dict)
    """By x < y, the strongest first."""
    notes: tuple[str, ...] = ()
    searched: bool = False
    """False if no dataset has measurements, or time ran out."""
    finished: bool = True
    higher: Mapping[str, str] = field(default_factory=dict)
    """The level that counts as higher, of each linked variable with two levels other than no and yes."""
    most_given: int | None = None
    """The most variables that a pair was adjusted for, if that is fewer than some dataset offered."""
    events: tuple[str, ...] = ()
    """The times to an event among the linked variables that have a sign."""
    ranked: bool = True
    """False if some dataset has no ranks to give, as a published table has none."""

    def between(self, x: str, y: str) -> Linked | None:
        return self.pairs.get((min(x, y), max(x, y)))

    @property
    def whatever(self) -> str:
        """How far the links were put to the test."""
        every = all(link.every_set for link in self.pairs.values())
        return "whatever else their datasets hold" if every else "under every adjustment that was tried"

    def reading(self, called: Callable[[str], str] = str) -> str:
        """Say what was tried, and what the sizes are. Variables are `called` by other words."""
        links = self.pairs.values()
        short = sum(not link.every_set for link in links)
        tried = f" For {short:,} of them, only some sets of the other variables could be tried." * bool(short)
        given = "all" if self.most_given is None else f"up to {self.most_given} of all"
        unsigned = " For categories, w has no sign." * any(link.size.df for link in links)
        levels = ", ".join(f"{called(name)} = {level}" for name, level in self.higher.items())
        timed = f" With {' or '.join(map(called, self.events))}, it is {_HAZARD}." * bool(self.events)
        kind = "partial rank correlations" if self.ranked and not self.events else "partial correlations"
        return (
            f"Sizes are {kind}, given {given} that is not later than both.{timed}"
            f"{f' Higher means {levels}.' * bool(levels)}{unsigned}{tried}"
        )

    def caption(self, called: Callable[[str], str]) -> str:
        """Return what a figure or a table says of the links, if there are any."""
        return f"Linked pairs stay associated, {self.whatever}. {self.reading(called)}" * bool(self.pairs)


_KNOWN: "WeakKeyDictionary[Study, Links]" = WeakKeyDictionary()


def events_of(study: Study) -> set[str]:
    """Return the variables that are times to an event."""
    return {name for source in sources_of(study) for name, column in source.columns.items() if column.timed}


def _searched(study: Study, budget: Budget) -> tuple[dict[tuple[str, str], Linked], tuple[str, ...]]:
    from tasp.findings.links import measure_links

    names, sources, pairs = study.variables, measuring(study), {}
    events = events_of(study)
    found, notes = measure_links(study, budget) if sources else ([], ())
    for m in found:
        x, y, fixed = names[m.x], names[m.y], tuple(names[v] for v in members(m.fixed))
        datasets = tuple(sources[at].name for at in m.size.datasets)
        pairs[x, y] = Linked(
            x, y, m.size, datasets, m.turns, m.every_set, fixed, not events.isdisjoint((x, y))
        )
    return pairs, notes


def _with_trials(study: Study, budget: Budget) -> tuple[dict[tuple[str, str], Linked], tuple[str, ...]]:
    """A trial is never pooled with cohorts. It gives the links of what it set, and those that they lack."""
    pairs, notes = _searched(study, budget)
    scopes = [{*source.variables} for source in measuring(study)]
    for trial in trials_of(study):
        own, more = _searched(trial.study, budget)
        notes += more
        for pair, link in own.items():
            if {*pair} & {*trial.randomised} or not any({*pair} <= scope for scope in scopes):
                pairs[pair] = link
    return pairs, notes


def links_of(study: Study, budget: Budget | None = None) -> Links:
    """Return the links. A study is searched once, however often its answer is shown."""
    if not (sources := [source for source in sources_of(study) if source.measures]):
        return Links()
    if study not in _KNOWN:
        from tasp.findings.links import LARGEST_POOL

        try:
            found, notes = _with_trials(study, budget or Budget())
        except OutOfTime:
            return Links(finished=False)
        names = study.variables
        pairs = dict(sorted(found.items(), key=lambda item: (-round(abs(item[1].size.estimate), 9), item[0])))
        signed = {name for pair, link in pairs.items() if not link.size.df for name in pair}
        higher = {
            name: column.levels[1]
            for source in sources
            for name, column in source.columns.items()
            if name in signed and len(column.levels) == 2
            if tuple(level.lower() for level in column.levels) not in _PLAIN_LEVELS
        }
        most = min(LARGEST_POOL, len(names) if study.max_given is None else study.max_given)
        cut = any(len(source.variables) - 2 > most for source in sources)
        _KNOWN[study] = Links(
            pairs,
            notes,
            searched=True,
            higher=dict(sorted(higher.items())),
            most_given=most if cut else None,
            events=tuple(sorted(signed & events_of(study))),
            ranked=all(source.curved for source in sources),
        )
    return _KNOWN[study]
