"""Rewrites of core terms that no program can observe."""
