"""From a study and some diagrams to the verdict, the mends, and what they mean for adjustment."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from itertools import combinations

from tasp.analysis.refine.changes import DENIALS, cautious, changes_of, redrawn
from tasp.analysis.refine.closest import Closest, among, margins, with_contradictions
from tasp.analysis.refine.diagram import Diagram, against_knowledge, matched
from tasp.analysis.refine.result import Difference, Idle, Refinement
from tasp.analysis.refine.separations import Check, Examiner, Separation
from tasp.analysis.refine.survival import MOST_SETS, Survival, survival_of
from tasp.analysis.stages import fullest
from tasp.analysis.witness import edge_feature, option_of
from tasp.budget import Allowance, Budget, OutOfTime, Status
from tasp.evidence.sources import is_fallible, sources_of
from tasp.exact.engine import Feature, Trait
from tasp.exact.grades import findings_of
from tasp.exact.optimum import Optimum
from tasp.exact.settings import Settings
from tasp.exact.verdicts import Option
from tasp.findings.finding import Findings, Relation
from tasp.graphs.edges import Edge
from tasp.graphs.named import ADMG
from tasp.numerals import counted
from tasp.study.files.raw_graph import RawGraph
from tasp.study.names import listed
from tasp.study.study import Study

CAVEAT_SECONDS = 10.0


def refinement_of(
    study: Study, diagrams: Sequence[Diagram], settings: Settings, budget: Budget, notes: Sequence[str] = ()
) -> Refinement:
    """Return the answer as far as the budget reaches."""
    result = _untested(study, diagrams, settings, notes)
    return fullest(result, _stages(result, settings, budget))


def diagram_caveat(
    study: Study,
    raw: RawGraph,
    x: str,
    y: str,
    budget: Budget,
    settings: Settings | None = None,
    *,
    adjusted: Iterable[str] = (),
) -> tuple[bool, str]:
    """Tell whether a diagram needs a mend. Say why, and whether its sets for x on y survive every mend.

    `adjusted` is the set that an estimate used. It is tried first.
    It takes at most `CAVEAT_SECONDS`, and claims only what was proved by then.
    """
    settings, diagram = settings or Settings(), matched(raw, raw.place, study, [])
    diagram = replace(diagram, raw=replace(diagram.raw, exposures={x}, outcomes={y}, adjusted={*adjusted}))
    result = _untested(study, [diagram], settings, ())
    stages = _stages(result, settings, Allowance(budget, CAVEAT_SECONDS))
    with suppress(OutOfTime), closing(stages):
        for result in stages:
            if result.adjustment or not result.needs_mending:
                break
    if result.tests is None:
        return False, "There was no time to test the diagram against the data: tasp refine does that."
    tally = result.tally(diagram)
    if not result.needs_mending:
        tested = f" Of its {counted(tally.total(), 'absent arrow')}, {tally['untestable']} cannot be tested."
        return False, f"{result.summary}{tested * bool(result.tests)}"
    largest = f" The largest is {result.contradictions[0]}." if result.contradictions else ""
    sets = (
        result.adjustment[0].summary if result.adjustment else "Its adjustment sets may not survive a mend."
    )
    return True, f"{result.summary}{largest} {sets} See tasp refine for the mends."


def _untested(
    study: Study, diagrams: Sequence[Diagram], settings: Settings, notes: Sequence[str]
) -> Refinement:
    return Refinement(
        status=Status.PARTIAL,
        study=study,
        notes=tuple(dict.fromkeys((*study.notes, *notes))),
        diagrams=tuple(diagrams),
        smallest_effect=settings.smallest_effect,
        against=tuple((d.name, text) for d in diagrams for text in against_knowledge(d, study)),
    )


def _stages(result: Refinement, settings: Settings, budget: Budget) -> Generator[Refinement]:
    """Yield ever fuller answers."""
    study, diagrams = result.study, result.diagrams
    examiner = Examiner(study, settings.smallest_effect, budget)
    yield (result := _tested(result, examiner))
    firm = findings_of(study, replace(settings, firm=True), budget)
    yield (result := replace(result, idle=tuple(dict.fromkeys(_idle(diagrams, firm)))))

    named = [v for v in study.variables if any(v in diagram.variables for diagram in diagrams)]
    for margin in margins(study, named):
        result = yield from _mended(result, margin, firm, examiner, settings, budget)
        if result.changes is not None:
            break
    else:
        yield replace(result, status=Status.INCONSISTENT)
        return

    findings = with_contradictions(study, firm, examiner.checks.values(), budget)
    if len(diagrams) > 1:
        with Closest(study, findings, (), settings, budget) as every:
            if every.reach():
                yield (result := replace(result, differences=tuple(_differences(result, every.optimum))))
    if result.distance is None:
        with Closest(study, findings, diagrams, settings, budget) as closest:
            if not closest.reach():
                yield replace(result, status=Status.INCONSISTENT)
                return
            yield (result := replace(result, distance=closest.distance))
            with suppress(OutOfTime):
                closest.settle()
            yield (result := replace(result, pairs=closest.pairs))
            if any(pair.undecided for pair in closest.pairs):
                return
    yield replace(result, status=Status.COMPLETE)


def _tested(result: Refinement, examiner: Examiner) -> Refinement:
    implied = {d.name: {*examiner.implied(d.graph, d.variables)} for d in result.diagrams}
    checks = examiner.test([separation for own in implied.values() for separation in own])
    tests = (
        replace(c, diagrams=tuple(n for n, own in implied.items() if c.separation in own)) for c in checks
    )
    notes = list(examiner.notes)
    if examiner.capped:
        pairs = listed((f"{x} & {y}" for x, y in sorted(examiner.capped)), 4, str)
        notes.append(f"With max_given = {result.study.max_given}, some tests were not run, for {pairs}.")
    for diagram in result.diagrams:
        for source in sources_of(result.study):
            for names, what in ((source.fixed, "holds fixed"), (source.randomised, "randomised")):
                if lacking := [name for name in names if name not in diagram.variables]:
                    notes.append(
                        f"{diagram.raw.place} lacks {listed(lacking)}, which dataset {source.name!r} {what}, "
                        "so some or all of that dataset cannot test it. Add it to the diagram."
                    )
    ordered = tuple(sorted(tests, key=lambda check: check.order))
    return replace(result, tests=ordered, notes=(*result.notes, *notes))


def _idle(diagrams: Sequence[Diagram], firm: Findings) -> Iterator[Idle]:
    denials = [finding for finding in firm.items if finding.relation in DENIALS]
    for edge in sorted({edge.forwards() for diagram in diagrams for edge in diagram.graph.edges}):
        for f in denials:
            if {f.x, f.y} == {edge.x, edge.y} and (
                f.relation is Relation.SEPARATED or edge == (f.x, "-->", f.y)
            ):
                yield Idle(edge, f)
                break


def _mended(
    result: Refinement, margin: Study, firm: Findings, examiner: Examiner, settings: Settings, budget: Budget
) -> Generator[Refinement, None, Refinement]:
    """Mend the diagrams among their own variables, and test the mends, until nothing new contradicts them.

    Each possible edge then has a closest solution whose own separations were tested. If no graph fits, the
    result is returned as it came.
    """
    study, diagrams, names = result.study, result.diagrams, margin.variables
    own = {check.separation for check in result.tests or ()}

    def denied(separations: Iterable[Separation]) -> bool:
        return any(check.verdict == "contradicted" for check in examiner.test([*separations]))

    while True:
        findings = among(
            study, with_contradictions(study, firm, examiner.checks.values(), budget), names, budget
        )
        contradicted = (check for check in examiner.checks.values() if check.verdict == "contradicted")
        wrong = sorted(contradicted, key=lambda check: (check.separation not in own, check.order))
        pairs = {(check.x, check.y) for check in wrong}
        with Closest(margin, findings, diagrams, settings, budget) as closest:
            if not closest.reach():
                return result
            closest.settle()
            examples = closest.examples(pairs)
            # A MAG does not fix the separations of a trial, and what is beyond doubt holds in each solution.
            solutions = (ADMG._from_bits(graph, names) for graph in examples if is_fallible(study))
            if denied(s for graph in solutions for s in examiner.implied(graph, names, trials=False)):
                continue
            changes = tuple(changes_of(closest, examples, wrong))
            graph = cautious(closest, examples[0], changes)
            changes = tuple(
                replace(c, made=option_of(graph, names.index(c.x), names.index(c.y))) for c in changes
            )
            mended = redrawn(diagrams[0], graph, closest, pairs)
            if denied(implied := examiner.implied(mended.graph, names)):
                continue

            checks = sorted(examiner.checks.values(), key=lambda check: check.order)
            result = replace(
                result,
                further_tests=tuple(check for check in checks if check.separation not in own),
                changes=changes,
                fewest=closest.distance,
                mended=mended,
                unmended=_one_a_pair(
                    [c for c in checks if c.verdict == "contradicted" and c.separation in implied]
                ),
            )
            if names == study.variables:
                result = replace(result, distance=closest.distance, pairs=closest.pairs)
            yield result
            for diagram in diagrams:
                if diagram.question:
                    kept = dict.fromkeys(cautious(closest, graph, changes) for graph in examples)
                    mends = [redrawn(diagram, graph, closest, pairs) for graph in kept]
                    stands = all(mend.graph == diagram.graph for mend in mends)
                    yield (
                        result := _with_survival(
                            result, survival_of(diagram, closest, [] if stands else mends)
                        )
                    )
            return result


def _with_survival(result: Refinement, survival: Survival) -> Refinement:
    """Where the set that is marked as adjusted must grow, the mended diagram marks the larger one."""
    mended, notes = result.mended, result.notes
    assert mended is not None
    if survival.diagram == mended.name and set() < mended.raw.adjusted < {*(survival.instead or ())}:
        mended = replace(mended, raw=replace(mended.raw, adjusted={*(survival.instead or ())}))
    if survival.cut_short:
        notes += (f"{survival.diagram} has many adjustment sets. The {MOST_SETS} smallest were tried.",)
    return replace(result, adjustment=(*result.adjustment, survival), mended=mended, notes=notes)


def _one_a_pair(checks: Sequence[Check]) -> tuple[Check, ...]:
    first: dict[tuple[str, str], Check] = {}
    for check in checks:
        first.setdefault((check.x, check.y), check)
    return tuple(first.values())


def _differences(result: Refinement, every: Optimum) -> Iterator[Difference]:
    """An edge is ruled out if no solution has it, near or far, or if a test denies its absence.

    That test does not count if the pair is separated in some other way.
    """
    study, at = result.study, result.study.variables.index

    def objection(diagram: Diagram, x: str, option: Option, y: str, bare: Optimum) -> str | None:
        if option in ("-->", "<--"):
            cause, _, effect = Edge(x, option, y).forwards()
            if study.tiers.later(cause, effect):
                return "the tiers"
        wanted = [edge_feature(at(x), option, at(y))]
        if bare.engine.find(wanted) is None:
            return "the knowledge"
        denied = any((c.x, c.y) == (x, y) and diagram.name in c.diagrams for c in result.contradictions)
        denied = denied and every.engine.find([Feature(Trait.PRESENT, at(x), at(y))]) is not None
        return "the data" if denied or every.engine.find(wanted) is None else None

    with Optimum(study, Findings(()), every.settings, every.budget) as bare:
        bare.reach()
        for x, y in combinations(study.variables, 2):
            drawn = tuple(diagram.edge(x, y) for diagram in result.diagrams)
            if len({*drawn} - {None}) > 1:
                edges = list(zip(result.diagrams, drawn, strict=True))
                objections = tuple(edge and objection(d, x, edge, y, bare) for d, edge in edges)
                standing = (
                    d.name for (d, edge), no in zip(edges, objections, strict=True) if edge and not no
                )
                yield Difference(x, y, drawn, objections, tuple(standing) if any(objections) else ())
