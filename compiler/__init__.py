"""From IQu or OpenQASM text to bytecode."""
