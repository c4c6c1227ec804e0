"""Dense code for a few amplitudes, in `jit.dialect`. It runs as it stands, or compiled into the loop or a kernel."""
