"""Faults planted in the compiler, in memory, to measure what the random programs can catch."""
