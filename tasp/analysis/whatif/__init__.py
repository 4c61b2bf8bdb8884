"""The answer under other tiers."""
