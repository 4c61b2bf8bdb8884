"""Edges over the user's own names, and their text form."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias, cast, get_args

Kind: TypeAlias = Literal["-->", "<--", "<->", "o->", "<-o", "o-o"]
KINDS: tuple[Kind, ...] = get_args(Kind)

_MIRRORED: dict[Kind, Kind] = {
    "-->": "<--",
    "<--": "-->",
    "<->": "<->",
    "o->": "<-o",
    "<-o": "o->",
    "o-o": "o-o",
}
# A circle is a letter, so it needs a space to set it off from a name.
_ARROW = re.compile(r"(-->|<--|<->|(?<=\s)o->|<-o(?=\s)|(?<=\s)o-o(?=\s))")


class GraphError(ValueError):
    """An edge that cannot be read, or edges that do not make a graph of the kind asked for."""


class Edge(NamedTuple):
    """The edge `x kind y`. Each end of `kind` is a tail, an arrowhead or a circle."""

    x: str
    kind: Kind
    y: str

    def mirrored(self) -> "Edge":
        """Return the same edge, read from `y`."""
        return Edge(self.y, _MIRRORED[self.kind], self.x)

    def sorted(self) -> "Edge":
        """Return the same edge, read from the name that sorts first."""
        return self if self.x <= self.y else self.mirrored()

    def forwards(self) -> "Edge":
        """Return the same edge, with a lone arrowhead on the right."""
        return self.mirrored() if self.kind in ("<--", "<-o") else self

    def __str__(self) -> str:
        return " ".join(self)


EdgeLike: TypeAlias = str | Sequence[str]


def as_edge(edge: EdgeLike) -> Edge:
    """Read `"A --> B"`, or `("A", "-->", "B")`, which also suits names that hold an arrow."""
    parts: object = [part.strip() for part in _ARROW.split(edge)] if isinstance(edge, str) else edge
    if not (
        isinstance(parts, Sequence)
        and len(parts) == 3
        and all(isinstance(part, str) and part for part in parts)
        and parts[1] in KINDS
    ):
        raise GraphError(f"{edge!r} is not an edge. Write one like 'A --> B' or 'A <-> B'.")
    if parts[0] == parts[2]:
        raise GraphError(f"The edge {edge!r} joins {parts[0]!r} to itself. An edge needs two variables.")
    return Edge(parts[0], cast(Kind, parts[1]), parts[2])
