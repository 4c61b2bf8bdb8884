"""The bad input that a study file can mend."""

from tasp.errors import InputError


class NeedsOption(InputError):
    """A file that an option of its dataset, such as `missing` or `columns`, would make readable."""


class NeedsRanks(NeedsOption):
    """A file with values such as `<0.1`, which the test on ranks can use."""
