"""The plot of time against qubits."""

from __future__ import annotations

import io
from collections.abc import Mapping

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_STYLES = {
    "iquvm single": ("#0072B2", "--o"),
    "iquvm double": ("#0072B2", "-o"),
    "qsim": ("#D55E00", "--s"),
    "Qulacs": ("#009E73", "-^"),
    "Aer": ("#CC79A7", "-v"),
    "Lightning": ("#E69F00", "-D"),
}


def time_against_qubits(curves: Mapping[str, Mapping[int, float]], threads: int) -> str:
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, MultipleLocator

    from ..report import duration

    figure = Figure(figsize=(7.5, 4.4), layout="constrained")
    axes = figure.subplots()
    for name, curve in curves.items():
        colour, style = _STYLES[name]
        axes.plot(list(curve), list(curve.values()), style, color=colour, label=name, markersize=4)
    axes.set(yscale="log", xlabel="qubits", ylabel="time to 100 samples (lower is better)")
    axes.set_title(f"Geometric mean of five circuit families, {threads} thread{'s' * (threads > 1)}")
    axes.xaxis.set_major_locator(MultipleLocator(2))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda seconds, _: duration(seconds)))
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(title="dashed: single precision", frameon=False)
    svg = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "iquvm"}):
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return svg.getvalue()
