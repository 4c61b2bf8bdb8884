"""Results as text, pictures, exchange formats and a report."""
