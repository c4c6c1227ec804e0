"""Pictures of circuits and of runs."""
