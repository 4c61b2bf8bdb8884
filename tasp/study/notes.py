"""Warnings about the input: those of one kind joined, the gravest first, with the lines that mend them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import IntEnum, auto
from typing import Any, Self

from tasp.study.names import listed
from tasp.study.sources import Data, as_list
from tasp.study.toml import toml_key, toml_value

_MOST_TOLD = 3
_MOST_NAMED = 20
_MOST_SECTIONS = 4


class Kind(IntEnum):
    """What a warning is about, from what ruins an answer to what only says how a file was read."""

    SAME_PEOPLE = auto()
    REPEATED_PEOPLE = auto()
    STACKED = auto()
    FOLLOW_UP = auto()
    MISSING_CODE = auto()
    OUTLIER = auto()
    TWO_UNITS = auto()
    LISTS = auto()
    DERIVED = auto()
    NEARLY_THE_SAME = auto()
    DESIGN = auto()
    SURVIVORS = auto()
    SCALE = auto()
    CODING = auto()
    SKEW = auto()
    IDENTIFIER = auto()
    OTHER = auto()
    """A plain string, which is joined with no other."""
    NAMES = auto()
    ISOLATED = auto()
    FEW_ROWS = auto()
    FEW_CLUSTERS = auto()
    FEW_TOGETHER = auto()
    FIXED = auto()
    LEFT_OUT = auto()
    MIXED = auto()
    FEW_VALUES = auto()
    RARE_CATEGORY = auto()
    EMPTY_CATEGORY = auto()
    ORDER = auto()
    DECIMAL = auto()
    SKIPPED = auto()
    ROWS_LEFT_OUT = auto()
    READ_AS_MISSING = auto()
    BOUNDS = auto()
    UNITS = auto()
    SHEET = auto()
    ENCODING = auto()
    ROW_NAMES = auto()
    IMPUTATIONS = auto()


class Note(str):
    """A warning that can be joined with others of its kind. As a string, it is its fact and its advice."""

    kind: Kind
    fact: str
    advice: str
    about: str
    """What to call it in a list of like cases."""
    dataset: str
    options: Mapping[str, Any]
    """What to add to the options of `dataset`."""

    def __new__(
        cls, kind: Kind, fact: str, advice: str = "", *, about: str, dataset: str = "", **options: Any
    ) -> Self:
        note = super().__new__(cls, f"{fact} {advice}".strip())
        note.kind, note.fact, note.advice, note.about = kind, fact, advice, about
        note.dataset, note.options = dataset, options
        return note


class Grave(str):
    """A joined warning of a kind that ruins an answer, so that a page can keep it in sight."""


def joined(notes: Iterable[str], sources: Mapping[str, Data]) -> tuple[str, ...]:
    """Return one warning for each kind. Its lines also hold what the options say already, to replace them.

    >>> code = Note(Kind.MISSING_CODE, "b holds 99.", about="b", dataset="d", missing={"b": [99]})
    >>> print(*joined([code], {"d": Data("d.csv", missing={"a": [-9]})}))
    b holds 99. Under [datasets.d]:
      missing = { a = [-9], b = [99] }  # in place of any other `missing`
    """
    kinds: dict[Kind, list[Any]] = defaultdict(list)
    for note in dict.fromkeys(notes):
        kinds[note.kind if isinstance(note, Note) else Kind.OTHER].append(note)
    options = {name: dict(vars(data)) for name, data in sources.items()}
    warnings: list[str] = []
    for kind, alike in sorted(kinds.items()):
        told = alike if kind is Kind.OTHER else [_told(alike) + "".join(_lines(alike, options))]
        warnings += map(Grave if kind < Kind.OTHER and kind is not Kind.SKEW else str, told)
    return tuple(warnings)


def _told(notes: Sequence[Note]) -> str:
    told = notes if len(notes) <= _MOST_TOLD else notes[:1]
    sentences = [note.fact for note in told]
    if rest := notes[len(told) :]:
        places = dict.fromkeys(note.dataset for note in rest if note.dataset)
        cases = listed(dict.fromkeys(note.about for note in rest), _MOST_NAMED, str)
        where = f", in {listed(places, _MOST_TOLD)}" if places else ""
        sentences.append(f"There are {len(rest):,} more such cases{where}: {cases}.")
    return " ".join([*sentences, *dict.fromkeys(note.advice for note in told if note.advice)])


def _lines(notes: Sequence[Note], options: dict[str, dict[str, Any]]) -> Iterator[str]:
    """Yield the lines for each dataset, once for all that get the same. They then count as its `options`."""
    sections: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for dataset in dict.fromkeys(note.dataset for note in notes if note.options):
        own = options.setdefault(dataset, {})
        new = advised((note for note in notes if note.dataset == dataset), own)
        lines = (
            f"{key} = {toml_value(value)}" + f"  # in place of any other `{key}`" * bool(own.get(key))
            for key, value in new.items()
        )
        sections[tuple(lines)].append(f"[datasets.{toml_key(dataset)}]")
        own |= new
    for number, (shown, names) in enumerate(list(sections.items())[:_MOST_SECTIONS]):
        yield ("\n" if number else " ") + f"Under {listed(names, _MOST_TOLD, str)}:"
        yield from (f"\n  {line}" for line in shown)
    if len(sections) > _MOST_SECTIONS:
        yield "\n`tasp init` writes such lines for the other datasets."


def advised(notes: Iterable[Note], options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options that the notes change, with what `options` had for them."""
    changed: dict[str, Any] = {}
    for note in notes:
        for key, value in note.options.items():
            changed[key] = with_more(changed.get(key, options.get(key)), value)
    return changed


def with_more(old: Any, new: Any) -> Any:
    """Return the value of an option that says both."""
    if isinstance(old, Mapping | list | tuple | None) and not old:
        return new
    if isinstance(new, Mapping):
        # Codes for all columns become those of a pattern, beside which one column can have more.
        old = old if isinstance(old, Mapping) else {"*": as_list(old)}
        return {**old, **{key: with_more(old.get(key), value) for key, value in new.items()}}
    return list(dict.fromkeys([*as_list(old), *new])) if isinstance(new, list) else new
