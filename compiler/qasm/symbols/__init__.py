"""What the names of an OpenQASM file stand for: variables, registers and gates."""
