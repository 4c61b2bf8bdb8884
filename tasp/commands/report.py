"""`report`: one page that works offline, with the answer, its reasons and what it rests on."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from tasp.analysis.bootstrap import check_bootstrap, with_stability
from tasp.analysis.claims import read_variable
from tasp.analysis.effect.result import TotalEffect
from tasp.analysis.report.adjustments import find_adjustments
from tasp.analysis.report.reasons import EFFORTS, Reasons, find_reasons, notes_on
from tasp.analysis.report.result import FIRST_PAGS, Report
from tasp.analysis.whatif.agenda import Scenarios, agenda_of
from tasp.analysis.whatif.compare import whatif_of
from tasp.analysis.whatif.result import WhatIf
from tasp.answer.assumed import Assumed
from tasp.answer.contradictions import contradictions_of
from tasp.answer.grades import Grades
from tasp.answer.links import links_of
from tasp.atomic import check_writable, write_text
from tasp.budget import Allowance, Budget, Progress, Status
from tasp.commands.estimate import check_estimate, estimate_within
from tasp.errors import InputError
from tasp.exact.both import graded_consensus
from tasp.exact.consensus import Consensus
from tasp.exact.listing.results import PagList
from tasp.exact.listing.stream import PagStream
from tasp.exact.settings import Options, Settings, exact_command
from tasp.findings.finding import Findings
from tasp.output.subject import subject_of
from tasp.parallel import ExecutorLike, check_checkpoint, connected
from tasp.shell import shell_line
from tasp.study.study import Study

if TYPE_CHECKING:
    from tasp.output.report.page import Plates

_UNFINISHED = "Time ran out before the scenarios were finished. Only proved changes are shown."
_DRAWING_SECONDS = 60.0
_UNASKED_SECONDS = 8.0
"""The most that each of the default scenario, the PAGs and the reasons may take. Adjustment gets half."""
_COUNTABLE = 15
"""With more variables, there are seldom few enough PAGs to count them in passing."""


@exact_command
def report(
    study: Study,
    path: str | Path | None = None,
    *,
    title: str | None = None,
    whatif: Scenarios | None = None,
    move: str | Iterable[str] = (),
    sweep: bool = False,
    common_findings: bool = False,
    reasons_time: float | None = None,
    suggestion_time: float | None = None,
    effect: Iterable[Sequence[str]] = (),
    estimate: bool = False,
    bootstrap: int | None = None,
    seed: int = 0,
    executor: ExecutorLike = None,
    checkpoint: str | Path | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> Report:
    """Solve a study and return its report, whose `html` is also written to `path` if one is given.

    From data, the page shows what is firm and the links, and has the suggested answer behind a switch.
    The scenarios are the tiers in `whatif`, and those that `move` and `sweep` give in `tasp.whatif`.
    By default there is one, the study with no tiers; `whatif=()` asks for none. The search for reasons
    goes on for up to `reasons_time` seconds; by default it skips hard proofs and stops after 8.
    The suggested answer is cut short after `suggestion_time` seconds, as is its part of the scenarios.
    The status is then that of the firm answer.
    The page has the result of `tasp.effect` for each pair of an exposure and an outcome in `effect`, and with
    `estimate` that of `tasp.estimate`. The other options are those of `solve`.

    The consensus comes first, and the other sections share what it leaves of `time_limit`. The page says
    what they did not reach. The status is partial only if the consensus, the bootstrap, the estimate, or an
    effect or a scenario that was asked for is.

    >>> study = tasp.Study([["A", "B", "C"]], oracle=["A --> B", "B --> C"], tiers="A < B < C")
    >>> "A chain" in tasp.report(study, title="A chain", jobs=1).html
    True
    """
    settings = Settings(**options)
    budget = _before_writing(Budget(time_limit, progress, jobs), study)
    if path is not None:
        check_path(path)
    for what, seconds in (("reasons", reasons_time), ("the suggestion", suggestion_time)):
        if seconds is not None and not seconds >= 0:
            raise InputError(f"The time for {what} is {seconds}. Give a number of seconds, such as 60.")
    questions = _questions(study, effect)
    if bootstrap is not None:
        check_bootstrap(study, bootstrap, seed)
    if estimate:
        check_estimate(study, seed)
    check_checkpoint(checkpoint)
    asked = whatif is not None or bool(move) or sweep
    tiers = [None] if not asked and study.tiers.rank else whatif or ()
    agenda = agenda_of(study, tiers=tiers, move=move, sweep=sweep) if tiers or move or sweep else None

    with connected(executor) as executor, budget.interruptible():
        # These lead the page, so a hard suggestion must not take their time. A study keeps them.
        contradictions_of(study, _share(budget, 0.2))
        effects = _effects(study, questions, _share(budget, 0.3))
        links_of(study, _share(budget, 0.3))
        answer = solved = _solved(study, settings, budget, suggestion_time)
        if bootstrap is not None:
            answer = with_stability(
                solved,
                settings,
                _share(budget, 0.7),
                replicates=bootstrap,
                seed=seed,
                executor=executor,
                checkpoint=checkpoint,
            )
        weighed = estimate_within(study, _share(budget, 0.7), seed, None, executor) if estimate else None
        grades, scenarios, firm_scenarios = Grades(answer, budget), None, None
        if agenda is not None and (asked or solved.status is not Status.PARTIAL):

            def varied(chosen: Settings) -> WhatIf:
                most = suggestion_time if grades.suggestion and not chosen.firm else None
                return whatif_of(
                    study,
                    agenda,
                    chosen,
                    _share(budget, 0.7, most) if asked else _share(budget, 0.25, _UNASKED_SECONDS),
                    common_findings=common_findings,
                    count=None if chosen is settings and (asked or len(study.variables) <= _COUNTABLE) else 0,
                    executor=executor if asked else None,
                )

            scenarios = varied(settings)
            firm_scenarios = varied(replace(settings, firm=True)) if grades.suggestion else None
        pags = _first_pags(solved, settings, _share(budget, 0.25, _UNASKED_SECONDS))
        plates = _plates(grades, pags, _share(budget, 0.6, _DRAWING_SECONDS))
        adjustments = find_adjustments(grades, questions, _share(budget, 0.3, _UNASKED_SECONDS / 2))
        if reasons_time is None:
            reasons = _reasons(solved, grades, _share(budget, 0.8, _UNASKED_SECONDS), EFFORTS[:4])
        else:
            reasons = _reasons(solved, grades, _share(budget, 0.8, reasons_time), EFFORTS)

    wanted = (asked and scenarios, weighed, *effects)
    cut_short = any(part and part.status is Status.PARTIAL for part in wanted)
    every = (scenarios.baseline, *scenarios.scenarios) if scenarios else ()
    unfinished = [_UNFINISHED] * any(scenario.status is Status.PARTIAL for scenario in every)
    doubts = [note for note in weighed.notes if note not in answer.notes] if weighed else []
    only_bounded = suggestion_time is not None and grades.suggestion_cut_short and not budget.spent
    status = grades.lead.status if only_bounded else answer.status
    result = Report(
        status=Status.PARTIAL if cut_short and status is Status.COMPLETE else status,
        study=study,
        notes=(*answer.notes, *unfinished, *notes_on(reasons), *doubts),
        title=title or "Causal structure of the study",
        consensus=answer,
        pags=pags,
        whatif=scenarios,
        estimate=weighed,
        effects=tuple(_with_verdict(one, grades) for one in effects),
        _reasons=reasons,
        _firm_whatif=firm_scenarios,
        _adjustments=adjustments,
        _render=partial(_render, grades, plates),
        _suggest=_suggest,
    )
    return result if path is None else written(result, path)


def _before_writing(whole: Budget, study: Study) -> Budget:
    """Keep back some time to write the page, which cannot be cut short and grows with the pairs."""
    if (left := whole.remaining) is None:
        return whole
    return Allowance(whole, left - min(left / 3, 1 + len(study.variables) ** 2 / 4000))


def _share(whole: Budget, part: float, most: float | None = None) -> Budget:
    """Return a part of what is left, so that one slow section does not starve the others."""
    limits = [most, whole.remaining and part * whole.remaining]
    return Allowance(whole, min((limit for limit in limits if limit is not None), default=None))


def _solved(study: Study, settings: Settings, budget: Budget, suggestion_time: float | None) -> Consensus:
    """The suggestion's time starts once the firm answer is in."""
    if suggestion_time is None:
        return graded_consensus(study, settings, budget)
    clocks: list[Budget] = []
    turn = Allowance(budget, None, lambda: any(clock.spent for clock in clocks))
    return graded_consensus(study, settings, turn, lambda _: clocks.append(Budget(suggestion_time)))


def _questions(study: Study, pairs: Iterable[Sequence[str]]) -> list[tuple[str, str]]:
    questions = []
    for pair in pairs:
        if isinstance(pair, str) or len(pair) != 2:
            raise InputError(f"`effect` holds {pair!r}. Give a list of pairs: [(exposure, outcome), ...].")
        x = read_variable(pair[0], study.variables, "The exposure")
        y = read_variable(pair[1], study.variables, "The outcome")
        if x == y:
            raise InputError(f"The exposure and the outcome are both {x!r}. Name two variables.")
        questions.append((x, y))
    return list(dict.fromkeys(questions))


def _effects(study: Study, questions: Sequence[tuple[str, str]], budget: Budget) -> list[TotalEffect]:
    if not questions:
        return []
    from tasp.analysis.effect.answer import Question, estimate_of

    return [estimate_of(study, Question(x, y), budget) for x, y in questions]


def _with_verdict(effect: TotalEffect, grades: Grades) -> TotalEffect:
    """The verdict is the page's own, so that the two cannot differ by their settings or their time."""
    if grades.lead.status is Status.INCONSISTENT:
        return replace(effect, status=Status.INCONSISTENT)
    ends = effect.x, effect.y
    return replace(effect, firm=Assumed(effect.study).cause(*ends) or grades.lead.causes(*ends))


def _first_pags(answer: Consensus, settings: Settings, budget: Budget) -> PagList | None:
    if answer.status is Status.INCONSISTENT:
        return None
    if answer.status is Status.PARTIAL:
        return PagList(status=Status.PARTIAL, study=answer.study, count=0, pags=())
    with PagStream(answer.study, settings, FIRST_PAGS, budget, Findings(answer.findings)) as stream:
        entries = tuple(stream)
        return replace(stream.result(), pags=entries)


def _plates(grades: Grades, pags: PagList | None, budget: Budget) -> "Plates | None":
    from tasp.output.picture.figure import separate_plates
    from tasp.output.report.page import Plates

    budget.report("Drawing")
    subject, listed = subject_of(grades.answer), None if pags is None else subject_of(pags)
    if subject is None:
        return None
    subject = replace(subject, known_grades=grades, suggested=False)
    if grades.suggestion is None:
        graph, *others = separate_plates(subject, listed, budget)
        return Plates(graph, None, others)
    (graph,) = separate_plates(subject, None, _share(budget, 0.6))
    suggested, *others = separate_plates(replace(subject, suggested=True), listed, budget)
    return Plates(graph, suggested, others)


def _reasons(
    solved: Consensus, grades: Grades, budget: Budget, efforts: Sequence[int | None]
) -> tuple[Reasons, ...]:
    """What is firm is explained first, and leaves the suggestions some time."""
    if grades.suggestion is None:
        return (find_reasons(solved, budget, efforts),)
    firm = find_reasons(grades.lead, _share(budget, 0.6), efforts)
    return firm, find_reasons(solved, budget, efforts, grades.lead)


def _render(grades: Grades, plates: "Plates | None", result: Report) -> str:
    from tasp.output.report.page import render

    return render(result, grades, plates)


def _suggest(command: str, *arguments: str, exact: bool = True) -> str:
    """A study in Python may differ from any file, so the reader names one. No settings are repeated."""
    return shell_line("tasp", command, "STUDY", *arguments)


def check_path(path: str | Path) -> None:
    check_writable(path)
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A report is a web page, so {path} should end in .html. For a picture, use solve.")


def written(result: Report, path: str | Path) -> Report:
    result = replace(result, path=Path(path))
    write_text(path, result.html)
    return result
