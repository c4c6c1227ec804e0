"""The loop and all that it calls. This folder is compiled, so it keeps to `jit.dialect`."""
