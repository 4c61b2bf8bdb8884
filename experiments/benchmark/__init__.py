"""The speed benchmark. Run `python -m experiments.benchmark --help` from the top of the project."""
