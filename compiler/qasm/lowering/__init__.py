"""The syntax tree to core terms, with names, types and sizes checked on the way."""
