"""The built-ins and constructs that stand for other core terms."""
