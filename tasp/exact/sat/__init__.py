"""The SAT engine. It shares only the `Problem` with the ASP engine; see docs/methods/sat.md."""
