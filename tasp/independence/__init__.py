"""From evidence to findings: tests of independence, their pooling, and the search that runs them."""
