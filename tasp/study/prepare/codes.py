"""Numbers that stand for "refused" or "unknown", in the conventions of surveys and of programs."""

import re
from collections.abc import Collection, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from tasp.study.names import brief, listed
from tasp.study.notes import Kind, Note
from tasp.study.prepare.columns import Column
from tasp.study.toml import as_typed

_CODE = re.compile(r"-?((9+[5-9]|99+\d|([5-8])\3+|88+[79]|77+[89])(\.[789]+)?|9\.9+)|-[1-9]|[789]")
_LABEL = re.compile(
    r"refus|declined|don.?t know|do not know|missing|not applicable|no answer|unknown|prefer not"
    r"|not (known|asked|stated|ascertained)|inapplicable",
    re.IGNORECASE,
)
_ENDS_OF_INTEGERS = frozenset(
    value for bits in (7, 8, 15, 16, 31, 32, 63) for value in (-(2.0**bits), 1 - 2.0**bits, 2.0**bits - 1)
)
_MOST_CODES = 6


def of_codes(dataset: str, columns: Sequence[Column]) -> Iterator[Note]:
    """Warn of undeclared codes. One that is plain in one column needs less proof in the others."""
    found = {column.name: missing_codes(column) for column in columns}
    known = {code for codes in found.values() for code in codes if _CODE.fullmatch(brief(code))}
    for column in columns:
        numbers = missing_codes(column, known) if known else found[column.name]
        if codes := [*map(as_typed, numbers), *_missing_words(column)]:
            yield Note(
                Kind.MISSING_CODE,
                f"In {dataset!r}, {column.name!r} holds {listed(codes)}, which may be "
                f"{'codes' if codes[1:] else 'a code'} for a missing value.",
                "If so, declare that in `missing`.",
                about=f"{column.name!r} ({', '.join(map(brief, codes))})",
                dataset=dataset,
                missing={column.name: codes},
            )


def _missing_words(column: Column) -> list[str]:
    """Return the categories that say that there was no answer."""
    texts = (column.categories or []) if column.texts is not None and not column.declared else []
    return [text for text in texts if (_LABEL.match(text) or _CODE.fullmatch(text)) and len(text) > 1]


def missing_codes(column: Column, known: Collection[float] = ()) -> list[float]:
    """Return the values that look like codes, by their label or by how they stand out from the others."""
    if column.texts is not None:
        return []
    values, counts = column.distinct, column.counts
    codes = {v for v, label in column.labels.items() if _LABEL.search(label) and v in values}
    if len(values) > 2:
        negative = _negative(values, counts, known)
        codes.update(negative, _spikes(values, counts))
        values, counts = values[len(negative) :], counts[len(negative) :]
        for _ in range(2):
            values, counts = values[::-1], counts[::-1]
            if beyond := _beyond(values, counts, known):
                codes.update(beyond)
                values, counts = values[: -len(beyond)], counts[: -len(beyond)]
        codes.update(_beyond(values[::-1], counts[::-1], known) if beyond else ())
    return sorted(codes)


def _looks_like_code(value: float) -> bool:
    return value in _ENDS_OF_INTEGERS or _CODE.fullmatch(brief(value)) is not None


def _beyond(values: NDArray[np.float64], counts: NDArray[np.intp], known: Collection[float]) -> list[float]:
    """Return the last values, if a gap parts them from the scale. The values may rise or fall."""
    found: list[float] = []
    usual = True
    for cut in range(len(values) - 1, max(1, len(values) - 1 - _MOST_CODES), -1):
        value, last = float(values[cut]), float(values[cut - 1])
        usual &= _looks_like_code(value) and not -10 < value < last < 0
        if not usual and counts[cut] < 3 and value not in _ENDS_OF_INTEGERS:
            break
        # The scale starts after any codes at its other end.
        start = next((v for v in values[: cut - 1] if v > -50 or not _looks_like_code(float(v))), values[0])
        gap, spread, step = abs(value - last), abs(last - start), abs(last - values[cut - 2])
        if gap <= 1.5 * step and gap <= spread / 4:
            continue
        if usual:
            # About as many rows as lie just before the gap would lie in it, if the scale went on.
            before = counts[:cut][np.abs(values[:cut] - last) < gap - step / 2].sum()
            short = cut <= 10 and (cut == 2 or step == abs(values[cut - 2] - values[cut - 3]))
            short &= min(start, last) <= 1 or abs(value) > 9  # Not the 8 of 4, 5, 6 and 8 cylinders.
            expected = all(code in known for code in values[cut:].tolist()) or (short and gap > 2 * step)
            crowded = before >= 8 and counts[cut:].max() >= 4
            crowded |= before >= 20 and expected and counts[cut - 1] >= (8 if short else 1)
            stands_out = gap > spread or ((short or cut > 10) and gap > 1.5 * step and crowded)
        elif value == 0 and last > 0:
            stands_out = cut >= 15 and gap > 0.4 * min(spread, 1.5 * abs(values[cut // 3] - last))
        else:
            stands_out = gap > (1.5 if cut >= 15 else 20) * spread
        found = values[cut:].tolist() if stands_out else found
    return found


def _negative(values: NDArray[np.float64], counts: NDArray[np.intp], known: Collection[float]) -> list[float]:
    """Return a few negative whole numbers in a column that otherwise starts at 0 or above."""
    cut = int(np.searchsorted(values, 0))
    if not 0 < cut <= min(8, len(values) - 2) or np.any(values[:cut] % 1):
        return []
    codes: list[float] = values[:cut].tolist()
    rest, rows = values[cut : cut + 200], int(counts[:cut].sum())
    if codes[-1] < -6 and all(map(_looks_like_code, codes)):
        return codes
    if np.mean(rest % 1 > 0) > 0.5:
        return codes if rows > 2 or all(code in known for code in codes) else []
    if rest[0] > 0:
        mirrored = cut > 1 and codes == (-rest[::-1]).tolist()  # A scale of -2, -1, 1 and 2.
        stands_out = len(rest) <= 12 or counts[:cut].max() > 3 or rest[0] > rest[12] - rest[0]
        return codes if stands_out and not mirrored else []
    steps = np.diff(values[: cut + 2])
    # A code has rows of its own beyond an empty value. The tail of a scale has only a few there.
    if np.any((steps[:-1] > steps[-1]) & (counts[:cut] >= 5)) and cut <= 3:
        return codes
    if values[-1] < -2.5 * codes[0] and not (codes[0] < -6 and counts[0] > max(10, counts[cut])):
        return []
    zeros, ones = counts[cut : cut + 2]
    if all(code in known for code in codes):
        return codes
    if zeros >= ones:
        return codes if rows > 2 and zeros > 10 and values[-1] >= -5 * codes[0] else []
    expected = zeros**2 / ones  # If the counts that fall towards 0 fell on beyond it.
    return codes if counts[:cut].max() > 1.3 * expected + 3 * expected**0.5 + 4 else []


def _spikes(values: NDArray[np.float64], counts: NDArray[np.intp]) -> list[float]:
    """Return the usual codes that lie within the scale, but are far more common than any true value."""
    if len(values) < 15 or counts.max() < 5:
        return []
    commonest = np.argpartition(counts, -_MOST_CODES)[-_MOST_CODES:]
    coded = [at for at in commonest if abs(values[at]) > 9 or values[at] < 0]
    coded = [at for at in coded if _CODE.fullmatch(brief(float(values[at])))]
    others = max((counts[at] for at in commonest if at not in coded and values[at]), default=0)
    return [float(values[at]) for at in coded if others and counts[at] > 2 * others + 3]
