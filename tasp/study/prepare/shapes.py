"""Distributions that mislead a test of correlation: a stray value, two units in one column, strong skew."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from tasp.study.names import listed
from tasp.study.notes import Kind, Note
from tasp.study.prepare.columns import Column
from tasp.study.toml import as_typed

_FEWEST_ROWS = 20
_LEAST_NORMAL = 0.7
"""The squared correlation of a column with its normal scores. An exponential one has 0.82."""
_FACTORS = (1.61, 2.2, 2.54, 3.28, 4.18, 6, 7, 10, 12, 18, 28.3, 38.7, 60, 88.4, 100, 365, 1000)
"""Between common units, such as kilograms and pounds, or mmol/L and mg/dL of glucose."""
_RANK = 'choose the test on ranks: --test rank, or name = "rank" under [test].'


def of_shape(dataset: str, column: Column, *, ranked: bool) -> Note | None:
    """Warn of the gravest fault in a column of numbers. Only two units can fool a test that is `ranked`."""
    sample, name = column.quantiles, column.name
    if len(sample) < _FEWEST_ROWS or len(column.distinct) < 4:
        return None
    place, about = f"In {dataset!r}, {name!r}", repr(name)
    if groups := _two_units(sample):
        low, high = groups
        return Note(
            Kind.TWO_UNITS,
            f"{place} has two ranges of values, from {low[0]:.4g} to {low[-1]:.4g} and from {high[0]:.4g} "
            f"to {high[-1]:.4g}, one about {np.median(high) / np.median(low):.3g} times the other.",
            "If these are two units, convert one of them.",
            about=about,
            dataset=dataset,
        )
    if ranked:
        return None
    if strays := _strays(column):
        rest = column.distinct[~np.isin(column.distinct, strays)]
        return Note(
            Kind.OUTLIER,
            f"{place} holds {listed(strays, 4)}, far from its other values "
            f"({rest[0]:.6g} to {rest[-1]:.6g}).",
            f"One such value can make or break an edge. If it is true, {_RANK} "
            "If not, correct it, or declare it in `missing`.",
            about=f"{about} ({listed(strays, 2)})",
            dataset=dataset,
            missing={name: list(map(as_typed, strays))},
        )
    if _is_skewed(sample):
        return Note(
            Kind.SKEW,
            f"{place} is strongly skewed: its median is {np.median(sample):.4g}, and it runs from "
            f"{column.distinct[0]:.4g} to {column.distinct[-1]:.4g}.",
            f"A linear test may then keep false edges. Transform it, as by a logarithm, or {_RANK}",
            about=about,
            dataset=dataset,
        )
    return None


def _two_units(sample: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]] | None:
    """Split the logarithms where most variance lies between the parts. Two units give two like humps."""
    sample = sample[np.searchsorted(sample, 0, "right") :] if sample[0] == 0 else sample
    if (size := len(sample)) < _FEWEST_ROWS or sample[0] <= 0 or sample[-3] < 1.55 * sample[2]:
        return None
    logs, below = np.log(sample), np.arange(1, size)
    cut = 1 + int(np.argmax(np.cumsum(logs[:-1] - logs.mean()) ** 2 / (below * (size - below))))
    low, high = logs[:cut], logs[cut:]
    if min(cut, size - cut) < 5:
        return None
    distance, (narrow, wide) = high.mean() - low.mean(), sorted((low.std(), high.std()))
    # A flat distribution that is cut in two has a distance of 3.5 deviations, and two true groups often 5.
    error = min(cut, size - cut) ** -0.5
    usual = np.abs(np.log(_FACTORS) - distance).min() < min(0.02 + 2.5 * wide * error, 0.08)
    least = 4 + 9 / size**0.5 if usual and error < 0.25 else 8
    if distance < max(0.45, least * (narrow + wide) / 2) or wide > narrow * (1.5 + 4 * error):
        return None
    few = any(np.count_nonzero(np.diff(part)) < min(7, len(part) - 2) for part in (low, high))
    return None if few else (sample[:cut], sample[cut:])


def _strays(column: Column) -> list[float]:
    """Return the few values that are further from the rest than the rest is wide."""
    values, sample, strays = column.distinct, column.quantiles, []
    edge, most = len(sample) // 50 + 1, min(max(3, int(column.counts.sum()) // 50), len(values) - 3)
    for sign, far_end in ((1, sample[edge]), (-1, sample[-1 - edge])):
        ends = sign * values[::sign][-most - 1 :]
        gaps, widths = ends[1:] - ends[:-1], ends[:-1] - sign * far_end
        if (
            far := (gaps > (1.5 + 50 / len(sample) if len(values) > 12 else 4) * widths) & (widths > 0)
        ).any():
            at = int(far.argmax())
            rest = sample[sign * sample <= ends[at]]
            # The tail of a skewed column has wide gaps of its own.
            if len(rest) > 0.9 * len(sample) and (gaps[at] > 20 * widths[at] or not _is_skewed(rest, 0.85)):
                strays += (sign * ends[at + 1 :]).tolist()
    low, middle, high = (sample[len(sample) * part // 4] for part in (1, 2, 3))
    if not strays and len(values) > 12 and values[0] > 0:
        # A decimal point that slipped to the left cannot take a value further than to 0.
        lowest, second = (middle - values[:2]) / max((high - low) / 1.35, 1e-300)
        if (
            lowest > max(4.5, second + 1.5) and second < 4 and sample[edge] < 10 * values[0] < sample[-1]
        ) or (lowest > max(7, 2 * second) and second < 4):
            strays.append(float(values[0]))
    return sorted(strays)


def _is_skewed(sample: NDArray[np.float64], least: float = _LEAST_NORMAL) -> bool:
    middle = sample[len(sample) // 2]
    short, long = sorted((middle - sample[0], sample[-1] - middle))
    if long <= 3 * short:
        return False
    _, first, counts = np.unique(sample, return_index=True, return_counts=True)
    scores = np.repeat(np.add.reduceat(_normal_quantiles(len(sample)), first) / counts, counts)
    return bool(np.corrcoef(sample / np.abs(sample).max(), scores)[0, 1] ** 2 < least - 7 / len(sample))


@lru_cache(maxsize=8)
def _normal_quantiles(size: int) -> NDArray[np.float64]:
    """Tukey's lambda distribution is as good as the normal here, and needs no scipy."""
    shares = (np.arange(size) + 0.5) / size
    return np.asarray(shares**0.14 - (1 - shares) ** 0.14)
