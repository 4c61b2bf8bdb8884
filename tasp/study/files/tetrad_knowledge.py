"""Tetrad's knowledge files. docs/methods/files.md says what each part means for a MAG."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import permutations, product
from pathlib import Path

from tasp.errors import InputError, suggestion
from tasp.study.files.text import read_text
from tasp.study.knowledge import Knowledge
from tasp.study.names import brief, folded, matching

_SECTIONS = ("addtemporal", "forbiddirect", "requiredirect", "forbiddengroup", "requiredgroup")


@dataclass
class TetradKnowledge:
    """Names here may be patterns, which only a study's variables can expand."""

    place: str
    tiers: dict[str, list[str]] = field(default_factory=dict)
    starred: set[str] = field(default_factory=set)
    """The tiers whose members do not cause each other."""
    dashed: set[str] = field(default_factory=set)
    """The tiers whose members point into the next tier only."""
    edges: list[tuple[bool, list[str], list[str]]] = field(default_factory=list)
    """Whether they are required, and where they start and end."""

    def names(self) -> list[str]:
        return [
            name for group in (*self.tiers.values(), *(a + b for _, a, b in self.edges)) for name in group
        ]

    def knowledge(self, variables: Collection[str]) -> Knowledge:
        def expand(entries: list[str]) -> list[str]:
            for entry in entries:
                if not matching(entry, variables):
                    raise InputError(
                        f"{self.place} names {entry!r}, which no dataset measures. "
                        f"{suggestion(entry, variables)}"
                    )
            return sorted({name for entry in entries for name in matching(entry, variables)})

        groups, edges = list(self.tiers.values()), list(self.edges)
        for at, tier in enumerate(self.tiers):
            if tier in self.dashed:
                edges += [(False, groups[at], later) for later in groups[at + 2 :]]
        arrows = [
            (need, (x, "-->", y)) for need, a, b in edges for x, y in product(expand(a), expand(b)) if x != y
        ]
        return Knowledge(
            not_causes=[pair for tier in self.starred for pair in permutations(expand(self.tiers[tier]), 2)],
            required=[edge for need, edge in arrows if need],
            forbidden=[edge for need, edge in arrows if not need],
        )


def read_tetrad_knowledge(path: Path, notes: list[str]) -> TetradKnowledge:
    read, section = TetradKnowledge(str(path)), None
    tiers: dict[int, list[str]] = {}
    lines = _lines(read_text(path, notes))
    for number, words in lines:
        place, first = f"{path}, line {number}", folded(words[0])
        if first in _SECTIONS and len(words) == 1:
            section = first
        elif section is None or first == "tierstructure":
            raise InputError(
                f"{place}: tasp cannot use {brief(' '.join(words))}. "
                f"In a Tetrad knowledge file it reads the sections {', '.join(_SECTIONS)}."
            )
        elif section == "addtemporal":
            if not (tier := re.fullmatch(r"(\d{1,6})(\*?)(-?)", first)):
                raise InputError(
                    f"{place}: {brief(words[0])} is neither a section nor a tier, like `2 B C` or `2* B C`."
                )
            tiers.setdefault(int(tier[1]), []).extend(words[1:])
            for mark, marked in ((tier[2], read.starred), (tier[3], read.dashed)):
                marked.update([f"tier {int(tier[1])}"] if mark else [])
        elif section.endswith("group"):
            _, targets = next(lines, (0, []))
            if not targets or folded(targets[0]) in _SECTIONS:
                raise InputError(f"{place}: a group needs a line of causes and then a line of effects.")
            read.edges.append((section == "requiredgroup", words, targets))
        elif len(words) == 2 and (words[0] != words[1] or "*" in first):
            read.edges.append((section == "requiredirect", words[:1], words[1:]))
        else:
            raise InputError(
                f"{place}: under {section}, a line has two variables, not {brief(' '.join(words))}."
            )
    if section is None:
        raise InputError(f"{path} holds no knowledge. It needs a section such as addtemporal.")
    read.tiers = {f"tier {number}": tiers[number] for number in sorted(tiers)}
    return read


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the words of each line that has some. After `/knowledge comma`, commas divide the names."""
    word = r'"([^"]+)"|([^\s,"]+)'
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if folded(line) == "/knowledge comma":
            word = r'"([^"]+)"|(^\d+[*-]*(?=\s)|[^\s,"][^,"]*)'
        elif folded(line) != "/knowledge" and not line.startswith(("//", "#")):
            words = [(quoted or bare).strip() for quoted, bare in re.findall(word, line)]
            if words:
                yield number, words
