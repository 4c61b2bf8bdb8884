"""From cells to typed columns and datasets, and the warnings about them."""
