"""From a table of rows to a summary that may leave its site."""
