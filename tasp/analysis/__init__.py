"""Commands that combine solves, or compare them with the procedural algorithms."""
