"""Noise models: what follows each gate, measurement and reset."""
