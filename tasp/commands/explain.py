"""`explain`: why a conclusion holds, and why a study is inconsistent or needed repair."""

from typing import Unpack

from tasp.analysis.claims import ClaimLike, read_claim
from tasp.analysis.explain.explainer import EFFORT, Explainer
from tasp.analysis.explain.result import Explanation
from tasp.answer.grade import unless_certain
from tasp.budget import Budget, OutOfTime, Progress, Status
from tasp.exact.grades import findings_of
from tasp.exact.settings import Options, Settings, exact_command
from tasp.study.study import Study


@exact_command
def explain(
    study: Study,
    claim: ClaimLike | None = None,
    *,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> Explanation:
    """Return a minimal set of reasons that force a claim such as `"A --> B"`, or a solution that breaks it.

    Where the usual steps serve, `steps` argue from the reasons to the claim.
    With no claim, return the conflict behind each finding that `solve` gives up. An inconsistent study
    gets a minimal conflict and the fewest edits that mend it. After `time_limit` seconds or Ctrl-C, the
    reasons given are enough but may not be minimal. With no time limit, the same happens at a proof
    that takes more than a fixed number of solver steps.

    >>> study = tasp.Study([["A", "B", "C"]], oracle=["A --> B", "B --> C"], tiers="A < B < C")
    >>> tasp.explain(study, "B causes C").summary
    'True in every solution: B causes C.'
    """
    settings = Settings(**options)
    asked = None if claim is None else read_claim(claim, study.variables)
    with Budget(time_limit, progress, jobs).interruptible() as budget:
        try:
            findings = findings_of(study, settings, budget)
        except OutOfTime:
            grade = unless_certain(study, settings)
            return Explanation(
                status=Status.PARTIAL, study=study, notes=study.notes, claim=asked, grade=grade
            )
        with Explainer(
            study, findings, settings, budget, EFFORT if time_limit is None else None
        ) as explainer:
            return explainer.conflicts() if asked is None else explainer.explain(asked, argued=True)
