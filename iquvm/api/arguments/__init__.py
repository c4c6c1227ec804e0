"""Values and functions from Python, and JSON, as the arguments of a program."""
