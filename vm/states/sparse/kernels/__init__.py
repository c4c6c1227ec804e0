"""The sparse method's work on terms, in the dialect. Only `vectors` imports numba, when code is compiled."""
