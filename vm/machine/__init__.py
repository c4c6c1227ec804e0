"""The Krivine machine."""
