"""Sessions that outlive one run: the REPL, the debugger and notebooks."""
