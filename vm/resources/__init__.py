"""What a run may use: limits, memory and threads."""
