"""Mixed graphs and their theory. Nothing here imports the rest of tasp."""
