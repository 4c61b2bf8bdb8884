"""The sampler's inner loop, which numba compiles. Nothing here allocates memory or holds Python's lock."""
