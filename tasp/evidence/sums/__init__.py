"""The tests and moments of a dataset that has only sums of products."""
