"""The loops that change a chain, in the dialect of compiled code."""
