"""The audit of Bang and Didelez (2025): `python -m experiments.audit`. docs/methods/audit.md describes it."""
