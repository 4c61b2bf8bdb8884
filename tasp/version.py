"""The version of tasp."""

__version__ = "0.1.0"
