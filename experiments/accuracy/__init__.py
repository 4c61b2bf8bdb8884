"""How often the definite claims of tasp and of its baselines are true, on data with a known graph."""
