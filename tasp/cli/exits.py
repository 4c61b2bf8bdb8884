"""The exit statuses of the command line."""

from enum import IntEnum


class ExitStatus(IntEnum):
    COMPLETE = 0
    DIFFERENCE = 1
    """`check` found a difference."""
    BAD_INPUT = 2
    PARTIAL = 3
    INCONSISTENT = 4
    FAILURE = 70
    """A fault in tasp or its machine. Python's own status, 1, would read as a difference."""
    ABORTED = 130
    BROKEN_PIPE = 141
