"""A study: its datasets, tiers and knowledge, and reading them from files."""
