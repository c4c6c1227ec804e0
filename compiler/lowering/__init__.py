"""The checked syntax tree to core terms."""
