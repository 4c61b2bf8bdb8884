"""The effect of one exposure on one outcome, under an assumption that the user chooses."""
