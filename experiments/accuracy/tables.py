"""Scores as Markdown. A record holds the status and the counts of one method on one study."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from experiments.accuracy.claims import KINDS

Records: TypeAlias = Sequence[Mapping[str, Any]]

_CAUSES = KINDS.index("causes")


def table(results: Mapping[str, Records]) -> Iterator[str]:
    """Yield a row per method, with the precision and the recall of each kind of claim."""
    columns = ["", *map(str.capitalize, KINDS), "True causes", "95% interval", "Complete"]
    yield _row(columns)
    yield "|---" * len(columns) + "|"
    for name, records in results.items():
        counts = np.array([record["counts"] for record in records])
        totals = counts.sum(axis=0)
        shares = [f"{_percent(right, made)} / {_percent(right, true)}" for right, made, true in totals]
        causes = f"{totals[_CAUSES, 0]} of {totals[_CAUSES, 1]}"
        yield _row([name, *shares, causes, _interval(counts[:, _CAUSES]), _endings(records)])


def _interval(counts: np.ndarray) -> str:
    """Bound the precision by resampling whole studies, since the claims of one study err together."""
    if np.count_nonzero(counts[:, 1]) < 10:
        return "-"
    right, made, _ = np.random.default_rng(0).choice(counts, (2000, len(counts))).sum(axis=1).T
    low, high = np.percentile(100 * right[made > 0] / made[made > 0], [2.5, 97.5])
    return f"{low:.0f} to {high:.0f}"


def _endings(records: Records) -> str:
    statuses = Counter(record["status"] for record in records)
    words = {"partial": "out of time", "inconsistent": "with no graph"}
    others = "".join(f", {statuses[status]} {word}" for status, word in words.items() if statuses[status])
    return f"{statuses['complete']} of {len(records)}{others}"


def _percent(part: int, whole: int) -> str:
    return f"{100 * part / whole:.1f}" if whole else "-"


def _row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"
