"""Answers for the terminal: `page` holds the layout, and each command has a module with a `show`."""
