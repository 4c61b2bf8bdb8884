"""How likely each cause is, and how large: graphs weighed by their evidence. See docs/estimate.md."""
