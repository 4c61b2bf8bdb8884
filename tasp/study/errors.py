"""The bad input that a study file can mend."""

from tasp.errors import InputError


class NeedsOption(InputError):
    """A file that an option of its dataset, such as `missing` or `columns`, would make readable."""
