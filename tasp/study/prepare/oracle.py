"""The datasets that are only lists of variables, and the oracle graph that answers for them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path

from tasp.errors import InputError
from tasp.graphs.named import ADMG
from tasp.study.datasets import Dataset, OracleSet
from tasp.study.files.graphs import read_oracle
from tasp.study.limits import check_variables
from tasp.study.names import common_spelling, folded, listed, told_apart
from tasp.study.tiers import Tiers


def answered(
    planned: Mapping[str, tuple[str, ...]], oracle: ADMG | Path | None, notes: list[str]
) -> list[OracleSet]:
    """Give each list of variables the oracle, in which variables in no edge are isolated."""
    listed_names = [variable for variables in planned.values() for variable in variables]
    check_variables(len(set(listed_names)), "The study")
    graph = _graph(planned, oracle, notes)

    # As in data files, letter case tells variables apart only where one list or the graph holds both.
    distinct = {key for names in (graph.nodes, *planned.values()) for key in told_apart(names)}
    spelling = common_spelling([*listed_names, *graph.nodes], (), listed_names, distinct)
    if changed := sorted(f"{old} as {new}" for old, new in spelling.items() if old != new):
        notes.append(f"Names that differ only in letter case are one variable: read {listed(changed, 4)}.")

    def spell(name: str) -> str:
        return spelling.get(name, name)

    measured, nodes = set(map(spell, listed_names)), set(map(spell, graph.nodes))
    notes += _near_misses(measured, nodes)
    graph = ADMG([(spell(x), kind, spell(y)) for x, kind, y in graph.edges], nodes | measured)
    return [OracleSet(name, tuple(sorted(map(spell, names))), graph) for name, names in planned.items()]


def _graph(planned: Mapping[str, tuple[str, ...]], oracle: ADMG | Path | None, notes: list[str]) -> ADMG:
    if oracle is None:
        for name, variables in planned.items():
            if len(variables) > 1:
                raise InputError(
                    f"Dataset {name!r} lists variables, but the study has no oracle to answer for them. "
                    "Add [oracle] with its edges, or `statements = []` for a dataset with no evidence."
                )
        return ADMG()
    if not planned:
        raise InputError("The study has an oracle, but no dataset asks it. Add one that lists `variables`.")
    if isinstance(oracle, Path):
        return read_oracle(oracle, {variable for names in planned.values() for variable in names}, notes)
    return oracle


def _near_misses(measured: set[str], nodes: set[str]) -> Iterator[str]:
    """Warn of a latent node that may be a misspelt variable, since nothing else would show it."""
    latent = {folded(node): node for node in sorted(nodes - measured)}
    for variable in sorted(measured):
        key = folded(variable)
        near = [key] if variable in nodes else get_close_matches(key, latent, n=1, cutoff=0.8)
        if near and near[0] in latent:
            yield (
                f"The oracle's {latent[near[0]]!r} is latent, and is not the variable {variable!r}. "
                "If they are the same, spell them alike."
            )


def against_tiers(datasets: Iterable[Dataset], tiers: Tiers) -> tuple[str, ...]:
    """Warn of the oracle's arrows, or its paths through nodes in no tier, that lead back in time."""
    graph = next((d.graph for d in datasets if isinstance(d, OracleSet) and not d.published), None)
    rank, found = tiers.rank, []
    children: dict[str, list[str]] = defaultdict(list)
    for edge in graph.edges if graph is not None and rank else ():
        x, kind, y = edge.forwards()
        children[x] += [y] * (kind == "-->")
    for cause in sorted(rank.keys() & children.keys()):
        paths, seen = [[cause]], {cause}
        for path in paths:
            for child in sorted(set(children.get(path[-1], ())) - seen):
                seen.add(child)
                if child not in rank:
                    paths.append([*path, child])
                elif rank[child] < rank[cause]:
                    names = (tiers.names[rank[end]] for end in (cause, child))
                    found.append(
                        "{} (from tier {!r} back to {!r})".format(" --> ".join([*path, child]), *names)
                    )
    if not found:
        return ()
    return (
        f"The oracle goes against the tiers: {listed(found, 4, str)}. It is then no solution itself, "
        "and the answer may deny what it has. Correct the oracle or the tiers.",
    )
