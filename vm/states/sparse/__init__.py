"""The sparse method."""
