"""One name, type and coding for each variable of datasets that were prepared apart, as summaries are."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from tasp.errors import InputError, suggestion
from tasp.study.aggregates import Aggregate, CorrelationSet, Form, Group, Remarks, SummarySet, Term
from tasp.study.datasets import ColumnType, Dataset, ReferenceLast, RowSet
from tasp.study.files.cells import TRUTHS, number
from tasp.study.files.sheets import cell_text
from tasp.study.limits import MOST_CATEGORIES, refuse_above
from tasp.study.names import brief, folded, listed, matching, tidy, usual
from tasp.study.notes import Kind, Note
from tasp.study.prepare.screening import of_categories
from tasp.study.prepare.trials import randomised_in
from tasp.study.sources import as_list

Measured: TypeAlias = RowSet | SummarySet

_WIDER, _FURTHER = 4.0, 3.3
"""Scales differ sharply from this ratio of standard deviations, or with means so many of them apart."""


class Site(NamedTuple):
    dataset: SummarySet
    remarks: Remarks

    @property
    def names(self) -> list[str]:
        return [*self.dataset.variables, *self.remarks.constant]

    def renamed(self, names: Mapping[str, str]) -> "Site":
        def new(old: Collection[str]) -> tuple[str, ...]:
            return tuple(sorted(names.get(name, name) for name in old))

        dataset, remarks = self
        if twice := [a for a, b in combinations(new(self.names), 2) if a == b]:
            raise InputError(f"Dataset {dataset.name!r} would have {twice[0]!r} twice. Check its `rename`.")
        keyed: dict[str, Any] = {
            key: {names.get(name, name): value for name, value in getattr(dataset, key).items()}
            for key in ("types", "levels", "commonest")
        }
        dataset = replace(
            _with_terms(dataset, lambda term: term._replace(variable=new([term.variable])[0])),
            variables=new(dataset.variables),
            randomised=new(dataset.randomised),
            inflations={(new(pair)[0], new(pair)[1]): value for pair, value in dataset.inflations.items()},
            **keyed,
        )
        told = (
            tuple(r._replace(variables=new(r.variables)) for r in own)
            for own in (remarks.warnings, remarks.held_back)
        )
        return Site(dataset, Remarks(new(remarks.constant), new(remarks.unused), *told))


def with_options(site: Site, options: Aggregate) -> Site:
    """Apply the keys of its section. They name a variable as the file does, or as `rename` does."""
    name, known = site.dataset.name, [*site.names, *site.remarks.unused]

    def own(key: str, entry: str) -> list[str]:
        old = [old for old, new in options.rename.items() if key != "rename" and folded(new) == folded(entry)]
        if not (found := matching(tidy([*old, entry][0]), known)):
            raise InputError(
                f"`{key}` names {entry!r}, which dataset {name!r} does not have. {suggestion(entry, known)}"
            )
        return found

    dataset, remarks = site
    for entry, labels in getattr(options, "labels", {}).items():
        for variable in set(own("labels", entry)).intersection(dataset.variables):
            dataset = _labelled(dataset, variable, labels)
    if excluded := {variable for entry in as_list(options.exclude) for variable in own("exclude", entry)}:
        dataset = _without(dataset, excluded)
        remarks = remarks._replace(
            constant=tuple(set(remarks.constant) - excluded),
            warnings=tuple(w for w in remarks.warnings if excluded.isdisjoint(w.variables)),
        )
    dataset, remarks = Site(dataset, remarks).renamed(
        {own("rename", old)[0]: tidy(new) for old, new in options.rename.items()}
    )
    entries = [*dataset.randomised, *options.randomised]
    randomised = randomised_in(name, dataset.variables, entries, options.rename)
    return Site(replace(dataset, randomised=randomised), remarks)


def _with_terms(dataset: SummarySet, new: Callable[[Term], Term]) -> SummarySet:
    return replace(dataset, groups=tuple(replace(g, terms=tuple(map(new, g.terms))) for g in dataset.groups))


def _relevelled(dataset: SummarySet, variable: str, new: Mapping[str, str]) -> SummarySet:
    return _with_terms(dataset, lambda t: t._replace(category=new[t.category]) if t[0] == variable else t)


def _labelled(dataset: SummarySet, variable: str, labels: Mapping[object, str]) -> SummarySet:
    levels = dataset.levels.get(variable, ())
    given = {_key(cell_text(code)): tidy(label) for code, label in labels.items()}
    if given.keys().isdisjoint(map(_key, levels)):
        raise InputError(
            f"`labels` names no category of {variable!r} in dataset {dataset.name!r}, "
            f"which has {listed(levels) or 'none: it was summarised as continuous'}."
        )
    new = {level: given.get(_key(level), level) for level in levels}
    if len(set(map(_key, new.values()))) < 2:
        raise InputError(f"`labels` leaves one category of {variable!r} in {dataset.name!r}. Keep two.")
    levels = tuple({_key(level): level for level in new.values()}.values())
    return replace(_relevelled(dataset, variable, new), levels={**dataset.levels, variable: levels})


def _without(dataset: SummarySet, excluded: Collection[str]) -> SummarySet:
    def narrowed(group: Group) -> Group:
        at = [at for at, term in enumerate(group.terms) if term.variable not in excluded]
        terms, square = tuple(group.terms[i] for i in at), group.correlations[np.ix_(at, at)]
        return Group(group.rows, group.weight, terms, group.means[at], group.spreads[at], square)

    if not (kept := tuple(name for name in dataset.variables if name not in excluded)):
        raise InputError(f"`exclude` leaves nothing of dataset {dataset.name!r}. Leave the dataset out.")
    if isinstance(dataset, CorrelationSet):
        at = [term.variable in kept for term in dataset.groups[0].terms]
        dataset = replace(dataset, steps=dataset.steps[np.ix_(at, at)])
    return replace(
        dataset,
        variables=kept,
        types={name: dataset.types[name] for name in kept},
        levels={name: levels for name, levels in dataset.levels.items() if name in kept},
        groups=tuple(group for group in map(narrowed, dataset.groups) if group.terms),
        randomised=tuple(name for name in dataset.randomised if name in kept),
    )


def _key(level: str) -> str:
    """Return what the spellings of a category have in common, as `1` and `1.0` do."""
    value = TRUTHS.get(folded(level), number(tidy(level)))
    return folded(level) if value is None else brief(value)


def matched(sites: Sequence[Site], others: Sequence[Dataset], notes: list[str]) -> list[Dataset]:
    """Return all the datasets, with the types and the categories that they would have if read together."""
    variables = {name for dataset in (*others, *(s.dataset for s in sites)) for name in dataset.variables}
    measured: dict[str, Measured] = {d.name: d for d in others if isinstance(d, RowSet)}
    for dataset, remarks in sites:
        fixed = tuple(name for name in remarks.constant if name in variables)
        measured[dataset.name] = replace(dataset, fixed=fixed)
        advice = "Findings from such a cohort count as given that variable."
        for name in fixed:
            fact = f"In {dataset.name!r}, {name!r} is constant."
            notes.append(Note(Kind.FIXED, fact, advice, about=repr(name), dataset=dataset.name))
    for name in sorted({name for site in sites for name in site.dataset.variables}):
        homes = [dataset for _, dataset in sorted(measured.items()) if name in dataset.variables]
        if timed := [dataset.name for dataset in homes if name in getattr(dataset, "times", ())]:
            plain = next(site.dataset.name for site in sites if name in site.dataset.variables)
            raise InputError(
                f"{name!r} is a time to an event in {timed[0]!r}, but has no time in {plain!r}. "
                "`rename` or `exclude` it there."
            )
        kind, levels = _coding(name, [d for d in homes if not isinstance(d, CorrelationSet)], notes)
        homes = [_recoded(dataset, name, kind, levels, notes) for dataset in homes]
        measured |= {dataset.name: dataset for dataset in homes}
        notes += _of_scales(name, homes) if kind is ColumnType.CONTINUOUS else ()
    return [*measured.values(), *(dataset for dataset in others if dataset.name not in measured)]


def _coding(name: str, homes: Sequence[Measured], notes: list[str]) -> tuple[ColumnType, tuple[str, ...]]:
    shown = {dataset.name: dataset.levels[name] for dataset in homes if name in dataset.levels}
    keys = {dataset: list(map(_key, levels)) for dataset, levels in shown.items()}
    coded = [dataset for dataset in shown if None not in map(number, keys[dataset])]
    if continuous := [dataset.name for dataset in homes if dataset.name not in shown]:
        # A site that saw only two numbers took them for categories.
        if others := [dataset for dataset in shown if dataset not in coded or len(shown[dataset]) > 2]:
            raise InputError(
                f"{name!r} has different types: continuous in {continuous[0]!r}, and categories in "
                f"{others[0]!r} ({listed(shown[others[0]], 3)}). Have it summarised again with the same "
                "`types` and `labels` everywhere, or use `rename` if these are two variables."
            )
        for dataset in shown:
            fact = (
                f"{name!r} is continuous in {continuous[0]!r}, but only {listed(shown[dataset])} "
                f"in {dataset!r}."
            )
            notes.append(Note(Kind.SCALE, fact, "Use `rename` if these are two variables.", about=repr(name)))
    if continuous or not homes:
        return ColumnType.CONTINUOUS, ()
    worded = [dataset for dataset in shown if all(number(key) is None for key in keys[dataset])]
    if worded and coded:
        raise InputError(
            f"{name!r} has different types: text in {worded[0]!r} ({listed(shown[worded[0]], 3)}) and "
            f"numbers in {coded[0]!r} ({listed(shown[coded[0]], 3)}). Use `labels` to name the numbers, "
            "or `rename` if these are two variables."
        )
    spellings = defaultdict(list)
    for level in (level for levels in shown.values() for level in levels):
        spellings[_key(level)].append(level)
    refuse_above(MOST_CATEGORIES, len(spellings), "categories", repr(name), "Merge some with `labels`.")
    order = sorted(spellings, key=float if len(coded) == len(shown) else None)
    kind = ColumnType.CATEGORICAL
    if ordinal := [keys[dataset.name] for dataset in homes if dataset.types[name] is ColumnType.ORDINAL]:
        kind, order = ColumnType.ORDINAL, _order(name, ordinal, order, numeric=len(coded) == len(shown))
    if len(shown) > 1:
        notes += (note for note in of_categories(name, shown) if note.kind is not Kind.EMPTY_CATEGORY)
    levels = tuple(usual(spellings[key]) for key in order)
    if len(order) != 2:
        return kind, levels
    turned = order[::-1] in keys.values() or any(isinstance(own, ReferenceLast) for own in shown.values())
    return ColumnType.BINARY, ReferenceLast(levels) if turned else levels


def _order(name: str, orders: Sequence[list[str]], keys: list[str], *, numeric: bool) -> list[str]:
    """Return the one order that agrees with each dataset's. Numbers may go by their values."""
    candidates = [order for order in orders if len(order) == len(keys)] + [keys, keys[::-1]] * numeric
    for candidate in candidates:
        if all([key for key in candidate if key in order] == order for order in orders):
            return candidate
    raise InputError(
        f"{name!r} is ordinal, but its datasets give no one order of its levels: "
        f"{listed(orders, 3, ' < '.join)}. Name them alike with `labels`, or have it summarised again "
        "with the same list of levels in `types`."
    )


def _recoded(
    dataset: Measured, name: str, kind: ColumnType, levels: tuple[str, ...], notes: list[str]
) -> Measured:
    old, keys = dataset.levels.get(name, ()), list(map(_key, levels))
    if isinstance(dataset, CorrelationSet):
        notes += _of_direction(dataset.name, name, kind, levels)
    elif isinstance(dataset, SummarySet) and old:
        # Without levels, each category stands for its number.
        terms = {term.category for group in dataset.groups for term in group.terms if term.variable == name}
        new = {level: levels[keys.index(_key(level))] if levels else _key(level) for level in terms}
        dataset = _relevelled(dataset, name, new)
    elif isinstance(dataset, RowSet) and old != levels:
        at = dataset.variables.index(name)
        codes = np.array([*(keys.index(key) if levels else float(key) for key in map(_key, old)), np.nan])
        tables = tuple(table.copy() for table in dataset.imputations)
        for table in tables:
            table[:, at] = codes[np.nan_to_num(table[:, at], nan=-1).astype(int)]
        dataset = replace(dataset, imputations=tables)
    kept = {key: value for key, value in {**dataset.levels, name: levels}.items() if value}
    return replace(dataset, types={**dataset.types, name: kind}, levels=kept)


def _of_direction(table: str, name: str, kind: ColumnType, levels: tuple[str, ...]) -> Iterator[Note]:
    if kind is ColumnType.CATEGORICAL:
        raise InputError(
            f"{name!r} has categories with no order ({listed(levels, 3)}), so the table {table!r} cannot "
            "give its correlations. Make it ordinal in `types`, or `exclude` it from the table."
        )
    if levels and None in map(number, levels):
        fact = f"The table {table!r} is read as if {name!r} rose from {levels[0]!r} to {levels[-1]!r}."
        advice = "If it was coded the other way, turn the signs of its correlations."
        yield Note(Kind.CODING, fact, advice, about=repr(name))


def _of_scales(name: str, homes: Sequence[Measured]) -> Iterator[Note]:
    scales = {}
    for dataset in homes:
        if isinstance(dataset, RowSet):
            column = dataset.imputations[0][:, dataset.variables.index(name)]
            largest = np.nanmax(np.abs(column))
            scales[dataset.name] = (
                np.nanmean(column / largest) * largest,
                np.nanstd(column / largest) * largest,
            )
        elif groups := [group for group in dataset.groups if Term(name, Form.VALUE) in group.terms]:
            group = max(groups, key=lambda group: group.rows)
            at = group.terms.index(Term(name, Form.VALUE))
            scales[dataset.name] = group.means[at], group.spreads[at]
    rows = {dataset.name for dataset in homes if isinstance(dataset, RowSet)}
    for (one, a), (other, b) in combinations(scales.items(), 2):
        narrow, wide = sorted((a[1], b[1]))
        if not {one, other} <= rows and (wide > _WIDER * narrow or abs(a[0] - b[0]) > _FURTHER * wide):
            fact = (
                f"The scale of {name!r} differs sharply: its mean and standard deviation are {a[0]:.4g} and "
                f"{a[1]:.4g} in {one!r}, but {b[0]:.4g} and {b[1]:.4g} in {other!r}."
            )
            yield Note(Kind.SCALE, fact, "Check that the units and the coding agree.", about=repr(name))
            return
