"""The solutions one by one, or one entry for each Markov class."""
