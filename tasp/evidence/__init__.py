"""What the datasets can tell: sources, their tests of independence, and pooling."""
