"""The moments of all of a study's datasets, with each variable coded alike in all of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tasp.budget import Budget
from tasp.evidence.associations import Floats
from tasp.evidence.moments import Contrasts, Moments, Recoding
from tasp.evidence.source import Source
from tasp.evidence.sources import sources_of
from tasp.study.study import Study


class Joint(NamedTuple):
    parts: list[tuple[Source, Moments]]
    notes: list[str]


def check_moments(study: Study) -> None:
    """Refuse, before any long work, a study with a dataset that holds no measurements."""
    for source in sources_of(study):
        if not source.measures:
            raise source.no_moments()


def joint_moments(study: Study, most: int, budget: Budget) -> Joint:
    """Each dataset has at most `most` blocks."""
    sources, notes, scores = sources_of(study), [], {}
    ranked = frozenset(name for name in study.variables if _mostly_skewed(name, sources))
    for name in study.variables:
        if shown := [found for source in sources if (found := source.contrasts(name))]:
            scores[name] = _strongest(shown)
            levels = next(source.columns[name].levels for source in sources if name in source.columns)
            order = ", ".join(levels[at] for at in np.argsort(scores[name]))
            notes.append(
                f"{name!r} has no order, so it counts as the one contrast of its categories that the other "
                f"variables show most: from low to high, {order}. Other contrasts are not modelled."
            )
    parts = [(source, source.moments(Recoding(ranked, scores), most, budget)) for source in sources]
    for source, moments in parts:
        for name in sorted(set(source.variables).difference(moments.variables)):
            notes.append(f"{name!r} has too few values in dataset {source.name!r} to be used there.")
    return Joint(parts, notes)


def _mostly_skewed(name: str, sources: Sequence[Source]) -> bool:
    return sum(s.rows if name in s.skewed else -s.rows for s in sources if name in s.variables) > 0


def _strongest(shown: Sequence[Contrasts]) -> Floats:
    """Return the levels' first canonical scores against the other variables."""
    explained, counts = np.sum([s.explained for s in shown], 0), np.sum([s.counts for s in shown], 0) + 1e-9
    scores: Floats = np.linalg.eigh(explained / np.sqrt(np.outer(counts, counts)))[1][:, -1]
    scores /= np.sqrt(counts + 1)
    scores *= np.sign(scores @ (np.arange(len(scores)) - (len(scores) - 1) / 2)) or 1
    return scores
