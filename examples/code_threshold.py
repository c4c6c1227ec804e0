"""Plots the logical error of code_threshold.iqu against the physical one. It needs matplotlib.

python examples/code_threshold.py threshold.svg
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import iquvm

program = iquvm.load(Path(__file__).with_suffix(".iqu"))
physical = [0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7]

figure = Figure(figsize=(6, 4), layout="constrained")
axes = figure.subplots()
axes.loglog(physical, physical, "--", color="grey", label="no code")
for distance, marker in (3, "o"), (5, "s"), (7, "^"):
    logical = [program.exact(distance, p, tolerance=0)[1] for p in physical]
    axes.loglog(physical, logical, marker=marker, markersize=4, label=f"{distance} qubits")
axes.set(xlabel="physical error", ylabel="logical error", title="A repetition code helps below one half")
axes.grid(alpha=0.3)
axes.legend()
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "threshold.svg")
