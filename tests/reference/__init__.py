"""IQu's meaning, written as plainly as it can be, and random programs to hold the product against it.

Only `comparison`, `thresholds`, `vocabulary` and `planted` touch the product.
"""
