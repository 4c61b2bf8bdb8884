"""The tests and the moments of one table of rows."""
