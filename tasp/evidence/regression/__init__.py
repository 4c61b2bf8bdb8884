"""Regressions of an outcome on an exposure: in one dataset, and across those that lack confounders."""
