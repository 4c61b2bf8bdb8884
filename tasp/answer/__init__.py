"""For each claim one verdict, with its grounds and its wording. Every output only shows these."""
