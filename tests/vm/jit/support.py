"""One small function to compile, since the VM's loop is slow to."""

from unittest import mock

from iquvm.vm.jit import backend
from iquvm.vm.jit.kinds import INT
from iquvm.vm.jit.tiers import Tier

MARK = 0x1234567


def unmark(number):
    return number ^ MARK


def compiles(_=None):
    """Checks what the code gives, and says whether it had to be compiled."""
    with mock.patch.object(backend, "built", wraps=backend.built) as built:
        function = Tier("test", "a test", "jit/tiers.py").compile(unmark, INT)
    assert function(42 ^ MARK) == 42
    return built.called
