"""The exact answer: findings as numbered facts, the two engines, and the queries on them."""
