"""The question that every test of independence answers."""

from typing import TypeAlias

Question: TypeAlias = tuple[int, int, int]
"""Are x < y independent given a set? Nodes are positions in the study's variables, and sets are masks."""
