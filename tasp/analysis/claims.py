"""Claims about a pair of variables, and the small language in which users write them."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from tasp.errors import InputError, suggestion
from tasp.exact.verdicts import Option
from tasp.graphs.named import MAG
from tasp.study.names import known_as

Connective: TypeAlias = Literal["-->", "<->", "o->", "adjacent", "causes"]

_EDGES: dict[Connective, tuple[Option, ...]] = {
    "-->": ("-->",),
    "<->": ("<->",),
    "o->": ("-->", "<->"),
    "adjacent": ("-->", "<--", "<->"),
}
_EXAMPLE = (
    "Write a claim like 'A --> B', 'A <-> B', 'A o-> B', 'A adjacent B', 'A not adjacent B', "
    "'A causes B' or 'A does not cause B'."
)


@dataclass(frozen=True, order=True)
class Claim:
    """Something that a MAG has or lacks. A circle stands for either mark."""

    x: str
    link: Connective
    y: str
    negated: bool = False

    @classmethod
    def of_edges(cls, x: str, y: str, options: Collection[Option]) -> "Claim | None":
        """Return the strongest claim of presence or absence that all of `options` meet, if any."""
        if "none" in options:
            return cls(x, "adjacent", y, negated=True) if len(options) == 1 else None
        if "-->" not in options and "<--" in options:
            return cls(y, "o->" if "<->" in options else "-->", x)
        return next(cls(x, link, y) for link, edges in _EDGES.items() if set(options) <= set(edges))

    @property
    def edges(self) -> tuple[Option, ...]:
        """The edges from x to y that meet a claim about an edge."""
        return tuple(o for o in ("none", "-->", "<--", "<->") if (o in _EDGES[self.link]) != self.negated)

    def opposite(self) -> "Claim":
        return Claim(self.x, self.link, self.y, not self.negated)

    def holds_in(self, mag: MAG) -> bool:
        if self.link == "causes":
            return (self.x in mag.ancestors(self.y)) != self.negated
        return (mag.edge(self.x, self.y) or "none") in self.edges

    @property
    def meaning(self) -> str:
        """The claim in plain words."""
        x, y = self.x, self.y
        if self.link == "causes":
            return (
                f"no directed path leads from {x} to {y}"
                if self.negated
                else f"{x} causes {y}, directly or not"
            )
        if self.link == "adjacent":
            return (
                f"{'some' if self.negated else 'no'} set of the other variables makes {x} and {y} independent"
            )
        if self.negated:
            return f"{x} and {y} have no edge, or one of another kind"
        return (
            f"{x} and {y} are adjacent, and "
            + {
                "-->": f"{x} causes {y}, perhaps through unmeasured variables and perhaps confounded too",
                "<->": "neither causes the other",
                "o->": f"{y} does not cause {x}",
            }[self.link]
        )

    def __str__(self) -> str:
        """The text that `read_claim` reads back."""
        x, y = _quoted(self.x), _quoted(self.y)
        if self.link == "causes":
            return f"{x} {'does not cause' if self.negated else 'causes'} {y}"
        if self.link == "adjacent":
            return f"{x} and {y} are {'not ' if self.negated else ''}adjacent"
        return f"{'not ' if self.negated else ''}{x} {self.link} {y}"

    def to_dict(self) -> dict[str, Any]:
        return {"x": self.x, "link": self.link, "y": self.y, "negated": self.negated, "text": str(self)}


ClaimLike: TypeAlias = Claim | str | Sequence[str]


class _Form(NamedTuple):
    """What stands between the two names, and after them."""

    between: str
    link: Connective
    negated: bool = False
    backwards: bool = False
    after: str = ""


def _words(pattern: str) -> str:
    return r"(?<!\S)(?i:" + pattern.replace(" ", r"\s+") + r")(?!\S)"


# A circle is a letter, so it needs a space to set it off from a name.
_CIRCLE_LEFT, _CIRCLE_RIGHT = r"(?:(?<!\S)o|\*)", r"(?:o(?!\S)|\*)"
_FORMS = (
    _Form(r"<-+>|↔", "<->"),
    _Form(_CIRCLE_LEFT + "->", "o->"),
    _Form("<-" + _CIRCLE_RIGHT, "o->", backwards=True),
    _Form(f"{_CIRCLE_LEFT}-{_CIRCLE_RIGHT}", "adjacent"),
    _Form(r"--?>|→", "-->"),
    _Form(r"<--?|←", "-->", backwards=True),
    _Form(_words("(is )?not adjacent( to)?|not_adjacent|none"), "adjacent", negated=True),
    _Form(_words("(is )?adjacent( to)?"), "adjacent"),
    _Form(_words("and"), "adjacent", negated=True, after=_words("(are )?not adjacent")),
    _Form(_words("and"), "adjacent", after=_words("(are )?adjacent")),
    _Form(_words("does not cause|doesn't cause|never causes|not causes|not_causes"), "causes", negated=True),
    _Form(_words("causes"), "causes"),
)
_QUOTED = re.compile(r'"(?:[^"]|"")*"')


def _quoted(name: str) -> str:
    plain = re.fullmatch(r"\w+([.\-]\w+)*", name) and name.lower() not in ("not", "is", "and", "never")
    return name if plain else '"' + name.replace('"', '""') + '"'


class _Name(NamedTuple):
    text: str
    place: int


def read_variable(name: object, variables: Collection[str], role: str) -> str:
    """Return the variable that `name` spells. `role` starts the message if there is none."""
    known = known_as(str(name), variables)
    if known not in variables:
        raise InputError(f"{role} is {name!r}, which no dataset measures. {suggestion(known, variables)}")
    return known


def read_claim(claim: ClaimLike, variables: Collection[str]) -> Claim:
    """Read a claim from text, or from a triple such as `("A", "-->", "B")`.

    A name needs double quotes only where the text could be read in two ways; `""` is a quote inside them.
    """
    if isinstance(claim, Sequence) and not isinstance(claim, str) and len(claim) == 3:
        claim = f"{_quoted(str(claim[0]))} {claim[1]} {_quoted(str(claim[2]))}"
    if not isinstance(claim, Claim | str):
        raise InputError(f"{claim!r} is not a claim. {_EXAMPLE}")
    text = str(claim)

    def fail(problem: str, place: int) -> InputError:
        shown = "".join(c if c.isprintable() else " " for c in text)
        return InputError(f"Cannot read the claim: {problem}\n  {shown}\n  {' ' * place}^\n{_EXAMPLE}")

    def flaws(reading: tuple[Claim, _Name, _Name]) -> tuple[int, int]:
        unknown = [name.text for name in reading[1:] if name.text not in variables]
        return len(unknown), sum(map(len, unknown))

    readings = sorted(_readings(text, variables), key=flaws)
    understood = {reading[0] for reading in readings if not flaws(reading)[0]}
    if len(understood) > 1:
        raise fail("it can be read in two ways. Put each name in double quotes.", 0)
    if not understood and _QUOTED.sub("", text).count('"'):
        raise fail("this quote is never closed.", _QUOTED.sub(lambda m: " " * len(m[0]), text).index('"'))
    if not readings:
        start = len(text) - len(text.lstrip())
        spellings = [s for v in variables for s in (v, _quoted(v)) if f"{text} ".startswith(f"{s} ", start)]
        if not spellings:
            raise fail("it should be two variables with a link between them.", start)
        rest = text[start + max(map(len, spellings)) :]
        raise fail("a link such as '-->' or 'causes' should come here.", len(text) - len(rest.lstrip()))
    found, first, second = readings[0]
    for name in (first, second):
        if not name.text:
            raise fail("a variable is missing here.", name.place)
        if name.text not in variables:
            raise fail(
                f"the study has no variable {name.text!r}. {suggestion(name.text, variables)}", name.place
            )
    if first.text == second.text:
        raise fail("it needs two different variables.", second.place)
    return found


def _readings(text: str, variables: Collection[str]) -> Iterator[tuple[Claim, _Name, _Name]]:
    """Yield every way to split the text into a name, a link and a name."""

    def name(start: int, end: int) -> _Name:
        part = text[start:end].strip()
        place = end - len(text[start:end].lstrip())
        if _QUOTED.fullmatch(part) and (part[1:-1].replace('""', '"') in variables or part not in variables):
            return _Name(part[1:-1].replace('""', '"'), place)
        if len(part) > 2 and part[0] == part[-1] == "'" and part not in variables:
            return _Name(part[1:-1], place)
        return _Name(part, place)

    denial = re.match(r"\s*not\s+", text, re.IGNORECASE)
    for start in (0, denial.end()) if denial else (0,):
        for form in _FORMS:
            ending = re.search(form.after + r"\s*\Z", text)
            for middle in re.compile(form.between).finditer(text, start, ending.start()) if ending else ():
                assert ending is not None
                first, second = name(start, middle.start()), name(middle.end(), ending.start())
                x, y = (second.text, first.text) if form.backwards else (first.text, second.text)
                if form.link in ("<->", "adjacent"):
                    x, y = sorted((x, y))
                yield Claim(x, form.link, y, form.negated != bool(start)), first, second
