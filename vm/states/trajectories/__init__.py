"""Noisy shots as trajectories of pure states, which share what they can."""
