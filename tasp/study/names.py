"""Names as people type them: stray spaces and letter case do not make another variable or category."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Any

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060\u00ad"))
_PLAIN_PUNCTUATION = str.maketrans("\u2018\u2019\u201c\u201d\u2013\u2014", "''\"\"--")


def tidy(text: object) -> str:
    """Return `text` with single spaces inside, none around it, and accents in their composed form."""
    name = str(text)
    if not name.isascii():
        name = unicodedata.normalize("NFC", name.translate(_INVISIBLE))
    return " ".join(name.split())


def folded(text: object) -> str:
    """Return what all the spellings of a name have in common."""
    return unicodedata.normalize("NFKC", tidy(text)).casefold().translate(_PLAIN_PUNCTUATION)


def known_as(name: str, known: Collection[str]) -> str:
    """Return the one known name that `name` spells, or else `name` itself."""
    if name in known:
        return name
    key = folded(name)
    alike = [option for option in known if folded(option) == key]
    return alike[0] if len(alike) == 1 else name


def matching(entry: str, known: Collection[str]) -> list[str]:
    """Return the known names that a name or a pattern stands for. Case is ignored only as a last resort."""
    if (name := known_as(entry, known)) in known:
        return [name]
    if not set(entry) & set("*?["):
        return []
    exact = [option for option in known if fnmatchcase(option, entry)]
    return exact or [option for option in known if fnmatchcase(folded(option), folded(entry))]


def usual(spellings: Iterable[str]) -> str:
    """Return the most frequent spelling. Lower case wins a tie."""
    counts = Counter(spellings)
    return max(counts, key=lambda spelling: (counts[spelling], spelling.isascii(), spelling))


def common_spelling(
    found: Iterable[str], declared: Iterable[str], mentioned: Iterable[str], distinct: Collection[str]
) -> dict[str, str]:
    """Map the names found in files to one spelling for each variable.

    A spelling that the user `declared` as a variable wins, then one `mentioned` in the tiers or the
    knowledge. `distinct` holds the folded names for which case does tell variables apart.
    """
    votes: dict[str, tuple[list[str], list[str], list[str]]] = defaultdict(lambda: ([], [], []))
    for rank, names in enumerate((declared, mentioned, found)):
        for name in names:
            votes[folded(name)][rank].append(name)
    spelling: dict[str, str] = {}
    for key, (own, typed, read) in votes.items():
        if read and key not in distinct and len(set(own)) < 2:
            spelling |= dict.fromkeys(read, usual(own or typed or read))
    return spelling


def told_apart(names: Iterable[str]) -> set[str]:
    """Return the folded names that have several spellings among `names`."""
    return {key for key, count in Counter(map(folded, set(names))).items() if count > 1}


def look_alikes(names: Iterable[str]) -> list[list[str]]:
    """Group the names that differ only in case and punctuation, like `bmi_7`, `BMI 7` and `bmi7`."""
    groups: dict[str, set[str]] = defaultdict(set)
    for name in names:
        groups[re.sub(r"[ _]|(?<!\d)\.|(?<=[^\W\d])-(?=\w)", "", folded(name))].add(name)
    return sorted(sorted(group) for group in groups.values() if len(group) > 1)


def brief(item: object) -> str:
    """Return a value as a message quotes it."""
    text = f"{item:.12g}" if isinstance(item, float) else repr(item)
    return text if len(text) <= 70 else f"{text[:66]}...{text[-1]}"


def listed(items: Iterable[object], most: int = 8, word: Callable[[Any], str] = brief) -> str:
    """Return `'a', 'b' and 'c'` for a message, cut short after `most` items."""
    words = [word(item) for item in items]
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


@lru_cache(maxsize=1024)
def words_of(name: str) -> str:
    """Return the words of a name in lower case: `patient id` for `PatientID` or `patient_id`."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).lower()
