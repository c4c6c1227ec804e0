"""Dense code without vectors, in `jit.dialect`. It runs as it stands, or compiled into the loop or a kernel."""
