"""The part of the loop that works on tuples, lists and big numbers."""
