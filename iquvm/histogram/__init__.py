"""Counts and distributions as people read them."""
