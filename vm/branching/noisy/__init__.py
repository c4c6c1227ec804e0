"""Noisy shots as trajectories: the forks among their faults, and their final measurements."""
