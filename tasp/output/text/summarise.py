"""The terminal's text for `summarise`."""

from tasp.analysis.summaries import Summaries
from tasp.numerals import counted
from tasp.output.text.page import Page
from tasp.shell import shell_line
from tasp.study.aggregates import ROWS_PER_VARIABLE, SMALLEST_COUNT


def show(page: Page, result: Summaries) -> None:
    page.heading(f"Wrote {result.study_file}, and beside it")
    page.table(
        (
            own.file,
            counted(own.rows, "row"),
            counted(len(own.variables), "variable"),
            counted(own.groups, "group"),
        )
        for own in result.datasets
    )
    for own in result.datasets:
        if own.held_back:
            page.heading(f"Held back from {own.file}")
            page.items(own.held_back)
    page.heading("For the data manager")
    page.text(
        f"{'' if any(own.held_back for own in result.datasets) else 'Nothing had to be held back. '}"
        "A summary holds means, standard deviations and correlations, and no row, minimum or maximum. "
        f"No count under {SMALLEST_COUNT} is in it or follows by subtraction. Each group and category has "
        f"at least {ROWS_PER_VARIABLE} rows for each variable. This is disclosure control, and not "
        "differential privacy: two summaries of nearly the same rows can give the others away."
    )
    page.next_steps([("Solve from the summaries", shell_line("tasp", "solve", result.study_file))])
