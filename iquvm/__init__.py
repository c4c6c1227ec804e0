"""The Python interface to IQu."""
