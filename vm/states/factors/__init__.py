"""What the methods for wide states have in common: each holds one factor of a product state."""
