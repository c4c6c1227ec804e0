"""The primitive operations, each declared once for the compiler and the machine."""
