"""OpenQASM's classical types and operations, built from Nat, Int and Real."""
