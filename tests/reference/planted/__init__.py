"""Faults planted in the compiler and the machine, in memory, to measure what the random programs can catch."""
