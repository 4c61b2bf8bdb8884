"""What the user knows besides the tiers."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from enum import StrEnum

from tasp.errors import InputError, suggestion
from tasp.graphs.edges import EdgeLike, GraphError, as_edge
from tasp.study.names import known_as
from tasp.study.sources import as_list


class BeliefKind(StrEnum):
    CAUSES = "causes"
    NOT_CAUSES = "not_causes"
    ADJACENT = "adjacent"
    NOT_ADJACENT = "not_adjacent"
    REQUIRED_DIRECTED = "required_directed"
    REQUIRED_BIDIRECTED = "required_bidirected"
    FORBIDDEN_DIRECTED = "forbidden_directed"
    FORBIDDEN_BIDIRECTED = "forbidden_bidirected"
    EXOGENOUS = "exogenous"
    UNCONFOUNDED = "unconfounded"


NO_HIDDEN_CAUSE = (BeliefKind.EXOGENOUS, BeliefKind.UNCONFOUNDED)
"""The kinds that are about one variable. Both say that it shares no hidden cause with another."""


_WORDS = {
    BeliefKind.CAUSES: "{x} causes {y}",
    BeliefKind.NOT_CAUSES: "{x} does not cause {y}",
    BeliefKind.ADJACENT: "{x} and {y} are adjacent",
    BeliefKind.NOT_ADJACENT: "{x} and {y} are not adjacent",
    BeliefKind.REQUIRED_DIRECTED: "the edge {x} --> {y} is required",
    BeliefKind.REQUIRED_BIDIRECTED: "the edge {x} <-> {y} is required",
    BeliefKind.FORBIDDEN_DIRECTED: "the edge {x} --> {y} is forbidden",
    BeliefKind.FORBIDDEN_BIDIRECTED: "the edge {x} <-> {y} is forbidden",
    BeliefKind.EXOGENOUS: "{x} is exogenous",
    BeliefKind.UNCONFOUNDED: "{x} is unconfounded",
}


@dataclass(frozen=True, order=True)
class Belief:
    """One piece of knowledge. Symmetric ones have x < y; those about one variable have x == y."""

    kind: BeliefKind
    x: str
    y: str

    def __str__(self) -> str:
        return _WORDS[self.kind].format(x=self.x, y=self.y)


@dataclass(frozen=True, kw_only=True)
class Knowledge:
    """Statements about the MAG that are never given up."""

    causes: Iterable[Sequence[str]] = ()
    """Pairs (x, y) where x is an ancestor of y."""
    not_causes: Iterable[Sequence[str]] = ()
    adjacent: Iterable[Sequence[str]] = ()
    not_adjacent: Iterable[Sequence[str]] = ()
    required: Iterable[EdgeLike] = ()
    """Edges of the MAG, such as `"A --> B"` or `"A <-> B"`."""
    forbidden: Iterable[EdgeLike] = ()
    exogenous: Iterable[str] = ()
    """Variables at which no arrowhead points."""
    unconfounded: Iterable[str] = ()
    """Variables that share no hidden cause with another. Unlike exogenous ones, they may have causes."""

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, tuple(as_list(getattr(self, field.name))))


_SYMMETRIC = (
    BeliefKind.ADJACENT,
    BeliefKind.NOT_ADJACENT,
    BeliefKind.REQUIRED_BIDIRECTED,
    BeliefKind.FORBIDDEN_BIDIRECTED,
)


def names_in(knowledge: Knowledge) -> list[str]:
    return [name for _, belief in _beliefs(knowledge) for name in (belief.x, belief.y)]


def resolve_knowledge(
    knowledge: Knowledge, variables: Collection[str], left_out: Collection[str] = ()
) -> tuple[Belief, ...]:
    """Check the names, and return each piece of knowledge once, in a fixed order."""
    beliefs, known = set(), {*variables, *left_out}
    for key, belief in _beliefs(knowledge):
        names = [known_as(name, known) for name in (belief.x, belief.y)]
        for name in names:
            if name in left_out:
                raise InputError(
                    f"Knowledge {key!r} names {name!r}, a column that no test can use: it is constant, "
                    "empty, a date or free text. Mend the column, or remove this knowledge."
                )
            if name not in known:
                raise InputError(
                    f"Knowledge {key!r} names {name!r}, which no dataset measures. "
                    f"{suggestion(name, variables)}"
                )
        if names[0] == names[1] and belief.kind not in NO_HIDDEN_CAUSE:
            raise InputError(f"Knowledge {key!r} pairs {names[0]!r} with itself. Name two variables.")
        beliefs.add(Belief(belief.kind, *(sorted(names) if belief.kind in _SYMMETRIC else names)))
    return tuple(sorted(beliefs))


def _beliefs(knowledge: Knowledge) -> Iterator[tuple[str, Belief]]:
    for key in ("causes", "not_causes", "adjacent", "not_adjacent"):
        for pair in getattr(knowledge, key):
            if not (isinstance(pair, list | tuple) and len(pair) == 2):
                raise InputError(
                    f'Knowledge {key!r} holds {pair!r}. List pairs of two variables: {key} = [["A", "B"]].'
                )
            yield key, Belief(BeliefKind(key), str(pair[0]), str(pair[1]))
    for key in ("required", "forbidden"):
        for text in getattr(knowledge, key):
            try:
                x, kind, y = as_edge(text).sorted().forwards()
            except GraphError as error:
                raise InputError(f"Knowledge {key!r}: {error}") from None
            if kind not in ("-->", "<->"):
                raise InputError(f"Knowledge {key!r} holds {text!r}. A MAG has no circles: use --> or <->.")
            yield key, Belief(BeliefKind(f"{key}_{'directed' if kind == '-->' else 'bidirected'}"), x, y)
    for own in NO_HIDDEN_CAUSE:
        yield from ((own.value, Belief(own, str(name), str(name))) for name in getattr(knowledge, own))
