"""From a study to its adjustment sets, their grade, and the reasons where there are none."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise

from tasp.analysis.adjust.result import Adjustment
from tasp.analysis.adjust.search import SetSearch
from tasp.analysis.claims import Claim
from tasp.analysis.stages import fullest
from tasp.analysis.witness import option_of, verdict_on
from tasp.answer.grade import unless_certain
from tasp.budget import Budget, Status
from tasp.exact.grades import findings_of
from tasp.exact.optimum import Optimum
from tasp.exact.settings import Settings
from tasp.graphs.adjustment import back_door_graph, first_steps, forbidden, open_path
from tasp.graphs.bits import BitGraph, mask_of, members, reachable
from tasp.graphs.named import MAG
from tasp.study.study import Study


def adjustment_of(study: Study, x: str, y: str, settings: Settings, budget: Budget) -> Adjustment:
    """Return the answer as far as the budget reaches."""
    grade = unless_certain(study, settings)
    result = Adjustment(status=Status.PARTIAL, study=study, notes=study.notes, x=x, y=y, grade=grade)
    return fullest(result, _stages(result, settings, budget))


def first_sets(study: Study, settings: Settings, search: SetSearch, most: int) -> Adjustment:
    """Return up to `most` sets, from a search of the firm or certain answer. With more, it is partial.

    Its flaws call variables by their labels.
    """
    names, sets = study.variables, list(islice(search.sets(plain=True), most + 1))
    found = Adjustment(
        status=Status.PARTIAL if sets[most:] else Status.COMPLETE,
        study=study,
        x=names[search.x],
        y=names[search.y],
        grade=unless_certain(study, settings),
        sets=tuple(tuple(names[v] for v in members(given)) for given in sets[:most]),
        firm=(True,) * len(sets[:most]),
    )
    if not sets:
        return _with_witness(found, search, [study.labels.get(name, name) for name in names])
    strata = (wider for given in found.sets for wider in _in_cohorts(found, given))
    return replace(found, _strata=frozenset(wider for wider in strata if _valid(search, wider, names)))


def _stages(result: Adjustment, settings: Settings, budget: Budget) -> Iterator[Adjustment]:
    """Yield ever fuller answers."""
    study, names = result.study, result.study.variables
    x, y = names.index(result.x), names.index(result.y)
    claim, suggested = Claim(result.x, "causes", result.y), result.grade == "suggested"
    findings = findings_of(study, settings, budget)
    with Optimum(study, findings, settings, budget) as optimum:
        consistent = optimum.reach()
        result = replace(result, notes=result.notes + findings.notes + optimum.problem.notes)
        if not consistent:
            yield replace(result, status=Status.INCONSISTENT)
            return
        causes = verdict_on(optimum.engine, claim, names)
        yield (result := replace(result, causes=causes, firmly_causes="undecided" if suggested else causes))
        search = SetSearch(optimum.engine, optimum.problem, x, y, budget)
        for given in search.sets():
            sets = (*result.sets, tuple(names[v] for v in members(given)))
            yield (result := replace(result, sets=sets, firm=(None if suggested else True,) * len(sets)))
            valid_too = {wider for wider in _in_cohorts(result, sets[-1]) if _valid(search, wider, names)}
            yield (result := replace(result, _strata=result._strata | valid_too))
        if not result.sets:
            yield _with_witness(result, search, names)
            # Once more, with counterexamples that are easy to read and owe nothing to the engine's luck.
            next(search.sets(plain=True), None)
            yield (result := _with_witness(result, search, names))
    if suggested:
        strict = replace(settings, firm=True)
        with Optimum(study, findings_of(study, strict, budget), strict, budget) as optimum:
            consistent = optimum.reach()
            assert consistent, "data alone never make the firm findings inconsistent"
            yield (result := replace(result, firmly_causes=verdict_on(optimum.engine, claim, names)))
            search = SetSearch(optimum.engine, optimum.problem, x, y, budget)
            for at, chosen in enumerate(result.sets):
                valid = _valid(search, chosen, names)
                lost = {
                    wider
                    for wider in _in_cohorts(result, chosen)
                    if valid and not _valid(search, wider, names)
                }
                firm = (*result.firm[:at], valid, *result.firm[at + 1 :])
                yield (result := replace(result, firm=firm, _strata=result._strata - lost))
    yield replace(result, status=Status.COMPLETE)


def _valid(search: SetSearch, given: Iterable[str], names: Sequence[str]) -> bool:
    return search.counterexample(mask_of(map(names.index, given))) is None


def _in_cohorts(result: Adjustment, given: tuple[str, ...]) -> set[frozenset[str]]:
    """Return what adjusting for a set comes to in the cohorts that hold some other variable fixed."""
    return {frozenset((*given, *source.fixed)) for source in result._holding(given)} - {frozenset(given)}


def _with_witness(result: Adjustment, search: SetSearch, called: Sequence[str]) -> Adjustment:
    names, graphs = result.study.variables, search.needed()
    return replace(
        result,
        witness=tuple(MAG._from_bits(graph, names) for graph in graphs),
        flaws=tuple(_flaw(search, graph, [g for g in graphs if g != graph], called) for graph in graphs),
    )


def _flaw(search: SetSearch, graph: BitGraph, others: list[BitGraph], names: Sequence[str]) -> str:
    """Say why a witness has no valid set, or why one that serves the other witnesses fails in it."""
    x, y = search.x, search.y

    def drawn(path: Sequence[int] | None) -> str:
        assert path is not None, "a set that is neither valid nor forbidden leaves a path open"
        return names[x] + "".join(f" {option_of(graph, a, b)} {names[b]}" for a, b in pairwise(path))

    if steps := search.doubtful_steps(graph):
        start = "" if steps[0] == y else f", which starts a causal path to {names[y]},"
        return (
            f"The edge {drawn((x, steps[0]))}{start} may have a hidden confounder: "
            "no independence would reveal one, and no adjustment would remove it."
        )
    back_doors, barred = back_door_graph(graph, x, y), forbidden(graph, x, y)
    if not others:
        best = (graph.ancestors[x] | graph.ancestors[y]) & ~(barred | 1 << x | 1 << y)
        path = drawn(open_path(back_doors, x, y, best))
        return f"No set blocks all the paths that carry none of the effect, such as {path}."
    given = search.smallest_for(others)
    assert given is not None, "each witness is needed"
    start = (
        f"Adjusting for {', '.join(names[v] for v in members(given)) or 'nothing'} would serve in the "
        f"other{'s' * (len(others) > 1)}, but here"
    )
    if wrong := given & barred:
        mediators = reachable(graph.children, first_steps(graph, x, y), graph.ancestors[y])
        member = next(members(wrong & mediators or wrong))
        role = "lies on" if mediators >> member & 1 else "is caused by something on"
        return f"{start} {names[member]} {role} a causal path from {names[x]} to {names[y]}."
    return f"{start} it leaves the path {drawn(open_path(back_doors, x, y, given))} open."
