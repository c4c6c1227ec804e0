"""Errors and warnings: their declarations, their places in the source, and their text."""
