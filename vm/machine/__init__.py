"""The Krivine machine: the driver of the loop in `core`, and all that the loop leaves to Python."""
