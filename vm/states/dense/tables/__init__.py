"""Oracles, permutations and matrices, as gates for the queue or as calls of the kernels."""
