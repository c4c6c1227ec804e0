"""The dense method: all 2^n amplitudes, on NumPy or on the tuned kernels."""
