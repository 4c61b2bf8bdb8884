"""Where two answers differ, and a MAG that shows it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress

from tasp.analysis.check.result import Difference
from tasp.budget import Budget, OutOfTime
from tasp.exact.consensus import Consensus
from tasp.exact.engine import Feature, Trait
from tasp.exact.listing.results import MarkovClass
from tasp.exact.optimum import Optimum
from tasp.exact.settings import EngineName, Settings
from tasp.findings.finding import Findings
from tasp.graphs.bits import members
from tasp.graphs.edges import Edge
from tasp.graphs.named import MAG, PAG
from tasp.graphs.pag import without_circles
from tasp.study.study import Study

_MARKS = {"-": "a tail", "<": "an arrowhead", "o": "a circle"}


class Witnesses:
    """Asks one engine for MAGs. It starts no solver until the first is needed."""

    def __init__(
        self, study: Study, findings: Findings, settings: Settings, budget: Budget, exits: ExitStack
    ) -> None:
        self.study, self._exits = study, exits
        self._evidence = findings, settings, budget
        self._reached: dict[bool, Optimum | None] = {}

    def find(self, features: Iterable[Feature], *, tiers: bool = True) -> MAG | None:
        """Return a solution with these features. A difference stands even if time runs out for this."""
        with suppress(OutOfTime):
            if tiers not in self._reached:
                study = self.study if tiers else self.study.with_tiers(None)
                optimum = self._exits.enter_context(Optimum(study, *self._evidence))
                self._reached[tiers] = optimum if optimum.reach() else None
            if (reached := self._reached[tiers]) and (found := reached.engine.find(features)) is not None:
                return MAG._from_bits(found, self.study.variables)
        return None

    def in_class(self, pag: PAG, *more: Feature, tiers: bool = True) -> MAG | None:
        """Return a solution with the skeleton, the marks and the unshielded noncolliders of `pag`."""
        graph, features = pag._marks(), list(more)
        for y, around in enumerate(graph.neighbours):
            features += [Feature(Trait.PRESENT if around >> x & 1 else Trait.ABSENT, x, y) for x in range(y)]
            features += [Feature(Trait.NOT_ANCESTOR, y, x) for x in members(graph.into[y])]
            features += [Feature(Trait.DIRECTED, x, y) for x in members(graph.parents[y])]
        features += [
            Feature(Trait.NONCOLLIDER, a, b, c)
            for a, b, c in graph.unshielded_triples()
            if not graph.into[b] >> a & graph.into[b] >> c & 1
        ]
        return self.find(features, tiers=tiers)


def in_consensus(
    engine: EngineName, own: Consensus, other: Consensus, witnesses: Witnesses
) -> Iterator[Difference]:
    """Yield what `engine` holds possible and the other engine does not."""
    source, at = f"{engine.upper()} engine", own.variables.index

    def difference(claim: str, *features: Feature) -> Difference:
        return Difference(
            "engines", source, f"Only the {source} finds {claim}.", witness=witnesses.find(features)
        )

    if own.cost is None or other.cost is None or own.cost != other.cost:
        if own.cost is not None and (other.cost is None or own.cost < other.cost):
            yield difference(f"a solution of cost {own.cost}")
        return
    for pair, rival in zip(own.pairs, other.pairs, strict=True):
        x, y = at(pair.x), at(pair.y)
        features = {
            "none": Feature(Trait.ABSENT, x, y),
            "-->": Feature(Trait.DIRECTED, x, y),
            "<--": Feature(Trait.DIRECTED, y, x),
            "<->": Feature(Trait.BIDIRECTED, x, y),
        }
        for option in (option for option in pair.possible if option not in rival.possible):
            edge = f"no edge {pair.x} - {pair.y}" if option == "none" else f"{pair.x} {option} {pair.y}"
            yield difference(f"a solution with {edge}", features[option])
    for mine, theirs in zip(own.ancestors, other.ancestors, strict=True):
        if mine.holds != theirs.holds and theirs.holds != "sometimes":
            trait, verb = (
                (Trait.ANCESTOR, "is") if theirs.holds == "never" else (Trait.NOT_ANCESTOR, "is not")
            )
            claim = f"a solution where {mine.x} {verb} a cause of {mine.y}"
            yield difference(claim, Feature(trait, at(mine.x), at(mine.y)))


def in_listing(
    engine: EngineName, own: Sequence[MarkovClass], other: Sequence[MarkovClass], witnesses: Witnesses
) -> Iterator[Difference]:
    """Yield the entries that only `engine` lists."""
    source, shared = f"{engine.upper()} engine", set(other)
    for entry in own:
        if entry not in shared:
            text = f"Only the {source} lists this PAG with these refined marks."
            yield Difference("engines", source, text, entry.pag, witness=witnesses.in_class(entry.pag))


def in_procedure(
    source: str,
    returned: Sequence[tuple[PAG, PAG]],
    classes: Sequence[MarkovClass],
    witnesses: Witnesses,
    *,
    simple: bool,
) -> Iterator[Difference]:
    """Yield the differences between the exact classes and the (simple, full) graphs of a procedure."""
    unmatched = {entry.pag: entry for entry in classes}
    for pag, full in sorted(returned, key=lambda graphs: graphs[0] not in unmatched):
        graph = pag if simple else full
        match = (
            pag if pag in unmatched else _nearest(pag, unmatched, alone=len(classes) == len(returned) == 1)
        )
        if match is None:
            yield extra(source, pag, graph, witnesses.study)
        else:
            yield from in_marks(source, graph, unmatched.pop(match), witnesses, simple)
    for pag in unmatched:
        yield missing(source, pag, witnesses.in_class(pag))


def missing(source: str, pag: PAG, witness: MAG | None, why: str = "") -> Difference:
    text = f"The {source} misses a class that holds a solution. {why}".rstrip()
    return Difference("missing_pag", source, text, pag, witness=witness)


def _nearest(graph: PAG, pags: Iterable[PAG], *, alone: bool) -> PAG | None:
    """Return the class that a graph with wrong marks stands for: same skeleton, same v-structures."""

    def outline(pag: PAG) -> object:
        marks = pag._marks()
        triples = () if alone else marks.unshielded_triples()
        return marks.neighbours, [marks.into[b] >> a & marks.into[b] >> c & 1 for a, b, c in triples]

    wanted = outline(graph)
    alike = (pag for pag in pags if outline(pag) == wanted)
    return min(alike, key=lambda pag: len({*pag} - {*graph}), default=None)


def extra(source: str, pag: PAG, graph: PAG, study: Study) -> Difference:
    text, bits = f"The {source} returns a class that holds no solution.", without_circles(pag._marks())
    witness = MAG._from_bits(bits, pag.nodes) if bits.is_mag() else None
    if witness is not None:
        backwards = [(x, y) for y in pag.nodes for x in witness.ancestors(y) if study.tiers.later(x, y)]
        for late, early in backwards[:1]:
            text += f" In the witness, {late} causes the earlier {early}."
    return Difference("extra_pag", source, text, graph, witness=witness)


def in_marks(
    source: str, graph: PAG, entry: MarkovClass, witnesses: Witnesses, simple: bool
) -> Iterator[Difference]:
    at, everyone = graph.nodes.index, "MAG of the class" if simple else "solution in the class"
    for found, right in zip(graph, entry.pag if simple else entry.refined, strict=True):
        ends: list[tuple[Edge, Edge]] = [(found, right), (found.mirrored(), right.mirrored())]
        for edge, exact in ends:
            mark, true_mark = edge.kind[0], exact.kind[0]
            if mark == true_mark:
                continue
            text = f"The {source} has {edge}, with {_MARKS[mark]} at {edge.x}, but "
            if mark == "o":
                text += f"every {everyone} has {_MARKS[true_mark]} there."
                witness = witnesses.in_class(entry.pag)
            else:
                text += f"a {everyone} has {_MARKS['<' if mark == '-' else '-']} there."
                opposite = Feature(
                    Trait.NOT_ANCESTOR if mark == "-" else Trait.ANCESTOR, at(edge.x), at(edge.y)
                )
                witness = witnesses.in_class(entry.pag, opposite, tiers=not simple)
            yield Difference(
                "undecided_mark" if mark == "o" else "unsound_mark",
                source,
                text,
                entry.pag,
                edge,
                exact,
                witness,
            )
