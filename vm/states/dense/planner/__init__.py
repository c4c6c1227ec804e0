"""Turns a batch of gates into passes over memory: fusion, then scheduling, then instructions. All of it is jitted."""
