"""From evidence to findings: the two searches, suggested and firm."""
