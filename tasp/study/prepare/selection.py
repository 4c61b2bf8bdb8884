"""The options of a dataset that name columns: which to read, what to call them, and which to derive."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from tasp.errors import InputError, suggestion
from tasp.study.datasets import ColumnType
from tasp.study.errors import NeedsOption
from tasp.study.files.raw_table import RawColumn
from tasp.study.files.sheets import cell_text
from tasp.study.files.statements import is_statements_header
from tasp.study.limits import check_variables
from tasp.study.names import brief, folded, known_as, listed, matching, tidy
from tasp.study.notes import Kind, Note
from tasp.study.prepare.column_reader import ColumnReader
from tasp.study.prepare.columns import Column
from tasp.study.prepare.formulas import Formula
from tasp.study.prepare.roles import names_cohorts, names_people
from tasp.study.sources import Data, as_list, parts_of

# As mice, Stata, SPSS and SAS write long tables.
_IMPUTATION = (".imp", "_mi_m", "imputation_", "_imputation_", "_mj")
PERSON = (".id", "_mi_id", "_mi")
BOOKKEEPING = (*PERSON, "_mi_miss")
NAMELESS = re.compile(r"|Unnamed: \d+|\.\.\.\d+")
_NO_KEY = re.compile(r"date|time|comment|note|text", re.IGNORECASE)
_MOST_ASIDE = 3


@dataclass
class _Header:
    """Finds the columns that an option names. `key` is the option, for messages."""

    names: Collection[str]
    place: str
    by_new_name: Mapping[str, str] = field(default_factory=dict)

    def one(self, key: str, entry: str) -> str:
        if (name := known_as(tidy(entry), self.by_new_name)) in self.by_new_name and key != "imputation":
            return self.by_new_name[name]
        if (name := known_as(tidy(entry), self.names)) not in self.names:
            raise self._unknown(key, entry)
        return name

    def all(self, key: str, entries: object) -> set[str]:
        """Return the columns that some names or patterns stand for, before or after `rename`."""
        chosen = set()
        for text in map(tidy, as_list(entries)):
            found = [self.by_new_name[name] for name in matching(text, self.by_new_name)]
            if set(text) & set("*?[") or not found:
                found += matching(text, self.names)
            if not found:
                raise self._unknown(key, text)
            chosen.update(found)
        return chosen

    def entries(self, key: str, given: object) -> dict[str, list[Any]]:
        """Return for each column the entries that apply to it, the one for the fewest columns last."""
        if not isinstance(given, Mapping):
            return {name: [given] for name in self.names}
        applying: dict[str, list[Any]] = {}
        found = [(self.all(key, entry), value) for entry, value in given.items()]
        for names, value in sorted(found, key=lambda pair: -len(pair[0])):
            for name in names:
                applying.setdefault(name, []).append(value)
        return applying

    def _unknown(self, key: str, entry: str) -> InputError:
        return InputError(
            f"`{key}` names {entry!r}, which is no column of {self.place}. {suggestion(entry, self.names)}"
        )


@dataclass
class Selection:
    """Applies the options that name columns to a header."""

    dataset: str
    data: Data
    curious: bool
    """Whether to read, besides, some columns that may tell people or cohorts apart."""
    variables: set[str] = field(default_factory=set)
    weights: str | None = None
    cluster: list[str] = field(default_factory=list)
    where: dict[str, Any] = field(default_factory=dict)
    aside: list[str] = field(default_factory=list)
    renamed: dict[str, str] = field(default_factory=dict)
    imputation: str | None = None
    options: dict[str, dict[str, list[Any]]] = field(default_factory=dict)
    """For `types`, `missing` and `labels`, the entries that apply to each column, the closest last."""
    formulas: dict[str, tuple[Formula, dict[str, str]]] = field(default_factory=dict)
    """For each derived column, its formula, and the column that each name in it stands for."""
    follow_up: dict[str, str] = field(default_factory=dict)
    """For each event, the column of its time."""
    _own: Collection[str] = ()
    _recoded: dict[str, str] = field(default_factory=dict)
    """The columns that are left out because an event or its time is derived from them alone."""

    def choose(self, header: list[str], place: str) -> list[int]:
        """Return the positions of the columns to read, and note which options apply to each."""
        if is_statements_header(header) and self.data.columns is None:
            raise InputError(f"{place} is a table of statements. Give it as `statements`, not as `file`.")
        data, names = self.data, _Header(dict.fromkeys(filter(None, header)), place)
        self.renamed |= {names.one("rename", old): tidy(new) for old, new in data.rename.items()}
        names.by_new_name = {self.renamed.get(name, name): name for name in names.names}
        self._own = set(header)
        self._plan_formulas(names)

        wanted = {*self.formulas, *(header if data.columns is None else names.all("columns", data.columns))}
        self._plan_follow_up(names)
        wanted |= self.follow_up.keys()
        steps = {
            column for new, (_, used) in self.formulas.items() for column in used.values() if column != new
        }
        steps |= {*self.follow_up.values(), *(names.one("where", entry) for entry in data.where)}
        # To exclude a derived column that nothing else uses can only be an accident of a pattern.
        wanted -= names.all("exclude", data.exclude) - (self.formulas.keys() - steps)
        usual = (name for name in names.names if folded(name) in _IMPUTATION and len(parts_of(data)) == 1)
        self.imputation = names.one("imputation", data.imputation) if data.imputation else next(usual, None)
        if self.imputation:
            wanted |= {self.imputation, *(name for name in names.names if folded(name) in PERSON)}
        self.options = {key: names.entries(key, getattr(data, key)) for key in ("types", "missing", "labels")}

        self.weights = names.one("weights", data.weights) if data.weights else None
        self.cluster = [names.one("cluster", entry) for entry in as_list(data.cluster or ())]
        self.where = {names.one("where", entry): value for entry, value in data.where.items()}
        design = {*self.cluster, *filter(None, [self.weights]), *self.follow_up.values()}
        self._recoded = {
            source: new
            for new, (_, used) in self.formulas.items()
            for source in used.values()
            if new in (*self.follow_up, *self.follow_up.values()) and len(set(used.values())) == 1
            if source in wanted - design - self.follow_up.keys() and data.columns is None
        }
        self.variables |= wanted - design - self._recoded.keys()
        wanted |= design | self.where.keys()
        wanted.update(column for _, used in self.formulas.values() for column in used.values())
        if self.curious:
            self.aside = _telling([n for n in header if n and n not in wanted], header, as_list(data.exclude))

        chosen = [index for index, name in enumerate(header) if name in wanted]
        final = Counter(self.renamed.get(header[index], header[index]) for index in chosen if header[index])
        check_variables(len(final), place)
        if twice := [name for name, count in final.items() if count > 1]:
            raise NeedsOption(
                f"{place} has more than one column named {listed(twice)}. Rename or exclude them."
            )
        return sorted([*chosen, *map(header.index, self.aside)])

    def _plan_formulas(self, names: _Header) -> None:
        """Add the derived columns to the header. One with the name of a column replaces it."""
        self.formulas = {}
        for entry, text in self.data.derive.items():
            formula = Formula(text, f"Dataset {self.dataset!r} derives {entry!r} as {brief(text)}")
            try:
                used = {name: names.one("derive", name) for name in formula.names}
            except InputError as error:
                raise formula.error(str(error).replace("`derive`", "it", 1)) from None
            known = {**{name: name for name in names.names}, **names.by_new_name}
            new = known.get(known_as(tidy(entry), known), tidy(entry))
            if not new or new in self.formulas:
                raise formula.error("each derived column needs a name of its own")
            self.formulas[new] = formula, used
            names.names = dict.fromkeys([*names.names, new])

    def _plan_follow_up(self, names: _Header) -> None:
        entries = self.data.follow_up.items()
        self.follow_up = {names.one("follow_up", str(e)): names.one("follow_up", time) for e, time in entries}
        if len(self.follow_up) < len(entries) or self.follow_up.keys() & self.follow_up.values():
            raise InputError(
                f"`follow_up` of dataset {self.dataset!r} names a column twice. Give each event once, with "
                'another column for its time, like follow_up = { death = "days" }.'
            )

    def derived(self, columns: Mapping[str, Column], reader: ColumnReader) -> dict[str, Column]:
        """A formula sees the file's columns as they were read, and the new ones that come before it."""
        made: dict[str, Column] = {}
        for name, (formula, used) in self.formulas.items():
            known = {**made, **columns}
            values = formula.values({entry: known[column] for entry, column in used.items()}, reader.table)
            made[name] = self.read(RawColumn(name, values), reader, derived=True)
        return made

    def beside_their_sources(self, dataset: str) -> Iterator[Note]:
        """Warn of a derived variable that other variables fix, since tests take that for a cause."""
        for source, name in self._recoded.items():
            fact = f"Left out of {dataset!r}: {source!r}, from which {name!r} is derived for `follow_up`."
            yield Note(Kind.LEFT_OUT, fact, about=repr(source), dataset=dataset)
        for name, (_, used) in self.formulas.items():
            if not self.variables.issuperset(used.values()) or name in used.values():
                continue
            if name in self.follow_up.values():
                sources = sorted({self.renamed.get(column, column) for column in used.values()})
                fact = f"In {dataset!r}, the variables {listed(sources)} give away the time {name!r}."
                advice = "`exclude` the one that is known only at the end of follow-up."
                yield Note(Kind.DERIVED, fact, advice, about=repr(name), dataset=dataset)
            elif name in self.variables:
                sources = sorted({self.renamed.get(column, column) for column in used.values()})
                fact = (
                    f"In {dataset!r}, {name!r} is derived from {listed(sources)}, so it adds no measurement."
                )
                advice = "Keep either the derived variable or those that it comes from."
                yield Note(Kind.DERIVED, fact, advice, about=repr(name), dataset=dataset, exclude=sources)

    def read(self, raw: RawColumn, reader: ColumnReader, *, derived: bool = False) -> Column:
        if raw.name in self.aside or (raw.name in self.cluster and raw.name not in self.where):
            return reader.keys(raw)
        types, missing, labels = (
            self.options[key].get(raw.name, []) for key in ("types", "missing", "labels")
        )
        if derived:
            missing, labels = [], [] if raw.name in self._own else labels
        elif raw.name in self.formulas:
            types = []
        if raw.name == self.imputation or folded(raw.name) in BOOKKEEPING:
            types, missing, labels, raw = [], [], [], replace(raw, labels={})
        declared, order = None, raw.order
        if types and isinstance(types[-1], str):
            declared = ColumnType(folded(types[-1]))
        elif types:
            declared, order = ColumnType.ORDINAL, tuple(tidy(cell_text(level)) for level in types[-1])
        if raw.name == self.weights:
            declared = ColumnType.CONTINUOUS
        elif raw.name in self.follow_up.values():
            declared = None
        codes = [code for entry in missing for code in as_list(entry)]
        return reader.column(replace(raw, order=order), codes, labels[-1] if labels else {}, declared)


def _telling(unused: list[str], header: list[str], excluded: list[str]) -> list[str]:
    """Choose a few columns to look at: those named like identifiers or cohorts, or else excluded ones."""
    found = [name for name in unused if names_people(name) or names_cohorts(name)]
    if not any(map(names_people, (*found, *header[:1]))):
        found += [
            name for name in excluded if name in unused and name not in found and not _NO_KEY.search(name)
        ]
    return [name for name in found[:_MOST_ASIDE] if header.count(name) == 1 and not NAMELESS.fullmatch(name)]
