"""What a repair gave up, and what a wider one would change."""

from tasp.budget import Status
from tasp.exact.consensus import Consensus
from tasp.numerals import counted
from tasp.output.text.consensus import MOST_NAMES
from tasp.output.text.page import Page

MOST_FINDINGS = 10


def _number(weight: float | None) -> str:
    return f"{weight:,.10g}"


def show_given_up(page: Page, result: Consensus) -> None:
    soft = sum(finding.weight is not None for finding in result.findings)
    if result.cost is None or not soft:
        return
    page.heading(
        f"Given up: {len(result.dropped):,} of {counted(soft, 'finding')}, at cost {_number(result.cost)}"
    )
    if result.lower_bound != result.cost:
        page.text(f"This is the best graph so far. The least cost is at least {_number(result.lower_bound)}.")
    elif result.dropped:
        page.text("No graph fits every finding. A cheapest one gives up these:")
    else:
        page.text("The findings do not conflict.")
    always = set(result.always_dropped)
    kept_by_some = " [other solutions keep it]" if result.status is Status.COMPLETE else ""
    page.items(
        (
            f"{finding}, weight {_number(finding.weight)}{'' if finding in always else kept_by_some}"
            for finding in sorted(result.dropped, key=lambda finding: -(finding.weight or 0))
        ),
        most=MOST_FINDINGS,
    )
    if any(finding.weight == 0 for finding in result.dropped):
        page.text("Weight 0 marks an independence whose given set is in doubt, so any set may replace it.")
    if result.sometimes_dropped:
        page.text(
            f"Some solutions give up others: {counted(len(result.sometimes_dropped), 'more finding')} in all."
        )


def show_wider_repair(page: Page, result: Consensus) -> None:
    if (wider := result.wider) is None:
        return
    page.heading(f"A wider repair costs {_number(wider.cost)}, against {_number(result.cost)}")
    page.text(
        "By default, a pair that a test separated is never joined, however weak that test. With --repair all "
        f"it may be, and {'' if wider.complete else 'at least '}{len(wider.claims):,} of the suggestions "
        "would then fail in some solution:"
    )
    page.flow(wider.claims, indent=4, most=3 * MOST_NAMES)
