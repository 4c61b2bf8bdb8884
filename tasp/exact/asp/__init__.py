"""The ASP engine: the encodings, grounded and solved by clingo."""
