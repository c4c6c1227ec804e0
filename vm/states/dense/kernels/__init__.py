"""Compiled loops over amplitudes. Importing these modules imports numba."""
