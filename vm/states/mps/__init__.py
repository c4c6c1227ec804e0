"""The matrix product method."""
