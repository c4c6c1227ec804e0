"""OpenQASM 2 and 3, lowered to core terms. `program` and `library` are the ways in."""
