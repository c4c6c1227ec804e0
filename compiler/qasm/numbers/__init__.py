"""OpenQASM's classical types and operations, built from Nat and Real."""
