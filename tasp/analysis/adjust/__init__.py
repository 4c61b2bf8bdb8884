"""Sets to adjust for that are valid in every solution."""
