"""Circuits and programs as OpenQASM. `exporter` is the way in."""
