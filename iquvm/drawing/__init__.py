"""Pictures of circuits and of runs: a diagram is laid out once, and written as text or as SVG."""
