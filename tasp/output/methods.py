"""What a caption must say for a figure or table to stand alone: evidence, test, tiers and knowledge."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from tasp.answer.contradictions import HEADLINE, contradictions_of
from tasp.answer.links import events_of
from tasp.evidence.sources import is_fallible, measuring, sources_of
from tasp.numerals import counted
from tasp.study.knowledge import BeliefKind
from tasp.study.study import Study, name_of

_TESTS = {
    "auto": "chosen by column type (Fisher's z, Wilks, G² or logistic score)",
    "mixed": "chosen by column type (Fisher's z, Wilks or logistic score)",
    "fisherz": "Fisher's z",
    "g2": "G²",
    "rank": "on normal scores",
}
_LINEAR = "linear (Fisher's z or Wilks)"
_MOST_NAMED = 12


def label(study: Study | None, name: str) -> str:
    """Return what a reader is to call a variable."""
    return study.labels.get(name, name) if study else name


def unit_of(study: Study, name: str) -> str | None:
    """Return the unit in a label such as "Weight (kg)"."""
    found = re.search(r"\S\s+[(\[]([^()\[\]]{1,15})[)\]]$", study.labels.get(name, ""))
    return found[1] if found else None


def labelled(study: Study, text: str, variables: Iterable[str]) -> str:
    """Return a sentence with the labels of these variables in place of their names."""
    names = sorted({*variables} & {*study.labels}, key=len, reverse=True)
    whole = rf"(?<![^ ])(?:{'|'.join(map(re.escape, names))})(?![^ ,;:])"
    return re.sub(whole, lambda found: study.labels[found[0]], text) if names else text


def listed(words: Iterable[str], joint: str = ", ", most: int = _MOST_NAMED) -> str:
    """Join the first few, and say how many more there are."""
    every = list(words)
    shown = every if len(every) <= most + 1 else [*every[:most], f"and {len(every) - most:,} more"]
    return joint.join(shown)


def contradicted(study: Study) -> Iterator[str]:
    """Yield a warning if the data plainly contradict the knowledge."""
    if found := contradictions_of(study):
        yield f"{HEADLINE}. {listed(map(str, found), ' ', 2).rstrip('.')}."


def methods(study: Study, *, tiers: bool = True, warn: bool = True) -> Iterator[str]:
    """Yield the sentences. Leave out the `tiers` where they vary, and do not `warn` twice.

    >>> print(*methods(tasp.Study([["A", "B"]], oracle=["A --> B"], tiers={"early": "A", "late": "B"})))
    Evidence: data1 (oracle). Tiers, assumed: early < late. No other knowledge.
    """
    yield from contradicted(study) if warn else ()
    yield f"Evidence: {listed(f'{s.name} ({s.extent})' for s in sources_of(study))}."
    if measuring(study):
        cap = "" if study.max_given is None else f", given at most {counted(study.max_given, 'variable')}"
        yield f"Tests: {_tests(study)}, at level {study.alpha:g}{cap}."
    elif is_fallible(study):
        yield f"A p-value above {study.alpha:g} counts as independence."
    if tiers:
        names = [
            listed((label(study, variable) for variable in group), most=4) if name == f"tier {at}" else name
            for at, (name, group) in enumerate(zip(study.tiers.names, study.tiers.groups, strict=True), 1)
            if group
        ]
        yield f"Tiers, assumed: {' < '.join(names)}." if names else "No tiers."
    yield _knowledge(study)


def _tests(study: Study) -> str:
    name, linear = name_of(study.test), [source.linear for source in measuring(study)]
    tests = _TESTS.get(name, name)
    if name in ("auto", "mixed") and any(linear):
        tests = _LINEAR if all(linear) else f"{tests}, and where there are no rows {_LINEAR}"
    return tests + ", and for a time to an event Cox's robust score" * bool(events_of(study))


def _knowledge(study: Study) -> str:
    beliefs = [replace(b, x=label(study, b.x), y=label(study, b.y)) for b in study.beliefs]
    words = [str(belief) for belief in beliefs if belief.kind is not BeliefKind.EXOGENOUS]
    if roots := [belief.x for belief in beliefs if belief.kind is BeliefKind.EXOGENOUS]:
        verb = "is" if len(roots) == 1 else "are"
        names = " and ".join(roots) if len(roots) == 2 else listed(roots)
        words.insert(0, f"{names} {verb} exogenous (not caused, and not confounded)")
    return f"Knowledge, assumed: {listed(words, '; ')}." if words else "No other knowledge."
