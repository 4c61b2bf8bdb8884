"""The keys under which a checkpoint keeps the work on a study."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from enum import Enum

from tasp.evidence.rows.adapters import resolved
from tasp.exact.settings import Settings
from tasp.graphs.named import MAG, Graph
from tasp.parallel.fingerprint import digest_of, fingerprint, leaf
from tasp.study.knowledge import BeliefKind
from tasp.study.study import Study

_REVISION = 1
"""To be raised by a release that corrects an answer, so that no wrong record is resumed."""
_FIRM_REVISION = 1
"""Added to it for firm work, which a correction of the firm rule outdates alone."""
_IDLE = ("notes", "sources", "files", "labels", "_left_out")
"""What a study holds that cannot change an answer. All else goes into the key, unless it is None."""
_FIRST_CLASSES = {
    ("name", "variables", "types", "levels", "imputations"): "DataSet",
    ("name", "variables", "statements"): "StatementSet",
    ("name", "variables", "graph", "published"): "OracleSet",
    ("x", "y", "given", "independent", "p", "weight"): "Statement",
    ("names", "groups"): "Tiers",
    ("kind", "x", "y"): "Belief",
}
"""By their fields, the names of the classes that the first release wrote into its keys."""


def keys_of(work: str, study: Study, settings: Settings, *more: object) -> tuple[str, ...]:
    """Return the key to write under, and then the first release's if that could have done the same work."""
    content = {name: value for name, value in vars(study).items() if name not in _IDLE and value is not None}
    key = fingerprint(_REVISION + _FIRM_REVISION * settings.firm, work, content, settings, more)
    first = (study.datasets, study.tiers, study.beliefs, resolved(study.test), study.alpha)
    newer = content.keys() - {"variables", "datasets", "tiers", "beliefs", "test", "alpha"}
    if newer or settings != Settings(repair=settings.repair, slack=settings.slack):
        return (key,)
    return key, digest_of(_first_pieces(("0.1.0", (work, first, settings.repair, settings.slack, *more))))


def _first_pieces(thing: object) -> Iterator[bytes]:
    if isinstance(thing, Mapping):
        thing = sorted(thing.items(), key=lambda item: repr(item[0]))
    elif is_dataclass(thing) and not callable(thing):
        own = [(field.name, getattr(thing, field.name), field.default) for field in fields(thing)]
        old = next((old for old in _FIRST_CLASSES if old == tuple(n for n, *_ in own[: len(old)])), ())
        # A later class, or a later field that is in use, makes a key that no old record has.
        later = [
            name for name, value, default in own[len(old) :] if hasattr(value, "shape") or value != default
        ]
        thing = [_FIRST_CLASSES.get(old), *(getattr(thing, name) for name in old), *later]
    if isinstance(thing, Enum):
        kind = "BeliefKind" if isinstance(thing, BeliefKind) else "ColumnType"
        yield f"<{kind}.{thing.value.upper()}: {thing.value!r}>".encode()
    elif isinstance(thing, Graph):
        kind = "MAG" if isinstance(thing, MAG) else "ADMG"
        yield f"{kind}({[*map(str, thing.edges)]!a}, nodes={[*thing.nodes]!a})".encode()
    elif isinstance(thing, tuple | list):
        yield b"%d items" % len(thing)
        for item in thing:
            yield from _first_pieces(item)
    else:
        yield from leaf(thing)
