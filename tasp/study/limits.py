"""The sizes past which input is refused at once. docs/data.md lists them."""

from tasp.errors import InputError
from tasp.study.errors import NeedsOption

MOST_VARIABLES = 500
MOST_NODES = 5_000
MOST_EDGES = 200_000
MOST_STATEMENTS = 1_000_000
MOST_VALUES = 50_000_000
MOST_CATEGORIES = 100
MOST_DATA_BYTES = 1_000_000_000
MOST_TEXT_BYTES = 10_000_000
MOST_LINE_CHARACTERS = 5_000_000
MOST_IMPUTATIONS = 1_000
FEWEST_ROWS = 10
FEWEST_CLUSTERS = 5


def refuse_above(
    limit: int, count: int, what: str, place: str, advice: str, error: type[InputError] = InputError
) -> None:
    if count > limit:
        raise error(f"{place} has {count:,} {what}, and the limit is {limit:,}. {advice}")


def check_variables(count: int, place: str) -> None:
    advice = "Keep the ones you need; `columns` selects them from a data file."
    refuse_above(MOST_VARIABLES, count, "variables", place, advice, NeedsOption)


def check_values(rows: int, columns: int, place: str) -> None:
    advice = "Select fewer columns with `columns`, or take a sample of the rows."
    refuse_above(MOST_VALUES, rows * columns, "values", place, advice, NeedsOption)
