"""The choice of a method for a run."""

from __future__ import annotations

from ..options import Options
from .dense.state import DenseMethod
from .state import Method


def method_for(options: Options) -> Method:
    return DenseMethod()
