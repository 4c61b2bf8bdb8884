"""A user's diagram against the evidence: what contradicts it, and the fewest changes that mend it."""
