"""What the commands share: the process and its streams, flags, files, and the report of a run."""
