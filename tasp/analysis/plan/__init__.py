"""What a new dataset must measure to settle a claim."""
