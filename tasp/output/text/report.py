"""What `report` says once the page is written."""

from tasp.analysis.report.result import Report
from tasp.answer.grades import Grades
from tasp.budget import Status
from tasp.output.text.page import Page

_OUTCOMES = {
    Status.COMPLETE: "Open it in a browser.",
    Status.PARTIAL: "The work stopped early, and the page marks what is undecided.",
    Status.INCONSISTENT: "No graph fits the study, and the page shows the conflict.",
}


def show(page: Page, result: Report) -> None:
    where = f"Wrote {result.path}." if result.path else "The page is in `html`, and in no file yet."
    outcome, grades = _OUTCOMES[result.status], Grades(result.consensus)
    if grades.suggestion_cut_short and grades.lead.status is Status.COMPLETE:
        outcome = (
            "The firm answer is complete. The suggestion was cut short; a long --time-limit gives it more."
        )
    page.status(result.status, f"{where} {outcome}")
