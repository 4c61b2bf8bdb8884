"""Scores as Markdown. A record holds the status and the counts of one method on one study."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from experiments.accuracy.claims import KINDS

Records: TypeAlias = Sequence[Mapping[str, Any]]

RATES = ("Causes found", "False causes", "Non-causes cleared", "True causes denied")


def rates(counts: np.ndarray) -> np.ndarray:
    """Return the `RATES` in percent, from counts by kind of claim. Any axes before those are kept."""
    (found, claimed, causes), (cleared, refused, others) = (
        np.moveaxis(counts[..., KINDS.index(kind), :], -1, 0) for kind in ("causes", "does not cause")
    )
    parts = (found / causes, (claimed - found) / others, cleared / others, (refused - cleared) / causes)
    return 100 * np.stack(parts, axis=-1)


def totals(records: Records) -> np.ndarray:
    return np.array([record["counts"] for record in records]).sum(axis=0)


def table(results: Mapping[str, Records]) -> Iterator[str]:
    """Yield a row per method, with its rates on causes, and its precision and recall on edges."""
    columns = ["", *RATES, "95% interval", *map(str.capitalize, KINDS[:2]), "Complete"]
    yield _row(columns)
    yield "|---" * len(columns) + "|"
    for name, records in results.items():
        counts = totals(records)
        edges = [f"{_percent(right, made)} / {_percent(right, true)}" for right, made, true in counts[:2]]
        with np.errstate(invalid="ignore"):
            shares = [f"{rate:.1f}" for rate in rates(counts)]
        yield _row([name, *shares, _interval(records), *edges, _endings(records)])


def _interval(records: Records) -> str:
    """Bound the share of denials by resampling whole studies, since the claims of one study err together."""
    if len(records) < 20:
        return "-"
    counts = np.array([record["counts"] for record in records])
    drawn = np.random.default_rng(0).choice(counts, (2000, len(counts))).sum(axis=1)
    low, high = np.percentile(rates(drawn)[:, -1], [2.5, 97.5])
    return f"{low:.1f} to {high:.1f}"


def _endings(records: Records) -> str:
    statuses = Counter(record["status"] for record in records)
    words = {"partial": "out of time", "inconsistent": "with no graph"}
    others = "".join(f", {statuses[status]} {word}" for status, word in words.items() if statuses[status])
    return f"{statuses['complete']} of {len(records)}{others}"


def _percent(part: int, whole: int) -> str:
    return f"{100 * part / whole:.1f}" if whole else "-"


def _row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"
