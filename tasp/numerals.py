"""Numbers as every output words them."""


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """Return "1 edge" or "1,200 edges"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def percent(share: float) -> str:
    """Round a share down, so that none looks stable that is not; but only 0 is shown as 0."""
    return str(max(int(100 * share + 1e-9), int(share > 0)))


def amount(value: float | None) -> str:
    """Return a weight or a count with at most three decimals, or a dash for None."""
    return "\N{EN DASH}" if value is None else f"{value:,.3f}".rstrip("0").rstrip(".")
