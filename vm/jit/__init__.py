"""Running code through numba: when that pays, the cache, and the dialect that runs with or without it."""
