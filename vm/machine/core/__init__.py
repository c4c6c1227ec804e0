"""The loop and all that it calls. numba compiles this folder, so it keeps to `jit.dialect`."""
