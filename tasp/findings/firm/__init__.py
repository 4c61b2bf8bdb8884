"""Findings with positive evidence, from a search of their own. docs/firm.md gives the rules."""
