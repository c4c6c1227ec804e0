"""How a program is to be run."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from .noise.model import NoiseModel

Precision = Literal["double", "single"]
JitMode = Literal["auto", "always", "never"]
MethodName = Literal["auto", "dense", "stabiliser", "sparse", "mps", "density"]


class Options(NamedTuple):
    """`None` means whatever the process may really use, or no step limit."""

    precision: Precision = "double"
    threads: int | None = None
    max_steps: int | None = None
    max_memory: int | None = None
    strict: bool = False
    jit: JitMode = "auto"
    distributed: bool = False
    method: MethodName = "auto"
    max_bond: int | None = None
    stats: bool = False
    noise: NoiseModel | None = None
