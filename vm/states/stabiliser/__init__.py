"""The stabiliser method, with magic."""
