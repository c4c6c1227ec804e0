"""The compiled part of the stabiliser method. Everything here is in the dialect."""
