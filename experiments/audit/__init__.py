"""The audit of Bang and Didelez (2025): `python -m experiments.audit`. docs/audit.md describes it."""
